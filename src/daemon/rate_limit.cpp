#include "daemon/rate_limit.hpp"

#include <algorithm>
#include <vector>

namespace asigw::daemon {

void RateLimit::report(store::Event event) {
  if (event.name == store::change_event) {
    next_.report(std::move(event));
    return;
  }
  const Key key{event.circuit, event.slave ? static_cast<int>(event.slave->index()) : -1,
                event.name};
  Window& entry = windows_.try_emplace(key, Window{.end = clock_() + window}).first->second;
  entry.order = ++order_;
  entry.last = event;
  if (++entry.count <= burst) {
    next_.report(std::move(event));
  }
}

void RateLimit::flush(asi::Time now) {
  const auto subject = [](const Key& key) { return std::pair(std::get<0>(key), std::get<1>(key)); };
  // "Missing" and "is back" have a window each. All windows about one slave, or about one circuit,
  // close together, or a held-back line could come after the line that outdates it.
  std::map<std::pair<int, int>, std::uint64_t> oldest_held;
  for (const auto& [key, entry] : windows_) {
    if (entry.end <= now && entry.count > burst) {
      auto& order = oldest_held.try_emplace(subject(key), entry.order).first->second;
      order = std::min(order, entry.order);
    }
  }
  std::vector<Window> due;
  std::erase_if(windows_, [&](const auto& item) {
    const auto& [key, entry] = item;
    const auto held = oldest_held.find(subject(key));
    if (held != oldest_held.end() && (entry.count > burst || entry.order > held->second)) {
      due.push_back(entry);
    }
    return entry.end <= now || held != oldest_held.end();
  });

  std::ranges::sort(due, {}, &Window::order);
  for (Window& entry : due) {
    entry.last.text +=
        entry.count > burst
            ? " (the last of " + std::to_string(entry.count - burst) + " such messages held back)"
            : " (repeated, as it came later)";
    next_.report(std::move(entry.last));
  }
}

}  // namespace asigw::daemon

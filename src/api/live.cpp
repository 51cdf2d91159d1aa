#include "api/live.hpp"

#include "api/status.hpp"

namespace asigw::api {
namespace {

std::string server_event(const std::string& name, const std::string& data) {
  return "event: " + name + "\ndata: " + data + "\n\n";
}

}  // namespace

LiveStream::LiveStream(const workshop::Workshop& workshop, const store::History& history)
    : workshop_(workshop), history_(history) {
  add_source("gateway", [&workshop] { return describe_gateway(workshop.gateway()); });
}

void LiveStream::add_source(std::string name, std::function<nlohmann::json()> describe) {
  sources_.push_back({std::move(name), std::move(describe)});
}

bool LiveStream::subscribe(const std::shared_ptr<Listener>& listener) {
  listeners_.remove_if([](const auto& entry) { return entry.expired(); });
  if (listeners_.size() >= max_listeners) {
    return false;
  }
  listeners_.emplace_back(listener);
  for (Source& source : sources_) {
    source.last.clear();
  }
  return true;
}

void LiveStream::tick() {
  const auto& records = history_.records();
  const std::uint64_t sent = std::exchange(last_record_, records.empty() ? 0 : records.back().id);
  listeners_.remove_if([](const auto& entry) { return entry.expired(); });
  if (listeners_.empty()) {
    return;
  }

  const auto events = std::make_shared<std::string>();
  for (auto record = std::ranges::upper_bound(records, sent, {}, &store::History::Record::id);
       record != records.end(); ++record) {
    *events += server_event("log", record->json);
  }
  for (Source& source : sources_) {
    if (std::string text = dump(source.describe()); text != source.last) {
      *events += server_event(source.name, text);
      source.last = std::move(text);
    }
  }
  // A few circuits are each described every 400 ms, and more take longer to come round.
  const auto& circuits = workshop_.gateway().circuits();
  if (const std::size_t turn = ticks_++ % std::max<std::size_t>(circuits.size(), 4);
      turn < circuits.size()) {
    *events += server_event("circuit", dump(describe_circuit(workshop_, circuits[turn])));
  }
  for (const auto& entry : listeners_) {
    if (const auto listener = entry.lock(); listener && !events->empty()) {
      listener->deliver(events);
    }
  }
}

}  // namespace asigw::api

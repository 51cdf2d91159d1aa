#include "store/mirror.hpp"

#include <utility>

namespace asigw::store {

void Mirror::copy(const SettingsRecord& record) {
  if (std::exchange(busy_, true)) {
    next_ = record;
    return;
  }
  record_ = record;
  offload_([this] { report_ = files_.copy_to_mirror(record_); }, [this] { copied(); });
}

void Mirror::copied() {
  busy_ = false;
  ++copies_;
  for (Event& event : report_.events) {
    events_.report(std::move(event));
  }
  if (const auto next = std::exchange(next_, std::nullopt)) {
    copy(*next);
  } else {
    on_copied_();
  }
}

}  // namespace asigw::store

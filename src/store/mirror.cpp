#include "store/mirror.hpp"

#include <utility>

namespace asigw::store {

Mirror::Mirror(MirrorFiles& files, const SettingsRecord& record, base::Offload offload,
               std::function<void()> on_copied)
    : files_(files),
      offload_(std::move(offload)),
      on_copied_(std::move(on_copied)),
      record_(std::make_shared<SettingsRecord>(record)),
      tended_(record_) {}

void Mirror::copy(const SettingsRecord& record) {
  record_ = std::make_shared<SettingsRecord>(record);
  look();
}

void Mirror::look() {
  if (std::exchange(busy_, true)) {
    return;
  }
  const auto found = std::make_shared<MirrorState>();
  offload_([&files = files_, record = record_, found] { *found = files.tend(*record); },
           [this, record = record_, found] {
             busy_ = false;
             ++jobs_;
             tended_ = record;
             if (behind()) {
               look();
             } else {
               state_ = std::move(*found);
               on_copied_();
             }
           });
}

}  // namespace asigw::store

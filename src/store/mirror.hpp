#pragma once

#include <functional>
#include <optional>

#include "base/offload.hpp"
#include "store/settings_files.hpp"

namespace asigw::store {

/// Keeps the mirror up to date from a worker of its own, since a card can hang for good.
class Mirror {
 public:
  /// `on_copied` is called when it has caught up, or has failed to.
  Mirror(const SettingsFiles& files, base::Offload offload, EventSink& events,
         std::function<void()> on_copied)
      : files_(files),
        offload_(std::move(offload)),
        events_(events),
        on_copied_(std::move(on_copied)) {}

  /// Of the records that come while a copy is under way, only the last is written.
  void copy(const SettingsRecord& record);
  bool busy() const { return busy_; }
  /// Goes up whenever a copy ends.
  std::uint64_t copies() const { return copies_; }

 private:
  void copied();

  const SettingsFiles& files_;
  base::Offload offload_;
  EventSink& events_;
  std::function<void()> on_copied_;
  bool busy_ = false;
  std::uint64_t copies_ = 0;
  std::optional<SettingsRecord> next_;
  // While a copy runs, these belong to the worker.
  SettingsRecord record_;
  StorageReport report_;
};

}  // namespace asigw::store

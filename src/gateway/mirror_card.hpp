#pragma once

#include "gateway/wait.hpp"
#include "store/store.hpp"

namespace asigw::gateway {

class Gateway;

/// Watches the mirror, and decides about other settings that turn up on it while the gateway runs.
class MirrorCard {
 public:
  explicit MirrorCard(Gateway& gateway);

  void poll(asi::Time now);
  /// Nothing more is taken from it.
  void stop() { next_look_ = asi::never; }

 private:
  /// Why its settings cannot replace these, and what to do. Empty if they can.
  std::string_view obstacle(const store::Settings& settings) const;
  void take(const store::SettingsRecord& record);
  void show();

  Gateway& gateway_;
  store::Mirror* mirror_;
  Wait* wait_ = nullptr;
  asi::Time next_look_ = asi::Time::min();
  std::uint64_t looks_seen_ = 0;
  bool taking_ = false;
};

}  // namespace asigw::gateway

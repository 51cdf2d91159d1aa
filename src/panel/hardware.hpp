#pragma once

#include "base/offload.hpp"
#include "gateway/runtime.hpp"
#include "panel/panel.hpp"
#include "panel/wiring.hpp"

namespace asigw::panel {

inline constexpr asi::Time refresh_time = std::chrono::milliseconds(100);

/// A contact's level, once it has kept still for a moment.
class Debouncer {
 public:
  static constexpr asi::Time settling_time = std::chrono::milliseconds(20);

  void edge(asi::Time now) { settles_at_ = now + settling_time; }
  /// When the contacts may be read, or `never`.
  asi::Time deadline() const { return settles_at_; }
  /// True once for each burst of edges.
  bool settled(asi::Time now) {
    return now >= settles_at_ && std::exchange(settles_at_, asi::never) != asi::never;
  }

 private:
  asi::Time settles_at_ = asi::never;
};

/// These connect the panel to its LEDs and buttons, and to its display. Both can be slow, and are
/// worked through `offload`. One that is missing or fails is waited for.
std::unique_ptr<FrontEnd> connect_gpio(gateway::Runtime& runtime, Panel& panel, Wiring wiring,
                                       base::Offload offload);
std::unique_ptr<FrontEnd> connect_display(gateway::Runtime& runtime, const Panel& panel,
                                          const std::filesystem::path& device,
                                          base::Offload offload);

}  // namespace asigw::panel

#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "base/offload.hpp"
#include "gateway/runtime.hpp"
#include "panel/panel.hpp"

namespace asigw::panel {

/// The "panel" section: what of the panel is wired, and to where.
struct Wiring {
  std::optional<std::filesystem::path> gpio_chip;
  /// Line offsets, by position in `led_names` and `button_names`.
  std::map<std::size_t, unsigned> leds;
  std::map<std::size_t, unsigned> buttons;
  bool leds_active_low = false;
  bool buttons_active_low = true;
  std::optional<std::filesystem::path> lcd;

  static Wiring read(const base::JsonField& section);
};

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

/// Connects the panel to its LEDs, buttons and display. The display is slow, and is written through
/// `offload`. A part that fails is logged, and the gateway carries on without it.
std::unique_ptr<FrontEnd> connect_hardware(gateway::Runtime& runtime, Panel& panel,
                                           const Wiring& wiring, base::Offload offload);

}  // namespace asigw::panel

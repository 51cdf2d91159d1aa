#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "base/json_field.hpp"

namespace asigw::panel {

/// The "panel" section: what of the panel is wired, and to where.
struct Wiring {
  std::optional<std::filesystem::path> gpio_chip;
  /// Line offsets, by position in `led_names` and `button_names`.
  std::map<std::size_t, unsigned> leds;
  std::map<std::size_t, unsigned> buttons;
  bool leds_active_low = false;
  bool buttons_active_low = true;
  bool pull_buttons = true;
  std::optional<std::filesystem::path> lcd;

  static Wiring read(const base::JsonField& section);
};

}  // namespace asigw::panel

#include "panel/wiring.hpp"

#include <set>
#include <span>

#include "panel/view.hpp"

namespace asigw::panel {
namespace {

std::map<std::size_t, unsigned> read_lines(const base::JsonField& section, std::string_view key,
                                           std::span<const std::string_view> names,
                                           std::set<std::int64_t>& used) {
  std::map<std::size_t, unsigned> lines;
  const auto group = section.find(key);
  if (group) {
    group->allow_keys({names.begin(), names.end()});
    section.at("gpio_chip");
  }
  for (std::size_t n = 0; group && n < names.size(); ++n) {
    if (const auto line = group->find(names[n])) {
      lines[n] = static_cast<unsigned>(line->integer(0, 1023));
      if (!used.insert(lines[n]).second) {
        line->expected("a line that nothing else uses");
      }
    }
  }
  return lines;
}

}  // namespace

Wiring Wiring::read(const base::JsonField& section) {
  section.allow_keys({"gpio_chip", "leds", "buttons", "leds_active_low", "buttons_active_low",
                      "pull_buttons", "lcd"});
  Wiring wiring;
  if (const auto chip = section.find("gpio_chip")) {
    wiring.gpio_chip = chip->path();
  }
  std::set<std::int64_t> used;
  wiring.leds = read_lines(section, "leds", led_names, used);
  wiring.buttons = read_lines(section, "buttons", button_names, used);
  section.read("leds_active_low", wiring.leds_active_low);
  section.read("buttons_active_low", wiring.buttons_active_low);
  section.read("pull_buttons", wiring.pull_buttons);
  if (const auto lcd = section.find("lcd")) {
    wiring.lcd = lcd->path();
  }
  return wiring;
}

}  // namespace asigw::panel

// The AS-I CONTROL menu.
#include <bitset>

#include "base/bits.hpp"
#include "panel/pages.hpp"
#include "workshop/control_desk.hpp"

namespace asigw::panel {
namespace {

namespace control_flag = gateway::control_flag;
using workshop::ControlDesk;

bool has_control_flag(Menu& menu, std::uint8_t flag) {
  return (menu.gateway.control().flags() & flag) != 0;
}

std::string in_milliseconds(asi::Time time) {
  return std::to_string(time.count() / 1000) + "." +
         std::to_string(1000 + time.count() % 1000).substr(1, 2) + "MS";
}

Page control_info_page(Menu& menu) {
  return [&menu] {
    // In the order of their enumeration.
    constexpr std::array states = {"NO PROGRAM", "STOPPED", "STOPPED: WAITS", "RUNNING",
                                   "STOPPED: FAILED"};
    const gateway::ControlStatus& status = menu.gateway.control().status();
    return std::vector<Item>{
        {has_control_flag(menu, control_flag::run) ? "START BIT SET" : "START BIT RESET"},
        {states.at(static_cast<std::size_t>(status.state))},
        {spread("ACT", in_milliseconds(status.cycle_time))},
        {spread("MAX", in_milliseconds(status.max_cycle_time))},
        {status.name.substr(0, columns - 1)}};
  };
}

Page flag_row_page(Menu& menu, std::size_t first) {
  return [&menu, first] {
    std::vector<Item> items;
    for (std::size_t n = first; n < first + 4; ++n) {
      Editor editor = hex_editor(menu.gateway.shared().flag_memory.at(n), 2, [&menu, n](int value) {
        const std::array byte = {static_cast<std::uint8_t>(value)};
        ControlDesk(menu.workshop).write_flag_memory(menu.actor, n, byte);
      });
      editor.format = [](int value) { return std::bitset<8>(value).to_string(); };
      items.push_back(menu.editable(std::to_string(n) + ":", editor));
    }
    return items;
  };
}

Page flag_memory_page(Menu& menu) {
  return [&menu] {
    const auto& flags = menu.gateway.shared().flag_memory;
    std::vector<Item> items;
    for (std::size_t first = 0; first < flags.size(); first += 4) {
      std::string text = std::to_string(first) + ":";
      for (std::size_t n = first; n < first + 4; ++n) {
        text.append(n == first ? "" : " ").append(base::hex_digits(flags.at(n)));
      }
      items.push_back(menu.link(text, flag_row_page(menu, first)));
    }
    return items;
  };
}

Item control_option(Menu& menu, const char* label, std::uint8_t flag) {
  return menu.link(
      label,
      switch_page([&menu, flag] { return has_control_flag(menu, flag); }, "ON", "OFF",
                  [&menu, flag](bool on) {
                    ControlDesk(menu.workshop).set_option(menu.actor, flag, on, menu.report());
                  }));
}

}  // namespace

Page control_page(Menu& menu) {
  return [&menu] {
    const ControlDesk desk(menu.workshop);
    return std::vector{
        menu.link("CONTROL INFO", control_info_page(menu)),
        menu.link(
            "CONTROL RUN",
            switch_page(
                [&menu] { return has_control_flag(menu, control_flag::run); }, "RUN", "STOP",
                [&menu, desk](bool run) { desk.set_running(menu.actor, run, menu.report()); })),
        menu.link("CONTROL FLAGS", flag_memory_page(menu)),
        Item{"CONTROL RESET", [&menu, desk] { desk.reset(menu.actor, menu.report()); }},
        control_option(menu, "AUTO START", control_flag::auto_start),
        control_option(menu, "IGNORE CFG ERR", control_flag::ignore_errors),
        control_option(menu, "MAP COUNTERS", control_flag::map_counters)};
  };
}

}  // namespace asigw::panel

#include "panel/pages.hpp"

#include "base/bits.hpp"
#include "mailbox/settings.hpp"
#include "panel/messages.hpp"

namespace asigw::panel {
namespace {

Page language_page(Menu& menu) {
  return [&menu] {
    const auto present =
        menu.gateway.store().settings().value(mailbox::language_setting, mailbox::factory_language);
    std::vector<Item> items;
    for (std::uint32_t language = 1; language <= language_names.size(); ++language) {
      items.push_back(
          {spread(std::string(language_names[language - 1]), language == present ? "X" : ""),
           [&menu, language] {
             menu.workshop.set_value(menu.actor, mailbox::language_setting, language,
                                     mailbox::factory_language, menu.report());
           }});
    }
    return items;
  };
}

Page fieldbus_page(Menu& menu) {
  return [&menu] {
    std::vector<Item> items;
    for (const gateway::Adjustable& setting : menu.gateway.shared().adjustables) {
      if (!setting.set) {
        items.push_back({spread(setting.label, std::to_string(setting.get()))});
        continue;
      }
      items.push_back(menu.editable(
          setting.label, {static_cast<int>(setting.get()),
                          [&setting](int value) {
                            return value == 0 ? std::string(setting.zero) : std::to_string(value);
                          },
                          [&setting](int value, int steps) {
                            return static_cast<int>(setting.step(value, steps > 0 ? 1 : -1));
                          },
                          [&menu, &setting](int value) {
                            menu.workshop.adjust(menu.actor, setting, value, menu.report());
                          }}));
    }
    for (const gateway::HostId& host : menu.gateway.connected_hosts()) {
      items.push_back({std::string(host.front_end) + ":"});
      items.push_back({host.peer});
    }
    return items;
  };
}

}  // namespace

Page main_page(Menu& menu) {
  return [&menu] {
    return std::vector{menu.link("FIELDBUS", fieldbus_page(menu)),
                       menu.circuit_link("QUICK SETUP", quick_setup_page),
                       menu.circuit_link("SLAVE ADR TOOL", address_tool_page),
                       menu.circuit_link("SLAVE TEST TOOL", slave_test_page),
                       menu.circuit_link("SETUP", setup_page),
                       menu.circuit_link("IO + PARAM TEST", io_test_page),
                       menu.circuit_link("DIAGNOSIS", diagnosis_page),
                       menu.circuit_link("ADV. DIAGNOSIS", advanced_diagnosis_page),
                       menu.circuit_link("AS-I SAFETY", safety_page),
                       menu.link("AS-I CONTROL", control_page(menu)),
                       menu.link("LANGUAGE", language_page(menu))};
  };
}

std::string spread(const std::string& left, const std::string& right) {
  const std::size_t used = left.size() + right.size();
  // The first column is the cursor's.
  return left + std::string(used < columns - 1 ? columns - 1 - used : 1, ' ') + right;
}

Editor number_editor(int value, int min, int max, std::function<void(int)> commit) {
  const int range = max - min + 1;
  const auto step = [=](int from, int steps) {
    steps = range > 1000 ? steps : (steps > 0 ? 1 : -1);
    return min + (from - min + steps + range) % range;
  };
  return {value, [](int number) { return std::to_string(number); }, step, std::move(commit)};
}

Editor hex_editor(int value, int digits, std::function<void(int)> commit) {
  Editor editor = number_editor(value, 0, (1 << 4 * digits) - 1, std::move(commit));
  editor.format = [digits](int number) { return base::hex_digits(number, digits); };
  return editor;
}

Page warning_page(Menu& menu, Screen lines, Page next) {
  return [&menu, lines = std::move(lines), next = std::move(next)] {
    std::vector<Item> items;
    for (const std::string& line : lines) {
      items.push_back(menu.link(line, next));
    }
    return items;
  };
}

Page slave_page(std::function<asi::SlaveList()> list, std::function<Item(asi::SlaveAddress)> item) {
  return [list = std::move(list), item = std::move(item)] {
    std::vector<Item> items;
    for (const asi::SlaveAddress address : list()) {
      items.push_back(item(address));
    }
    return items;
  };
}

Page switch_page(std::function<bool()> state, const char* on, const char* off,
                 std::function<void(bool)> change) {
  return [=, state = std::move(state), change = std::move(change)] {
    return std::vector<Item>{{state() ? on : off}, {"CHANGE", [=] { change(!state()); }}};
  };
}

}  // namespace asigw::panel

// SLAVE TEST TOOL and IO + PARAM TEST.
#include <bitset>

#include "base/bits.hpp"
#include "panel/messages.hpp"
#include "panel/pages.hpp"

namespace asigw::panel {
namespace {

std::string bit_text(int nibble) { return std::bitset<4>(nibble).to_string(); }

Page after_output_warning(Menu& menu, Page next) {
  return warning_page(menu, {"WARNING:", "OUTPUTS MAY BE", "SET", "OK = GO ON"}, std::move(next));
}

/// The lines about one slave. Its outputs and its parameter can be changed.
struct SlaveLines {
  Menu& menu;
  gateway::Circuit& circuit;
  asi::SlaveAddress address;

  const asi::Image& image() const { return circuit.master().image(); }
  asi::WordLayout layout() const { return asi::word_layout(image().profiles[address]); }
  int word(const asi::WordTable& table, unsigned channel) const {
    return static_cast<std::int16_t>(
        table[address.number()][asi::first_channel(address) + channel]);
  }

  Item inputs(const std::string& label) const {
    return {spread(label, bit_text(image().inputs[address]))};
  }

  Item outputs(const std::string& label) const {
    Editor editor = hex_editor(image().outputs[address], 1, [*this](int value) {
      menu.keep(circuit, menu.workshop.test_outputs(menu.actor, circuit, address,
                                                    static_cast<std::uint8_t>(value)));
    });
    editor.format = bit_text;
    return menu.editable(label, editor);
  }

  Item parameter(const std::string& label) const {
    return menu.editable(label, hex_editor(image().parameters[address], 1, [*this](int value) {
                           menu.workshop.write_parameter(menu.actor, circuit, address,
                                                         static_cast<std::uint8_t>(value),
                                                         menu.report());
                         }));
  }

  void add_word_inputs(std::vector<Item>& items, const std::string& label) const {
    for (unsigned channel = 0; channel < layout().inputs; ++channel) {
      const int value = word(circuit.master().words().inputs, channel);
      items.push_back({spread(label + std::to_string(channel + 1),
                              value == asi::analog_substitute ? "OVERFL" : std::to_string(value))});
    }
  }

  void add_word_outputs(std::vector<Item>& items, const std::string& label) const {
    for (unsigned channel = 0; channel < layout().outputs; ++channel) {
      items.push_back(menu.editable(
          label + std::to_string(channel + 1),
          number_editor(word(circuit.master().words().outputs, channel), -0x8000, 0x7FFF,
                        [*this, channel](int value) {
                          menu.keep(circuit,
                                    menu.workshop.test_word(menu.actor, circuit, address, channel,
                                                            static_cast<std::uint16_t>(value)));
                        })));
    }
  }

  std::vector<Item> all() const {
    const asi::Projection& projection = circuit.master().projection();
    std::vector<Item> items = {{"SLAVE " + address.to_string()},
                               {translate(menu.gateway, message_about(circuit.master(), address))},
                               inputs("INPUTS"),
                               outputs("OUTPUTS")};
    add_word_inputs(items, "IN ");
    add_word_outputs(items, "OUT ");
    items.insert(items.end(),
                 {parameter("PARAM"),
                  {spread("PERM PARAM", base::hex_digits(projection.parameters[address], 1))},
                  {spread("CONFIG", image().profiles[address].to_string())},
                  {spread("PERM CONF", projection.profiles[address].to_string())}});
    return items;
  }
};

/// A page to which `add` contributes for each active slave.
Page active_slaves_page(Menu& menu, gateway::Circuit& circuit,
                        void (*add)(const SlaveLines&, std::vector<Item>&)) {
  return [&menu, &circuit, add] {
    std::vector<Item> items;
    for (const asi::SlaveAddress address : circuit.master().image().active) {
      add({menu, circuit, address}, items);
    }
    return items;
  };
}

}  // namespace

Page slave_test_page(Menu& menu, gateway::Circuit& circuit) {
  const auto known = [&master = circuit.master()] {
    return master.image().detected | master.verdict().errors;
  };
  return after_output_warning(
      menu, slave_page(known, [&menu, &circuit](asi::SlaveAddress address) {
        return menu.link("TEST " + address.to_string(),
                         [lines = SlaveLines{menu, circuit, address}] { return lines.all(); });
      }));
}

Page io_test_page(Menu& menu, gateway::Circuit& circuit) {
  using Items = std::vector<Item>;
  return after_output_warning(menu, [&menu, &circuit] {
    const auto link = [&](const char* text, void (*add)(const SlaveLines&, Items&)) {
      return menu.link(text, active_slaves_page(menu, circuit, add));
    };
    return Items{link("BINARY INPUTS",
                      [](const SlaveLines& s, Items& items) {
                        items.push_back(s.inputs(s.address.to_string()));
                      }),
                 link("BINARY OUTPUTS",
                      [](const SlaveLines& s, Items& items) {
                        items.push_back(s.outputs(s.address.to_string()));
                      }),
                 link("ANALOG INPUTS",
                      [](const SlaveLines& s, Items& items) {
                        s.add_word_inputs(items, s.address.to_string() + ".");
                      }),
                 link("ANALOG OUTPUTS",
                      [](const SlaveLines& s, Items& items) {
                        s.add_word_outputs(items, s.address.to_string() + ".");
                      }),
                 link("PARAMETER", [](const SlaveLines& s, Items& items) {
                   items.push_back(s.parameter(s.address.to_string()));
                 })};
  });
}

}  // namespace asigw::panel

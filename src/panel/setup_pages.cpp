// QUICK SETUP, SLAVE ADR TOOL and SETUP.
#include <memory>

#include "panel/pages.hpp"

namespace asigw::panel {
namespace {

using asi::SlaveAddress;
using asi::SlaveList;
using gateway::Circuit;

Editor address_editor(SlaveAddress& address) {
  const auto step = [](int from, int steps) {
    const int direction = steps > 0 ? 1 : 63;
    const int next = (from + direction) % 64;
    return SlaveAddress::checked(next) ? next : (next + direction) % 64;
  };
  return {static_cast<int>(address.index()),
          [](int index) { return SlaveAddress(index).to_string(); }, step,
          [&address](int index) { address = SlaveAddress(index); }};
}

/// With `follow_new`, the old address is that of the slave which was connected last.
Page address_page(Menu& menu, Circuit& circuit, bool follow_new) {
  struct State {
    SlaveAddress from;
    SlaveAddress to{1};
    SlaveList known;
    bool found = false;
  };
  const auto state = std::make_shared<State>(
      State{.known = circuit.master().image().detected & SlaveList::operating()});
  return [&menu, &circuit, follow_new, state] {
    const SlaveList detected = circuit.master().image().detected;
    if (const SlaveList fresh = detected - std::exchange(state->known, detected);
        follow_new && !fresh.empty()) {
      state->from = fresh.front();
      state->found = true;
    }
    return std::vector<Item>{{follow_new && !state->found ? "CONNECT NEW SLV" : "SLAVE ADDRESS"},
                             menu.editable("OLD ADDRESS", address_editor(state->from)),
                             menu.editable("NEW ADDRESS", address_editor(state->to)),
                             {"PRG", [&menu, &circuit, state] {
                                menu.workshop.change_address(menu.actor, circuit, state->from,
                                                             state->to, menu.report());
                              }}};
  };
}

Page permanent_parameter_page(Menu& menu, Circuit& circuit) {
  return slave_page(SlaveList::operating, [&menu, &circuit](SlaveAddress address) {
    return menu.editable(address.to_string(),
                         hex_editor(circuit.master().projection().parameters[address], 1,
                                    [&menu, &circuit, address](int value) {
                                      menu.workshop.set_permanent_parameter(
                                          menu.actor, circuit, address,
                                          static_cast<std::uint8_t>(value), menu.report());
                                    }));
  });
}

Page profile_page(Menu& menu, Circuit& circuit, SlaveAddress address) {
  const auto profile =
      std::make_shared<asi::Profile>(circuit.master().projection().profiles[address]);
  profile->any_id1_id2 = false;  // this page names all four codes
  return [&menu, &circuit, address, profile] {
    const auto code = [&](const char* label, std::uint8_t& value) {
      return menu.editable(label, hex_editor(value, 1, [&value](int digit) {
                             value = static_cast<std::uint8_t>(digit);
                           }));
    };
    return std::vector<Item>{
        code("IO", profile->io),
        code("ID", profile->id),
        code("ID1", profile->id1),
        code("ID2", profile->id2),
        {"STORE",
         [&menu, &circuit, address, profile] {
           menu.workshop.project(menu.actor, circuit, address, *profile, menu.report());
         }},
        {"REMOVE", [&menu, &circuit, address] {
           menu.workshop.project(menu.actor, circuit, address, {}, menu.report());
         }}};
  };
}

Page permanent_configuration_page(Menu& menu, Circuit& circuit) {
  return slave_page(SlaveList::operating, [&menu, &circuit](SlaveAddress address) {
    const asi::Projection& projection = circuit.master().projection();
    return menu.link(spread(address.to_string(), projection.projected.has(address)
                                                     ? projection.profiles[address].to_string()
                                                     : "...."),
                     profile_page(menu, circuit, address));
  });
}

Page assistant_page(Menu& menu, Circuit& circuit) {
  return [&menu, &circuit] {
    const auto wanted = menu.workshop.assistant_wants(circuit);
    const auto change = [&menu, &circuit, on = !wanted] {
      menu.workshop.set_assistant(menu.actor, circuit, on, menu.report());
    };
    return std::vector<Item>{
        {wanted ? "ASSISTANT ON" : "ASSISTANT OFF"},
        {"CHANGE", change},
        {wanted ? "CONNECT NEXT:" : ""},
        {wanted ? spread(wanted->to_string(),
                         circuit.master().projection().profiles[*wanted].to_string())
                : ""}};
  };
}

Page offline_list_page(Menu& menu, Circuit& circuit) {
  return [&menu, &circuit] {
    const auto setter = [&](SlaveList among, SlaveList listed) {
      return [&menu, &circuit, among, listed] {
        menu.workshop.set_offline_list(menu.actor, circuit, among, listed, menu.report());
      };
    };
    const SlaveList all = SlaveList::possible();
    const SlaveList listed = circuit.master().projection().offline_on_error;
    std::vector<Item> items = {{"CLEAR ALL", setter(all, {})}, {"SET ALL", setter(all, all)}};
    for (const SlaveAddress address : SlaveList::operating()) {
      items.push_back({spread(address.to_string(), listed.has(address) ? "X" : "-"),
                       setter({address}, all - listed)});
    }
    return items;
  };
}

Page action_page(const char* title, const char* action, std::function<void()> run) {
  return [=, run = std::move(run)] { return std::vector<Item>{{title}, {action, run}}; };
}

}  // namespace

Page quick_setup_page(Menu& menu, Circuit& circuit) {
  const auto store = [&menu, &circuit](asi::Mode mode) {
    return [&menu, &circuit, mode] {
      menu.workshop.quick_setup(menu.actor, circuit, mode, menu.report());
    };
  };
  return warning_page(menu, {"WARNING:", "OUTPUTS MAY BE", "RESET", "OK = GO ON"}, [store] {
    return std::vector<Item>{{"STORE AS-I"},
                             {"CONFIGURATION"},
                             {"STORE + RUN", store(asi::Mode::protected_operation)},
                             {"STORE + PRJ MOD", store(asi::Mode::configuration)}};
  });
}

Page address_tool_page(Menu& menu, Circuit& circuit) { return address_page(menu, circuit, true); }

Page setup_page(Menu& menu, Circuit& circuit) {
  return [&menu, &circuit] {
    workshop::Workshop& workshop = menu.workshop;
    const asi::Master& master = circuit.master();
    return std::vector{
        menu.link("AS-I SLAVE ADDR", address_page(menu, circuit, false)),
        menu.link("FORCE OFFLINE",
                  switch_page([&] { return (master.host_flags() & asi::hi::offline) != 0; },
                              "OFFLINE: YES", "OFFLINE: NO",
                              [&](bool offline) {
                                workshop.set_offline(menu.actor, circuit, offline, menu.report());
                              })),
        menu.link("OPERATION MODE", switch_page([&] { return master.projection().is_protected(); },
                                                "PROTECTED MODE", "CONFIG MODE",
                                                [&](bool protect) {
                                                  workshop.set_mode(
                                                      menu.actor, circuit,
                                                      protect ? asi::Mode::protected_operation
                                                              : asi::Mode::configuration,
                                                      menu.report());
                                                })),
        menu.link(
            "STORE ACT CFG",
            action_page("ACTUAL CONFIG", "STORE",
                        [&] { workshop.store_configuration(menu.actor, circuit, menu.report()); })),
        menu.link("PERMANENT PARAM", permanent_parameter_page(menu, circuit)),
        menu.link("PERMANENT CFG", permanent_configuration_page(menu, circuit)),
        menu.link("ADDR. ASSISTANT", assistant_page(menu, circuit)),
        menu.link("LOS", offline_list_page(menu, circuit)),
        menu.link("AUTO ADDR ENABL",
                  switch_page([&] { return master.projection().auto_address; }, "ENABLE", "DISABLE",
                              [&](bool on) {
                                workshop.set_auto_address(menu.actor, circuit, on, menu.report());
                              })),
        menu.link("FACTORY RESET", action_page("ALL CIRCUITS", "DO RESET", [&] {
                    workshop.factory_reset(menu.actor, menu.report());
                  }))};
  };
}

}  // namespace asigw::panel

// DIAGNOSIS, ADV. DIAGNOSIS and AS-I SAFETY.
#include <memory>

#include "asi/transfer/monitor.hpp"
#include "base/bits.hpp"
#include "base/version.hpp"
#include "panel/messages.hpp"
#include "panel/pages.hpp"

namespace asigw::panel {
namespace {

Page flags_page(const asi::Master& master) {
  return [&master] {
    // Nine execution flags from bit 8 down, and three host flags from bit 2 down.
    constexpr std::array names = {"PERIPHERY_OK",  "OFFLINE_READY", "AS-I_PWR_FAIL",
                                  "NORMAL_OP.",    "CONFIG_ACTIVE", "AUTO_ADDR_AVL",
                                  "AUTO_ADDR_ASN", "LDS.0",         "CONFIG_OK",
                                  "AUTO_ADDR_ENA", "OFFLINE",       "DATA_EXCH_ACT"};
    const unsigned bits = (master.execution_flags() & 0x1FFU) << 3 | master.host_flags();
    std::vector<Item> items = {{"FLAGS: " + base::hex_digits(master.execution_flags(), 4) + " " +
                                base::hex_digits(master.host_flags(), 2)}};
    for (std::size_t n = 0; n < names.size(); ++n) {
      items.push_back({std::to_string(bits >> (names.size() - 1 - n) & 1) + " " + names[n]});
    }
    return items;
  };
}

Page actual_configuration_page(Menu& menu, const asi::Master& master) {
  return slave_page([&] { return master.image().detected | master.verdict().errors; },
                    [&](asi::SlaveAddress address) {
                      // In the order of asi::Condition: OK, projected only, detected only, type
                      // conflict, duplicate.
                      const char letter =
                          " XPDCAD"[static_cast<std::size_t>(master.verdict().condition(address))];
                      const std::string profile = master.image().detected.has(address)
                                                      ? master.image().profiles[address].to_string()
                                                      : "....";
                      const std::string line =
                          spread(address.to_string(),
                                 profile + " " + letter +
                                     (master.image().peripheral_faults.has(address) ? "F" : " "));
                      return menu.link(line, [&menu, &master, address, line] {
                        return std::vector<Item>{
                            {line}, {translate(menu.gateway, message_about(master, address))}};
                      });
                    });
}

/// RESET, the power failures, and the slaves with a count.
Page count_page(Menu& menu, gateway::Circuit& circuit,
                asi::PerSlave<std::uint64_t> asi::Counters::*counts) {
  return [&menu, &circuit, counts] {
    const asi::Counters counters = menu.workshop.counters(circuit);
    std::vector<Item> items = {
        {"RESET", [&] { menu.workshop.reset_counters(menu.actor, circuit); }},
        {spread("APF", std::to_string(counters.power_failures))}};
    for (const asi::SlaveAddress address : asi::SlaveList::operating()) {
      if ((counters.*counts)[address] != 0) {
        items.push_back({spread(address.to_string(), std::to_string((counters.*counts)[address]))});
      }
    }
    return items;
  };
}

Page fault_detector_page(Menu& menu, gateway::Circuit& circuit) {
  return [&menu, &circuit] {
    const auto line = [](bool earth, bool overvoltage, bool noise) {
      return Item{std::string(earth ? "EFLT " : "---- ") + (overvoltage ? "OVRV " : "---- ") +
                  (noise ? "NOIS" : "----")};
    };
    const asi::Counters seen = menu.workshop.counters(circuit);
    const asi::LineFaults& now = circuit.master().line_faults();
    return std::vector<Item>{
        {"RESET", [&] { menu.workshop.reset_counters(menu.actor, circuit); }},
        {"HISTORIC:"},
        line(seen.earth_faults != 0, seen.overvoltages != 0, seen.noise_bursts != 0),
        {"ACTUAL:"},
        line(now.earth_fault, now.overvoltage, now.noise),
        {"DUP ASI ADR:"},
        {(circuit.master().verdict().duplicates | circuit.master().image().garbled).to_string()}};
  };
}

Page safety_slaves_page(const asi::Master& master) {
  const auto list = [&master] {
    asi::SlaveList slaves;
    for (const asi::SlaveAddress address : master.image().active) {
      slaves.set(address,
                 asi::transfer_kind(master.image().profiles[address]) == asi::TransferKind::safety);
    }
    return slaves;
  };
  return slave_page(list, [&master](asi::SlaveAddress address) {
    // Channel 2, then channel 1. Raw codes only tell whether both have released.
    const unsigned both = master.image().released.has(address) ? 0x0 : 0xF;
    const unsigned closed =
        master.projection().safety_substitutes ? master.image().inputs[address] : both;
    return Item{spread(address.to_string(),
                       {(closed & 0xC) != 0 ? 'X' : 'R', (closed & 0x3) != 0 ? 'X' : 'R'})};
  });
}

void add_monitor_lines(std::vector<Item>& items, const asi::Bytes& field) {
  constexpr std::array circuit_states = {"ON", "WAITING", "OFF", "ERROR"};
  constexpr std::array colours = {"GREEN", "GREEN FL", "YELLOW", "YELLOW FL",
                                  "RED",   "RED FL",   "GREY",   "?"};
  items.push_back({spread("STATUS", field[1] == 0 ? "O.K." : std::to_string(field[1]))});
  for (std::size_t output = 0; output < 2; ++output) {
    items.push_back(
        {spread("CH." + std::to_string(output + 1), circuit_states[field[2 + output] & 3])});
    for (const auto& [index, colour] : asi::diagnosis::not_green(field, output)) {
      items.push_back({spread(" " + std::to_string(index), colours[colour & 7])});
    }
  }
}

Page monitor_page(Menu& menu, gateway::Circuit& circuit) {
  struct State {
    int address = 1;
    asi::Bytes field;
  };
  return [&menu, &circuit, state = std::make_shared<State>()] {
    const auto read = [&menu, &circuit, state] {
      circuit.run_job(asi::SlaveAddress(state->address), {asi::Job::Kind::read_sorted_diagnosis},
                      [&menu, state](asi::JobResult result) {
                        state->field = std::move(result.data);
                        if (!result.outcome.ok()) {
                          menu.report()(result.outcome);
                        }
                      });
    };
    std::vector<Item> items = {
        menu.editable("ADDR", number_editor(state->address, 1, 31,
                                            [state](int address) { state->address = address; })),
        {"READ", read}};
    if (!state->field.empty()) {
      add_monitor_lines(items, state->field);
    }
    return items;
  };
}

}  // namespace

Page diagnosis_page(Menu& menu, gateway::Circuit& circuit) {
  return [&menu, &master = circuit.master()] {
    const auto version = base::version();
    return std::vector{
        menu.link("FLAGS", flags_page(master)),
        menu.link("ACTUAL CONFIG", actual_configuration_page(menu, master)),
        menu.link("LPF", slave_page([&master] { return master.image().peripheral_faults; },
                                    [](asi::SlaveAddress address) {
                                      return Item{spread(address.to_string(), "X")};
                                    })),
        menu.link("AS-I MASTER", [version, &master] {
          return std::vector<Item>{
              {"asigw " + std::string(version.text)},
              {std::string(version.date_code)},
              {spread("CYCLE", std::to_string(master.cycle_time().count()) + " us")}};
        })};
  };
}

Page advanced_diagnosis_page(Menu& menu, gateway::Circuit& circuit) {
  return [&menu, &circuit] {
    return std::vector{
        menu.link("ERROR COUNTERS", count_page(menu, circuit, &asi::Counters::failed_calls)),
        menu.link("LCS", count_page(menu, circuit, &asi::Counters::configuration_errors)),
        menu.link("FAULT DETECTOR", fault_detector_page(menu, circuit)),
        menu.link("SILENT CALLS", count_page(menu, circuit, &asi::Counters::silent_calls)),
        menu.link("CORRUPT CALLS", count_page(menu, circuit, &asi::Counters::corrupt_calls))};
  };
}

Page safety_page(Menu& menu, gateway::Circuit& circuit) {
  return [&menu, &circuit] {
    return std::vector{
        menu.link("SAFETY SLAVES", safety_slaves_page(circuit.master())),
        menu.link("SAFETY MONITOR", monitor_page(menu, circuit)),
        menu.link("SAFETY SUBST",
                  switch_page([&] { return circuit.master().projection().safety_substitutes; },
                              "SUBSTITUTE", "NO SUBSTITUTE",
                              [&](bool on) {
                                menu.workshop.set_safety_substitutes(menu.actor, circuit, on,
                                                                     menu.report());
                              }))};
  };
}

}  // namespace asigw::panel

#pragma once

#include <gtest/gtest.h>

#include "support/literals.hpp"

namespace asigw::test {

/// A slave chip at one end of its range of times.
struct ChipCase {
  const char* name;
  sim::Chip chip;
  bool slowest;

  sim::SlaveSpec fit(sim::SlaveSpec spec) const {
    const sim::DataSheet sheet = sim::data_sheet(chip);
    spec.chip = chip;
    spec.store_time = slowest ? sim::longest_store : sim::shortest_store;
    spec.watchdog_time = slowest ? sheet.longest_watchdog : sheet.shortest_watchdog;
    return spec;
  }
  std::vector<sim::SlaveSpec> fit(std::vector<sim::SlaveSpec> specs) const {
    for (sim::SlaveSpec& spec : specs) {
      spec = fit(spec);
    }
    return specs;
  }
};

inline void PrintTo(const ChipCase& each, std::ostream* out) { *out << each.name; }

inline auto each_chip() {
  return testing::Values(ChipCase{"QuickSap5", sim::Chip::sap5, false},
                         ChipCase{"SlowSap5", sim::Chip::sap5, true},
                         ChipCase{"QuickAsi4u", sim::Chip::asi4u, false},
                         ChipCase{"SlowAsi4u", sim::Chip::asi4u, true});
}

}  // namespace asigw::test

#include <gtest/gtest.h>

#include <array>
#include <random>

#include "asi/change_address.hpp"
#include "asi/single_call.hpp"
#include "asi/write_id1.hpp"
#include "support/master_rig.hpp"

namespace asigw::test {
namespace {

/// Does random things to a circuit. Few addresses and profiles, so that they meet often.
class Vandal {
 public:
  Vandal(MasterRig& rig, unsigned seed) : rig_(rig), random_(seed) {}

  void act() {
    switch (below(4)) {
      case 0: change_cable(); break;
      case 1: change_settings(); break;
      case 2: command(); break;
      default: rig_.master.set_output(address(), nibble());
    }
  }
  void repair() {
    rig_.set_faults({});
    for (sim::Slave& device : rig_.core.cable().slaves(rig_.now)) {
      device.drop(0);
      device.corrupt(0);
    }
    rig_.master.hold_offline(asi::OfflineCause::host_request, false);
    rig_.change([](asi::Projection& projection) { projection.offline_on_error = {}; });
  }
  unsigned below(unsigned limit) { return static_cast<unsigned>(random_() % limit); }

  int commands_open = 0;

 private:
  std::uint8_t nibble() { return static_cast<std::uint8_t>(below(16)); }
  asi::SlaveAddress address() {
    const unsigned number = below(6);
    return asi::SlaveAddress(number + (number != 0 && below(3) == 0 ? 32 : 0));
  }

  void change_cable() {
    sim::Cable& cable = rig_.core.cable();
    const asi::SlaveAddress where = address();
    sim::Slave* const device = cable.find(where, rig_.now);
    if (below(12) == 0) {
      rig_.set_faults({.power_failure = below(4) == 0, .noise = below(2) == 0});
    } else if (device == nullptr || below(12) == 0) {
      const std::array codes = {"7A70", "BA70", "70FF", "00FF"};
      rig_.plug({.address = where,
                 .profile = profile(codes.at(below(where.is_b() ? 2 : 4))),
                 .watchdog = below(2) == 0});
    } else if (below(2) == 0) {
      cable.unplug(where, rig_.now);
    } else if (below(2) == 0) {
      device->drop(below(10));
    } else {
      device->corrupt(below(10));
    }
  }

  void change_settings() {
    const unsigned choice = below(8);
    if (choice == 0) {
      rig_.master.hold_offline(asi::OfflineCause::host_request, below(4) == 0);
    } else if (choice == 1) {
      rig_.master.set_data_exchange(below(4) != 0);
    } else if (choice == 2) {
      rig_.now += 1ms * below(130);  // the host is late, sometimes beyond the line's watchdog
    }
    rig_.change([&](asi::Projection& projection) {
      if (choice == 3) {
        projection.projected = rig_.image().detected & asi::SlaveList::operating();
        projection.profiles = rig_.image().profiles;
      } else if (choice == 4 || choice == 5) {
        projection.mode = static_cast<asi::Mode>(below(2));
      } else if (choice == 6) {
        projection.offline_on_error = below(4) == 0 ? asi::SlaveList{address()} : asi::SlaveList{};
      }
    });
  }

  void command() {
    std::unique_ptr<asi::Operation> operation;
    const asi::SlaveAddress where = address();
    switch (below(4)) {
      case 0: operation = std::make_unique<asi::WriteId1>(nibble()); break;
      case 1: operation = std::make_unique<asi::WriteParameter>(where, nibble()); break;
      default: operation = std::make_unique<asi::ChangeAddress>(where, address());
    }
    ++commands_open;
    rig_.master.submit(std::move(operation), [this](const asi::Outcome&) { --commands_open; });
  }

  MasterRig& rig_;
  std::mt19937 random_;
};

void check_invariants(MasterRig& rig) {
  const asi::Image& image = rig.image();
  const asi::Projection& projection = rig.master.projection();
  ASSERT_EQ(image.active - image.detected, list(""));
  ASSERT_EQ(image.active - asi::SlaveList::operating(), list(""));
  ASSERT_EQ(image.peripheral_faults - image.active, list(""));
  for (const auto address : asi::SlaveList::all()) {
    if (!image.active.has(address)) {
      ASSERT_EQ(image.inputs[address], 0);
    } else if (projection.is_protected()) {
      ASSERT_TRUE(projection.expects(address, image.profiles[address])) << address.to_string();
    }
  }
  if (rig.master.phase() == asi::Phase::normal) {
    ASSERT_EQ(image.active & rig.master.verdict().duplicates, list(""));
  }
  if (rig.master.phase() == asi::Phase::offline) {
    ASSERT_EQ(image.detected, list(""));
  }
  for (const auto& result : rig.trace) {
    ASSERT_NE(result.request, asi::call::enter_programming_mode);
  }
  rig.trace.clear();
}

void check_all_off(MasterRig& rig) {
  for (const sim::Slave& device : rig.core.cable().slaves(rig.now)) {
    ASSERT_EQ(device.outputs(), 0) << device.address().to_string();
  }
}

/// Once the disturbances end, the lists must come to describe the cable.
void check_convergence(MasterRig& rig) {
  asi::PerSlave<int> devices;
  asi::SlaveList shadowed;  // B addresses whose parameter and data calls a standard slave answers
  for (const sim::Slave& device : rig.core.cable().slaves(rig.now)) {
    ++devices[device.address()];
    if (!device.profile().extended()) {
      shadowed.set(device.address().sibling());
    }
  }
  ASSERT_EQ(rig.image().active & shadowed, list(""));
  for (const auto address : asi::SlaveList::possible() - shadowed) {
    ASSERT_EQ(rig.image().collisions.has(address), devices[address] > 1) << address.to_string();
    if (devices[address] <= 1) {
      ASSERT_EQ(rig.image().detected.has(address), devices[address] == 1) << address.to_string();
    }
  }
  for (const sim::Slave& device : rig.core.cable().slaves(rig.now)) {
    const auto address = device.address();
    const bool driven = rig.image().active.has(address) && (rig.master.host_flags() & 1) != 0;
    ASSERT_EQ(device.outputs(),
              driven ? rig.image().outputs[address] & device.profile().output_bits() : 0)
        << address.to_string();
  }
}

TEST(Property, RandomPluggingFaultsAndCommandsKeepTheInvariants) {
  int offline_checks = 0;
  int protected_steps = 0;
  for (unsigned seed = 1; seed <= 60; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    MasterRig rig({without_watchdog(slave("1", "70FF")), slave("2B", "7A70")},
                  {.bumpless_mode_change = seed % 2 == 0});
    Vandal vandal(rig, seed);
    for (int round = 0; round < 200; ++round) {
      vandal.act();
      for (unsigned steps = vandal.below(40); steps > 0; --steps) {
        rig.step();
        ASSERT_NO_FATAL_FAILURE(check_invariants(rig));
        protected_steps += rig.master.projection().is_protected() && !rig.image().active.empty();
        if (rig.master.silent()) {
          ASSERT_NO_FATAL_FAILURE(check_all_off(rig));
          ++offline_checks;
        }
      }
    }
    vandal.repair();
    rig.run(20s);
    EXPECT_EQ(vandal.commands_open, 0);
    ASSERT_NO_FATAL_FAILURE(check_convergence(rig));
  }
  EXPECT_GT(offline_checks, 1000);
  EXPECT_GT(protected_steps, 1000);
}

}  // namespace
}  // namespace asigw::test

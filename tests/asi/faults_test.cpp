#include <gtest/gtest.h>

#include "support/master_rig.hpp"

namespace asigw::test {
namespace {

struct Faults : testing::Test {
  Faults() {
    rig.commission();
    rig.master.set_output(at("1"), 0xF);
    rig.run(10ms);
    rig.offline_causes.clear();
  }
  MasterRig rig{{without_watchdog(slave("1", "70FF")), slave("2", "00FF"), slave("5B", "7A70")}};
};

TEST_F(Faults, PowerFailureGoesOfflineAndRecoversWithOutputsOff) {
  rig.set_faults({.power_failure = true});
  rig.run(100ms);
  EXPECT_EQ(rig.master.execution_flags(), 0x01C4);
  rig.set_faults({});
  rig.run(200ms);
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
  EXPECT_EQ(rig.device("1").outputs(), 0);
  EXPECT_EQ(rig.master.corrupted(), list("0"));
  EXPECT_EQ(rig.master.counters().power_failures, 1);
  EXPECT_EQ(rig.master.counters().failed_calls[at("1")], 0);
}

TEST_F(Faults, ADipBetweenTwoPollsIsNotMissed) {
  rig.set_faults({.power_failure = true});
  rig.now += 1ms;
  rig.set_faults({});
  rig.run(200ms);
  EXPECT_EQ(rig.offline_causes, std::vector{asi::OfflineCause::power_failure});
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
}

TEST_F(Faults, MonitorsSetTheirFlagsWithoutStoppingTheCircuit) {
  const std::vector<std::pair<asi::LineFaults, int>> cases = {
      {{.earth_fault = true}, 0x1125},
      {{.overvoltage = true}, 0x2125},
      {{.noise = true}, 0x4125},
      {{.redundant_supply_lost = true}, 0x0925},
      {{}, 0x0125}};
  for (const auto& [faults, flags] : cases) {
    rig.set_faults(faults);
    rig.run(20ms);
    EXPECT_EQ(rig.master.execution_flags(), flags);
    EXPECT_EQ(rig.device("1").outputs(), 0xF);
  }
}

TEST_F(Faults, NoiseIsCountedAndRiddenOutByRepeats) {
  rig.set_faults({.noise = true});
  rig.run(10s);
  EXPECT_GT(rig.master.counters().failed_calls[at("1")], 20);
  EXPECT_EQ(rig.master.corrupted(), list(""));
}

TEST_F(Faults, PeripheralFaultEntersAndLeavesTheLpf) {
  rig.device("5B").set_peripheral_fault(true);
  rig.scan();
  EXPECT_EQ(rig.image().peripheral_faults, list("5B"));
  EXPECT_EQ(rig.master.execution_flags(), 0x0025);
  rig.device("5B").set_peripheral_fault(false);
  rig.scan();
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
}

TEST_F(Faults, ADuplicateAddressIsAnErrorAndBothSlavesGoOff) {
  const sim::Slave& first = rig.device("1");
  const sim::Slave& second = rig.plug(without_watchdog(slave("1", "70FF")));
  rig.scan();
  EXPECT_EQ(rig.master.verdict().duplicates, list("1"));
  EXPECT_EQ(rig.master.delta(), list("1"));
  EXPECT_EQ(rig.master.execution_flags(), 0x8120);
  EXPECT_EQ(first.outputs() | second.outputs(), 0);
  rig.unplug("1");
  rig.scan();
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
}

TEST_F(Faults, TwoDifferentSlavesAtANewAddressAreADuplicateThoughUnreadable) {
  rig.plug(slave("9", "70FF"));
  rig.plug(slave("9", "00FF"));
  rig.scan();
  EXPECT_EQ(rig.master.verdict().duplicates, list("9"));
  rig.unplug("9");
  rig.unplug("9");
  rig.scan();
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
}

TEST_F(Faults, AStandardSlaveBesideABSlaveIsADuplicateAndNeverDriven) {
  rig.change([](asi::Projection& projection) { projection.mode = asi::Mode::configuration; });
  const sim::Slave& standard = rig.plug(slave("5", "70FF"));
  for (int n = 0; n < 500; ++n) {
    rig.step();
    ASSERT_EQ(standard.outputs(), 0);
  }
  EXPECT_EQ(rig.master.verdict().duplicates, list("5A 5B"));
  EXPECT_EQ(rig.image().active, list("1 2"));
}

TEST_F(Faults, AFormerBSlavesOffCallNeverReachesAStandardSlave) {
  rig.change([](asi::Projection& projection) { projection.mode = asi::Mode::configuration; });
  rig.unplug("5B");
  rig.scan();
  rig.plug(without_watchdog(slave("5", "70FF")));
  rig.scan();
  ASSERT_TRUE(rig.image().active.has(at("5")));
  rig.master.hold_offline(asi::OfflineCause::host_request, true);
  rig.run(20ms);
  EXPECT_EQ(rig.device("5").outputs(), 0);
}

TEST(Recheck, ComesRoundToEachSlaveAndLeavesEveryOtherCallToTheScan) {
  auto slaves = full_circuit("70FF");
  slaves[4].legacy = true;
  MasterRig rig(slaves);
  rig.settle();
  rig.trace.clear();
  rig.run(7s);
  std::vector<bool> rechecks;
  asi::SlaveList asked;
  for (const asi::Result& result : rig.trace) {
    if (result.slot == asi::Slot::inclusion) {
      rechecks.push_back(rig.image().active.has(result.address) &&
                         result.request !=
                             asi::call::command(result.address, asi::Command::read_status));
      asked |= rechecks.back() ? asi::SlaveList{result.address} : asi::SlaveList{};
    }
  }
  EXPECT_EQ(asked, rig.image().active);
  EXPECT_EQ(std::search_n(rechecks.begin(), rechecks.end(), 2, true), rechecks.end());
  EXPECT_EQ(rig.image().active.size(), 31);
}

TEST_F(Faults, AFrozenHostLosesItsOutputsAndRestartsTheCircuitOnItsReturn) {
  rig.now += 99ms;
  EXPECT_EQ(rig.device("1").outputs(), 0xF);
  rig.now += 4ms;
  EXPECT_EQ(rig.device("1").outputs(), 0);
  rig.now += 1s;
  rig.settle();
  rig.run(10ms);
  EXPECT_EQ(rig.offline_causes, std::vector{asi::OfflineCause::line_watchdog});
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
  EXPECT_EQ(rig.device("1").outputs(), 0);
}

}  // namespace
}  // namespace asigw::test

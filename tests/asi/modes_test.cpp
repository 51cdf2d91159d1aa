#include <gtest/gtest.h>

#include "support/master_rig.hpp"

namespace asigw::test {
namespace {

using asi::OfflineCause;
namespace ec = asi::ec;

void protect(asi::Projection& projection) { projection.mode = asi::Mode::protected_operation; }
void unprotect(asi::Projection& projection) { projection.mode = asi::Mode::configuration; }

TEST(Modes, FactoryStateActivatesEverySlave) {
  MasterRig rig({slave("1", "70FF")});
  rig.settle();
  EXPECT_EQ(rig.master.execution_flags(), 0x0130);
  EXPECT_EQ(rig.master.host_flags(), 0x5);
  EXPECT_EQ(rig.master.delta(), list("1"));
  EXPECT_EQ(rig.image().parameters[at("1")], 0xF);
}

TEST(Modes, ProtectedModeActivatesOnlyProjectedMatchingSlaves) {
  MasterRig rig({slave("1", "70FF"), slave("2", "70FF"), slave("3", "70FF")});
  rig.commission();
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
  rig.unplug("2");
  rig.unplug("3");
  rig.plug(slave("2", "70FE"));
  rig.plug(slave("4", "70FF"));
  rig.scan();
  EXPECT_EQ(rig.image().detected, list("1 2 4"));
  EXPECT_EQ(rig.image().active, list("1"));
  EXPECT_EQ(rig.master.delta(), list("2 3 4"));
  EXPECT_EQ(rig.master.verdict().condition(at("2")), asi::Condition::wrong_profile);
  EXPECT_EQ(rig.master.verdict().condition(at("3")), asi::Condition::missing);
  EXPECT_EQ(rig.master.verdict().condition(at("4")), asi::Condition::unprojected);
  EXPECT_EQ(rig.master.execution_flags(), 0x0120);
  EXPECT_FALSE(rig.device("4").unlocked());

  rig.unplug("4");
  rig.scan();
  EXPECT_EQ(rig.image().detected, list("1 2"));
}

TEST(Modes, ASlaveAtZeroIsAConfigurationErrorButNoPowerFailure) {
  MasterRig rig({slave("1", "70FF")});
  rig.commission();
  rig.plug(slave("0", "70FF"));
  rig.scan();
  EXPECT_EQ(rig.master.execution_flags(), 0x0126);
  EXPECT_EQ(rig.master.corrupted(), list(""));
}

TEST(Modes, TheChangeToProtectedModePassesThroughOfflineAndTheWayBackDoesNot) {
  MasterRig rig({without_watchdog(slave("1", "70FF"))});
  rig.commission();
  rig.master.set_output(at("1"), 0xF);
  rig.offline_causes.clear();
  rig.change(unprotect);
  rig.run(10ms);
  EXPECT_EQ(rig.device("1").outputs(), 0xF);
  EXPECT_TRUE(rig.offline_causes.empty());

  rig.change(protect);
  rig.settle();
  rig.run(10ms);
  EXPECT_EQ(rig.offline_causes, std::vector{OfflineCause::restart});
  EXPECT_EQ(rig.device("1").outputs(), 0);
}

TEST(Modes, ABumplessChangeKeepsProjectedOutputsAndClearsTheOthers) {
  MasterRig rig({slave("1", "70FF")}, {.bumpless_mode_change = true});
  rig.commission();
  rig.change(unprotect);
  rig.plug(without_watchdog(slave("2", "70FF")));
  rig.scan();
  rig.master.set_output(at("1"), 0xF);
  rig.master.set_output(at("2"), 0xF);
  rig.run(10ms);
  ASSERT_EQ(rig.device("2").outputs(), 0xF);

  rig.change(protect);
  for (int n = 0; n < 100; ++n) {
    rig.step();
    ASSERT_EQ(rig.device("1").outputs(), 0xF);
  }
  EXPECT_EQ(rig.device("2").outputs(), 0);
  EXPECT_EQ(rig.image().active, list("1"));
  EXPECT_EQ(rig.image().detected, list("1 2"));
}

TEST(Offline, ClearsListsImagesAndEvenOutputsWithoutAWatchdog) {
  auto old = without_watchdog(slave("1", "70FF", 3));
  old.legacy = true;
  MasterRig rig({old});
  rig.commission();
  rig.master.set_output(at("1"), 0xF);
  rig.master.set_data_exchange(true);
  rig.run(10ms);
  rig.master.hold_offline(OfflineCause::host_request, true);
  rig.run(5ms);
  EXPECT_TRUE(rig.master.silent());
  EXPECT_EQ(rig.device("1").outputs(), 0);
  EXPECT_EQ(rig.image().detected, list(""));
  EXPECT_EQ(rig.image().inputs[at("1")], 0);
  EXPECT_EQ(rig.image().outputs[at("1")], 0);
  EXPECT_EQ(rig.master.execution_flags(), 0x0184);
  EXPECT_EQ(rig.master.host_flags(), 0x7);

  rig.master.hold_offline(OfflineCause::host_request, false);
  rig.settle();
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
}

TEST(Offline, SetsDataExchangeActive) {
  MasterRig rig({slave("1", "70FF")});
  rig.settle();
  rig.master.set_data_exchange(false);
  ASSERT_EQ(rig.master.host_flags(), 0x4);
  rig.master.restart();
  EXPECT_EQ(rig.master.host_flags(), 0x5);
}

struct Los : testing::Test {
  Los() {
    rig.commission();
    rig.change([](asi::Projection& projection) { projection.offline_on_error = list("2"); });
    rig.master.set_output(at("1"), 0xF);
  }
  void lose_and_return_slave_2() {
    rig.unplug("2");
    rig.run(20ms);
    rig.plug(slave("2", "70FF"));
    rig.scan();
  }
  MasterRig rig{{without_watchdog(slave("1", "70FF")), slave("2", "70FF"), slave("3", "70FF")}};
};

TEST_F(Los, AnErrorElsewhereChangesNothing) {
  rig.unplug("3");
  rig.scan();
  EXPECT_EQ(rig.device("1").outputs(), 0xF);
}

TEST_F(Los, AnErrorAtAListedAddressLatchesOfflineUntilTheListIsCleared) {
  lose_and_return_slave_2();
  EXPECT_TRUE(rig.flag(ec::offline_ready));
  EXPECT_EQ(rig.master.offline_culprits(), list("2"));
  EXPECT_EQ(rig.master.corrupted(), list("2"));
  EXPECT_EQ(rig.device("1").outputs(), 0);
  rig.change([](asi::Projection& projection) { projection.offline_on_error = {}; });
  rig.settle();
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
}

TEST_F(Los, APowerFailureLiftsIt) {
  lose_and_return_slave_2();
  rig.set_faults({.power_failure = true});
  rig.run(20ms);
  rig.set_faults({});
  rig.scan();
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
}

TEST_F(Los, DoesNotApplyInConfigurationMode) {
  rig.change(unprotect);
  lose_and_return_slave_2();
  EXPECT_EQ(rig.device("1").outputs(), 0xF);
}

TEST_F(Los, AnErrorAtStartUpLetsNoOutputOut) {
  rig.master.restart();
  rig.unplug("2");
  rig.run(5ms);
  rig.master.set_output(at("1"), 0xF);
  rig.trace.clear();
  rig.scan();
  EXPECT_EQ(rig.master.offline_cause(), OfflineCause::configuration_error);
  for (const asi::Result& result : rig.trace) {
    ASSERT_TRUE(!result.request.is_data() || result.request.info == 0b01111);
  }
}

TEST(Lcs, KeepsAShortErrorUntilClearedAndALastingOneBeyond) {
  MasterRig rig({slave("1", "70FF"), slave("2", "70FF"), slave("3", "70FF")});
  rig.commission();
  EXPECT_EQ(rig.master.corrupted(), list(""));
  rig.device("1").drop(6);
  rig.unplug("2");
  rig.scan();
  EXPECT_EQ(rig.master.corrupted(), list("1 2"));
  rig.master.clear_corrupted();
  EXPECT_EQ(rig.master.corrupted(), list("2"));
}

}  // namespace
}  // namespace asigw::test

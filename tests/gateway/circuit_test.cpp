#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/gateway_rig.hpp"

namespace asigw::test {
namespace {

using testing::ElementsAre;

const Plant small_plant = {{without_watchdog(slave("1", "70FF")), slave("5A", "0A70")},
                           {slave("1", "70FF")}};

TEST(Circuit, ASettingThatDrivesMoreSlavesCountsOnlyOnceItIsOnDisk) {
  GatewayRig rig(small_plant);
  rig.commission();
  rig.disk_paused = true;
  bool done = false;
  rig.circuit().set_mode(asi::Mode::configuration, [&](const asi::Outcome&) { done = true; });
  const auto cycles = rig.circuit().master().counters().cycles;
  rig.run(1s);
  EXPECT_FALSE(done);
  EXPECT_TRUE(rig.circuit().master().projection().is_protected());
  EXPECT_GT(rig.circuit().master().counters().cycles, cycles + 300);
  rig.disk_paused = false;
  rig.run(1s);
  EXPECT_TRUE(done);
  EXPECT_FALSE(rig.circuit().master().projection().is_protected());
}

TEST(Circuit, UnchangedSettingsAreNotRewritten) {
  GatewayRig rig(small_plant);
  const auto store = [&] {
    return rig.await([&](auto done) { rig.circuit().store_configuration(done); });
  };
  ASSERT_TRUE(store().ok());
  const int operations = rig.disk.operations;
  EXPECT_TRUE(store().ok());
  EXPECT_EQ(rig.disk.operations, operations);
}

TEST(Circuit, EditsThatWaitTogetherSeeEachOther) {
  GatewayRig rig(small_plant);
  rig.circuit(1).edit_settings([](asi::Projection& p) { p.auto_address = false; },
                               [](const asi::Outcome&) {});
  rig.await([&](auto done) { rig.circuit(2).set_mode(asi::Mode::protected_operation, done); });
  GatewayRig restarted(small_plant, {}, rig.disk);
  EXPECT_FALSE(restarted.circuit(1).master().projection().auto_address);
  EXPECT_TRUE(restarted.circuit(2).master().projection().is_protected());
}

TEST(Circuit, ACircuitThatIsNotConfiguredKeepsItsSettings) {
  GatewayRig both(small_plant);
  both.commission();
  GatewayRig one({small_plant[0]}, {}, both.disk);
  one.await([&](auto done) { one.circuit().set_mode(asi::Mode::configuration, done); });
  GatewayRig again(small_plant, {}, one.disk);
  EXPECT_EQ(again.circuit(2).master().execution_flags(), 0x0125);
}

TEST(Circuit, WithoutReadableSettingsItStaysOfflineAndNeverEntersConfigurationMode) {
  MemoryFiles damaged;
  damaged.files = {{"state/settings.json", "{"}, {"state/settings.copy.json", ""}};
  GatewayRig rig(small_plant, {}, damaged);
  EXPECT_FALSE(
      rig.await([&](auto done) { rig.circuit().set_mode(asi::Mode::configuration, done); }).ok());
  rig.circuit().set_offline(rig.sender(), false);
  rig.scan();
  EXPECT_EQ(rig.circuit().master().phase(), asi::Phase::offline);
  EXPECT_TRUE(rig.circuit().master().projection().is_protected());
  EXPECT_EQ(rig.circuit().master().counters().transactions, 0);
  EXPECT_TRUE(
      rig.log.has("circuit 2: offline, outputs off: no copy of the stored settings is readable"));
  EXPECT_EQ(rig.disk.files, damaged.files);
}

TEST(Circuit, OneCircuitsTroubleLeavesTheOtherAlone) {
  GatewayRig rig(small_plant);
  rig.commission();
  rig.outputs(2).set(at("1"), 0xF);
  rig.cable(1).set_faults({.power_failure = true}, rig.now);
  rig.scan();
  EXPECT_EQ(rig.circuit(2).master().execution_flags(), 0x0125);
  EXPECT_EQ(rig.device("1", 2).outputs(), 0xF);
}

TEST(Circuit, ShutdownEndsOnlyWhenTheOutputsAreOff) {
  GatewayRig rig(small_plant);
  rig.outputs().set(at("1"), 0xF);
  rig.run(10ms);
  rig.gateway.shut_down();
  EXPECT_FALSE(rig.gateway.stopped());
  rig.run_until([&] { return rig.gateway.stopped(); });
  EXPECT_EQ(rig.device("1").outputs(), 0);
}

TEST(Log, TellsTheStoryOfAReplacementInSentences) {
  GatewayRig rig(small_plant);
  rig.commission();
  rig.log.lines.clear();
  rig.unplug("5A");
  rig.scan();
  rig.cable().plug(slave("0", "0A70"));
  rig.scan();
  EXPECT_THAT(rig.log.lines,
              ElementsAre("circuit 1: slave 5A missing",
                          "circuit 1: slave 0 (profile 0A70) needs an address",
                          "circuit 1: slave 0 is gone", "circuit 1: slave 5A is back",
                          "circuit 1: slave 5A replaced by automatic addressing"));
}

TEST(Log, NamesEachKindOfFault) {
  GatewayRig rig(small_plant);
  rig.commission();
  rig.unplug("5A");
  rig.cable().plug(slave("5A", "0A72"));
  rig.cable().plug(slave("7", "00FF"));
  rig.device("1").set_peripheral_fault(true);
  rig.cable().set_faults({.earth_fault = true}, rig.now);
  rig.cable(2).plug(slave("1", "70FF"));
  rig.scan();
  for (const char* line :
       {"circuit 1: slave 5A has profile 0A72, but 0A70 is projected",
        "circuit 1: slave 7A (profile 00FF) is not projected",
        "circuit 1: slave 1A reports a peripheral fault", "circuit 1: earth fault",
        "circuit 2: slave 1A is a duplicate address"}) {
    EXPECT_TRUE(rig.log.has(line)) << line;
  }
}

}  // namespace
}  // namespace asigw::test

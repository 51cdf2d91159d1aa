// A second host, a slow disk and a stalled loop, on a slave that has no watchdog.
#include <gtest/gtest.h>

#include <set>

#include "support/modbus_client.hpp"
#include "workshop/workshop.hpp"

namespace asigw::test {
namespace {

const std::pair<unsigned, Registers> switch_on = {4113, {0x00F0}};

struct Unkind : testing::Test {
  explicit Unkind(bool shared = false, bool pooled = false)
      : rig({{without_watchdog(slave("3", "70FF"))}, {slave("5", "00FF")}},
            {.shared_outputs = shared}, {.pool_hosts = pooled}) {
    rig.commission();
    rig.on_step.emplace_back([this] {
      for (ModbusClient* const client : {&plc, &other}) {
        std::ranges::copy(client->send({}), std::back_inserter(answers));
      }
    });
  }
  /// Every value that the slave has driven meanwhile.
  std::set<unsigned> seen(
      asi::Time duration, const std::function<void()>& scan = [] {}) {
    std::set<unsigned> values;
    for (const asi::Time end = rig.now + duration; rig.now < end; rig.run(2ms)) {
      scan();
      values.insert(rig.device("3").outputs());
    }
    return values;
  }
  void drive() {
    plc.post({switch_on});
    for (int n = 0; n < 5 && rig.device("3").outputs() == 0; ++n) {
      rig.run(10ms);
    }
    ASSERT_EQ(rig.device("3").outputs(), 0xF);
  }

  ModbusRig rig;
  ModbusClient& plc = rig.plc;
  ModbusClient other = rig.connect("10.0.0.2");
  Bytes answers;  ///< those that have had to wait
  const std::set<unsigned> on{0xF};
  const std::set<unsigned> off{0};
  const std::function<void()> scanning = [this] { plc.post({switch_on}); };
};
struct UnkindShared : Unkind {
  UnkindShared() : Unkind(true) {}
};
struct UnkindPool : Unkind {
  UnkindPool() : Unkind(false, true) {}
};

TEST_F(Unkind, StopResumeAndStopInOneSegmentEndOff) {
  drive();
  plc.post({{4226, {4}}, {4226, {5}}, {4226, {4}}});
  rig.run(10ms);
  EXPECT_EQ(seen(500ms, scanning), off);
}

TEST_F(UnkindShared, AnotherHostsZerosUndoNoFlagAndSteadyScansStoreNothing) {
  const auto both = [&] {
    plc.post({{1, {0x6000, 0x000F}}});
    other.post({{1, {0}}});
  };
  EXPECT_EQ(seen(50ms, both), off);
  const int operations = rig.disk.operations;
  EXPECT_EQ(seen(500ms, both), off);
  EXPECT_EQ(rig.disk.operations, operations);
  EXPECT_FALSE(rig.circuit().master().projection().auto_address);
}

TEST_F(UnkindShared, WritingOneCoilTakesOverNoOtherHostsFlag) {
  plc.post({{1, {0x4000}}});
  EXPECT_EQ(other.ask("01 00 00 00 08"), "01 01 02");
  other.ask("05 00 0F FF 00");
  plc.post({{1, {0}}});
  EXPECT_EQ(plc.read(4226), 5);
}

TEST_F(Unkind, AStopDoesNotWaitForTheDiskAndALaterLiftComesAfterIt) {
  drive();
  rig.disk_paused = true;
  other.post({{4226, {2}}});
  seen(10ms, scanning);
  EXPECT_EQ(seen(500ms, scanning), off);
  plc.post({{4226, {5}}});
  rig.disk_paused = false;
  rig.run(200ms);
  EXPECT_EQ(plc.read(4226), 5);
}

TEST_F(Unkind, ALiftThatWaitsForTheDiskDoesNotUndoALaterStop) {
  rig.disk_paused = true;
  other.post({{4226, {1}}});
  rig.run(100ms);
  plc.post({{4226, {7}}});
  rig.disk_paused = false;
  rig.run(200ms);
  EXPECT_EQ(plc.read(4226), 7);
}

TEST_F(Unkind, WhatSwitchesOffDoesNotWaitBehindARequestForTheDisk) {
  std::uint16_t stored = 100;
  for (const auto& stop : {std::pair<unsigned, Registers>{4113, {0}},
                           {1, {0x8000}},
                           {4226, {7}},
                           {3073, {0x0A80, 0x0100}},
                           {3073, {0x4800, 0}},
                           {3073, {0x4280, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}}}) {
    plc.post({{1, {0}}, {4226, {5}}});
    drive();
    rig.disk_paused = true;
    plc.post({{2087, {++stored}}, stop});
    rig.run(10ms);
    EXPECT_EQ(seen(200ms), off) << stop.first;
    rig.disk_paused = false;
    rig.run(50ms);
  }
}

TEST_F(Unkind, AStopInABusyMailboxActsAtOnceAndIsAnsweredInItsTurn) {
  drive();
  rig.disk_paused = true;
  plc.write(3073, {0x4380, 0x0307});
  plc.write(3073, {0x0A00, 0x0100});
  rig.run(10ms);
  EXPECT_EQ(seen(200ms, scanning), off);
  rig.disk_paused = false;
  rig.run(50ms);
  EXPECT_EQ(plc.read(3073), 0x0A00);
}

TEST_F(UnkindShared, WhatHasActedAheadOfItsTurnDoesNotActAgainOverALaterWrite) {
  std::uint16_t stored = 100;
  for (const auto& stop : {std::pair<unsigned, Registers>{4113, {0}}, {4226, {7}}}) {
    rig.disk_paused = true;
    other.post({{2087, {++stored}}, stop});
    rig.run(50ms);
    rig.circuit().set_offline(rig.sender(), false);
    seen(100ms, scanning);
    rig.disk_paused = false;
    EXPECT_EQ(seen(200ms), on) << stop.first;
  }
}

TEST_F(Unkind, ALiftThatIsThreeSecondsOldIsRefused) {
  plc.write(4226, {4});
  rig.run(4s);
  plc.age = 3s;
  EXPECT_EQ(plc.write(4226, {5}), 4);
  EXPECT_EQ(plc.read(4226), 4);
  plc.age = {};
  EXPECT_EQ(plc.write(4226, {5}), 0);
  EXPECT_EQ(plc.read(4226), 5);
}

TEST_F(Unkind, AnOldWriteDoesNotPassByLengtheningTheWatchdogAheadOfItself) {
  for (const std::uint16_t longer : Registers{999, 0}) {
    rig.disk_paused = true;
    plc.post({{2087, {longer}}, switch_on});
    rig.run(1500ms);
    rig.disk_paused = false;
    EXPECT_EQ(seen(100ms), off) << longer;

    plc.write(61441, {100});
    rig.run(2s);
    plc.age = 2s;
    plc.post({{61441, {longer}}, switch_on});
    EXPECT_EQ(seen(100ms), off) << longer;
    EXPECT_TRUE(rig.circuit().ownership().owners().empty());
    plc.age = {};
    plc.write(61441, {100});
  }
  plc.post({{61441, {999}}, switch_on});
  rig.run(10ms);
  EXPECT_EQ(seen(2s), on);
}

TEST_F(Unkind, PeopleCannotStoreAWatchdogTimeThatAHostCouldNot) {
  plc.write(61441, {0xFFFF});
  const gateway::Adjustable& setting = rig.gateway.shared().adjustables.at(0);
  EXPECT_FALSE(rig.await([&](auto done) { setting.set(setting.get(), done); }).ok());
  EXPECT_EQ(plc.read(2087), 100);
}

TEST_F(Unkind, AWriteThatWaitedThroughAStallIsAnsweredBusyAndSwitchesNothingOn) {
  plc.age = 2s;
  EXPECT_EQ(plc.write(4113, {0x00F0}), 6);
  EXPECT_EQ(plc.write(1, {0, 0x000F}), 6);
  EXPECT_EQ(plc.write(5125, {7}), 6);
  EXPECT_EQ(plc.write(2305, {7}), 6);
  EXPECT_EQ(plc.write(2304, {1}), 4);
  plc.write(3073, {0x4280, 0x000F});
  EXPECT_EQ(plc.read(3073), 0x4294);
  EXPECT_EQ(seen(100ms), off);
  EXPECT_EQ(plc.read(5125), 0);
  EXPECT_EQ(plc.read(2304, 2), (Registers{0, 0}));
}

TEST_F(Unkind, AWriteThatWaitedForTheDiskNeverComesOn) {
  rig.disk_paused = true;
  plc.session.hang_up();
  plc.post({{2087, {99}}, switch_on});
  EXPECT_EQ(seen(1500ms), off);
  rig.disk_paused = false;
  EXPECT_EQ(seen(1500ms), off);
  EXPECT_EQ(hex(std::span(answers).last(2)), "90 06");
}

TEST_F(Unkind, WaitingForAnAnswerIsNoSilence) {
  plc.write(61441, {4});
  drive();
  EXPECT_TRUE(plc.post({{8961, {2, 5, 9}}}).empty());
  const asi::Time asked = rig.now;
  rig.run_until([&] { return !answers.empty(); });
  ASSERT_GT(rig.now - asked, 40ms);
  EXPECT_EQ(seen(35ms), on);
  rig.run(15ms);
  EXPECT_EQ(seen(10ms), off);
}

TEST_F(Unkind, WaitingCountsForThreeSecondsAndNotOnceTheHostHasHungUp) {
  drive();
  rig.disk_paused = true;
  plc.post({{2087, {99}}});
  EXPECT_EQ(seen(2990ms), on);
  rig.run(20ms);
  EXPECT_EQ(seen(10ms), off);

  other.post({switch_on, {2087, {98}}});
  rig.run(1500ms);
  EXPECT_EQ(seen(10ms), on);
  other.session.hang_up();
  rig.run(10ms);
  EXPECT_EQ(seen(10ms), off);
}

TEST_F(Unkind, AMailboxCommandThatRunsIsAnAnswerThatIsOwed) {
  plc.write(61441, {6});
  drive();
  rig.disk_paused = true;
  plc.write(3073, {0x4380, 0x0307});
  EXPECT_EQ(seen(1s), on);
}

TEST_F(Unkind, AFactoryResetOrARestorePutsTheStoredWatchdogIntoForce) {
  workshop::Workshop shop(rig.gateway);
  rig.on_step.clear();
  const store::Backup backup{2, rig.store.settings()};
  plc.write(61441, {0});
  ASSERT_TRUE(rig.await([&](auto done) { shop.restore({"a person"}, backup, done); }).ok());
  EXPECT_EQ(plc.read(61441), 100) << "though the restore has changed nothing";
  plc.write(2087, {0});
  ASSERT_TRUE(rig.await([&](auto done) { shop.factory_reset({"a person"}, done); }).ok());
  EXPECT_EQ(plc.read(61441), 100);
}

TEST_F(Unkind, AStoredWatchdogTimeDoesNotOverrideALaterOne) {
  rig.disk_paused = true;
  other.post({{2087, {0}}});
  plc.write(61441, {20});
  rig.disk_paused = false;
  rig.run(50ms);
  EXPECT_EQ(plc.read(61441), 20);
  EXPECT_EQ(plc.read(2087), 0);
}

TEST_F(UnkindShared, AnHmiThatWritesOnceTakesThePlcsOutputsWithIt) {
  drive();
  other.write(4114, {0});
  EXPECT_EQ(seen(999ms, scanning), on);
  rig.run(10ms);
  EXPECT_EQ(seen(10ms), off);
}

TEST_F(UnkindPool, AnHmiThatWritesOnceTakesNothingAndAnyWriteReloadsTheWatchdog) {
  drive();
  EXPECT_EQ(other.write(4114, {0}), 0);
  EXPECT_EQ(seen(3s, scanning), on);
  EXPECT_EQ(seen(3s, [&] { other.post({{2305, {1}}}); }), on);
  rig.run(1010ms);
  EXPECT_EQ(seen(10ms), off);
  EXPECT_TRUE(rig.log.has("outputs cleared: Modbus host pool stopped writing"));
}

TEST_F(UnkindPool, FlagsStayEachClientsOwn) {
  EXPECT_EQ(seen(500ms,
                 [&] {
                   plc.post({{1, {0x4000, 0x000F}}});
                   other.post({{1, {0}}});
                 }),
            off);
}

}  // namespace
}  // namespace asigw::test

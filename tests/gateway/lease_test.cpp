#include <gtest/gtest.h>

#include "gateway/leases.hpp"
#include "gateway/pulse.hpp"
#include "support/gateway_rig.hpp"

namespace asigw::test {
namespace {

using gateway::Arrival;

struct Leasing : testing::Test {
  unsigned on(std::string_view address, asi::Time after = 10ms) {
    rig.run(after);
    return rig.device(address).outputs();
  }
  gateway::Lease drive(const gateway::HostId& host, std::string_view address) {
    gateway::Lease lease = circuit.claim(host, 1s);
    lease.write(rig.just_now()).set(at(address), 0xF);
    return lease;
  }
  void set_flags(gateway::Lease& lease, const gateway::HostId& host,
                 gateway::CyclicCommands flags) {
    lease.write(rig.just_now()).set_flags(host, flags, [](auto) { return [](const auto&) {}; });
  }
  bool offline() { return (circuit.master().host_flags() & asi::hi::offline) != 0; }

  GatewayRig rig{{{without_watchdog(slave("1", "70FF")), without_watchdog(slave("2", "70FF")),
                   slave("3", "73F5")}},
                 {.master = simulated_line.master, .shared_outputs = true}};
  gateway::Circuit& circuit = rig.circuit();
  const gateway::HostId a{"Test", "a"};
  const gateway::HostId b{"Test", "b"};
};

TEST_F(Leasing, DestroyingALeaseSwitchesOffAndMovingItDoesNot) {
  {
    gateway::Lease first = drive(a, "1");
    const gateway::Lease second = std::move(first);
    EXPECT_EQ(on("1"), 0xF);
  }
  EXPECT_EQ(on("1"), 0);
  EXPECT_TRUE(circuit.ownership().owners().empty());
}

TEST_F(Leasing, TheLimitCountsFromTheArrivalAndAnEndedLeaseWritesNothing) {
  gateway::Lease lease = circuit.claim(a, 1s);
  lease.write(Arrival::at(rig.now - 600ms)).set(at("1"), 0xF);
  EXPECT_EQ(on("1", 390ms), 0xF);
  EXPECT_EQ(on("1", 20ms), 0);
  EXPECT_TRUE(lease.lapsed());
  lease.write(rig.just_now()).set(at("1"), 0xF);
  EXPECT_EQ(on("1"), 0);
}

TEST_F(Leasing, AWriteAsOldAsTheLimitOnlySwitchesOffAndIsLogged) {
  gateway::Lease lease = drive(a, "1");
  lease.write(rig.just_now()).set_word(at("3"), 0, 5);
  lease.write(rig.just_now()).set_word(at("3"), 1, 5);
  const gateway::Outputs stale = lease.write({rig.now - 1s, rig.now});
  stale.set(at("1"), 0x3);
  stale.set(at("2"), 0xF);
  stale.set_word(at("3"), 0, 0);
  stale.set_word(at("3"), 1, 9);
  stale.set_monitor_control(at("20"), 0xF);
  EXPECT_EQ(on("1"), 0x3);
  EXPECT_EQ(on("2"), 0);
  EXPECT_EQ(circuit.master().words().outputs[3], (asi::Channels{0, 5, 0, 0}));
  EXPECT_EQ(circuit.master().words().monitors[20].control, 0);
  EXPECT_TRUE(rig.log.has("dropped a write by Test host a, which had waited for up to 1000 ms"));
}

TEST_F(Leasing, AWriteThatHasBeenOvertakenDoesNotUndoTheLaterOff) {
  gateway::Lease first = circuit.claim(a, 1s);
  gateway::Lease second = circuit.claim(b, 1s);
  const Arrival early = rig.just_now();
  rig.run(100ms);
  second.write(rig.just_now()).set(at("1"), 0x1);
  first.write(early).set(at("1"), 0xF);
  first.write(early).set(at("2"), 0xF);
  EXPECT_EQ(on("1"), 0x1);
  EXPECT_EQ(on("2"), 0xF);
}

TEST_F(Leasing, OneOfAHostsLeasesTakesItsOwnOutputsAndItsLastTakesAll) {
  gateway::Lease first = drive(a, "1");
  gateway::Lease second = drive(a, "2");
  gateway::Lease other = circuit.claim(b, 1s);
  other.write(rig.just_now()).set_word(at("3"), 0, 5);
  first.end("has closed one");
  EXPECT_EQ(on("1"), 0);
  EXPECT_EQ(on("2"), 0xF);
  second.end("has closed the other");
  EXPECT_EQ(on("2"), 0);
  EXPECT_EQ(circuit.master().words().outputs[3][0], 0);
}

TEST_F(Leasing, EachDebtExcusesThreeSecondsFromItsOwnRequest) {
  gateway::Leases leases(a, 100ms, "fell silent");
  leases.write(circuit, rig.just_now()).set(at("1"), 0xF);
  const gateway::Leases::Debt hanging(leases, rig.just_now());
  EXPECT_EQ(on("1", 2900ms), 0xF);
  gateway::Leases::Debt(leases, rig.just_now()).pay();
  EXPECT_EQ(on("1", 120ms), 0);
}

TEST_F(Leasing, AbandonedOutputsDoNotHideBehindTheNextHost) {
  gateway::Lease gone = circuit.claim(a, asi::never);
  gone.write(rig.just_now()).set(at("1"), 0xF);
  gone.write(rig.just_now()).set(at("2"), 0xF);
  gone.abandon();
  const gateway::Lease next = drive(b, "2");
  EXPECT_EQ(on("1"), 0xF);
  circuit.clear_abandoned("Test", "the watchdog is on again");
  EXPECT_EQ(on("1"), 0);
  EXPECT_EQ(on("2"), 0xF);
}

TEST_F(Leasing, AStopHoldsWhileAnyHostsBitDoesAndOutlastsItsLease) {
  gateway::Lease first = circuit.claim(a, 1s);
  gateway::Lease second = circuit.claim(b, asi::never);
  set_flags(first, a, {.offline = true});
  set_flags(second, b, {.offline = true});
  EXPECT_EQ(circuit.offline_reason(), "a host has set the offline flag (Test host a, Test host b)");
  set_flags(second, b, {});
  rig.run(2s);
  EXPECT_TRUE(offline());
  first = circuit.claim(a, 1s);
  set_flags(first, a, {});
  EXPECT_FALSE(offline());
}

TEST_F(Leasing, ACommandLiftsEveryHoldAndAFallingBitNoOtherHostsCommand) {
  gateway::Lease lease = circuit.claim(a, asi::never);
  set_flags(lease, a, {.offline = true});
  circuit.set_offline(rig.sender(), false);
  set_flags(lease, a, {.offline = true});
  EXPECT_FALSE(offline());
  circuit.set_offline(rig.sender(), true);
  set_flags(lease, a, {});
  EXPECT_TRUE(offline());
}

TEST_F(Leasing, ALiftThatMayBeOlderThanAnotherHostsStopDoesNothing) {
  const Arrival during_a_stall{rig.now - 50ms, rig.now};
  circuit.set_offline({a, during_a_stall}, true);
  circuit.set_offline({b, during_a_stall}, false);
  EXPECT_TRUE(offline());
  circuit.set_offline({a, during_a_stall}, false);
  EXPECT_FALSE(offline());
}

TEST_F(Leasing, TheLosBitHoldsOnAFullDisk) {
  rig.commission();
  rig.disk.fill_disk();
  gateway::Lease lease = circuit.claim(a, asi::never);
  set_flags(lease, a, {.offline_on_any_error = true});
  rig.unplug("2");
  rig.run(100ms);
  EXPECT_EQ(circuit.master().phase(), asi::Phase::offline);
  set_flags(lease, a, {});
  rig.run(200ms);
  EXPECT_EQ(circuit.master().phase(), asi::Phase::normal);
}

TEST_F(Leasing, ProtectedModeStopsAnUnprojectedSlaveWhileTheDiskHangs) {
  gateway::Leases plc(a, asi::never, "");
  rig.on_step.emplace_back([&] { plc.write(circuit, rig.just_now()).set(at("1"), 0xF); });
  ASSERT_EQ(on("1"), 0xF);
  rig.disk_paused = true;
  circuit.set_mode(asi::Mode::protected_operation, [](const asi::Outcome&) {});
  EXPECT_EQ(on("1"), 0);
  EXPECT_EQ(on("1", 1s), 0);
  rig.disk.fill_disk();
  rig.disk_paused = false;
  EXPECT_EQ(on("1", 1s), 0xF) << "the command has failed, and says so";
}

TEST(Outcome, OwnsItsReason) {
  std::string text(100, 'x');
  const asi::Outcome outcome = asi::Outcome::refusal(text);
  text.assign(100, 'y');
  EXPECT_EQ(outcome.text(), std::string(100, 'x'));
}

TEST(Pulse, AfterAStallItVouchesForNothingUntilTheLoopHasCaughtUp) {
  gateway::Pulse pulse;
  for (asi::Time now{}; now <= 100ms; now += 10ms) {
    pulse.beat(now);
  }
  EXPECT_EQ(pulse.watched_until(109ms), 109ms);
  EXPECT_EQ(pulse.watched_until(2s), 100ms);
  for (asi::Time now = 2s; now < 2010ms; now += 1ms) {
    pulse.beat(now);
    ASSERT_EQ(pulse.watched_until(now), 100ms);
  }
  pulse.beat(2010ms);
  EXPECT_EQ(pulse.watched_until(2011ms), 2011ms);
}

}  // namespace
}  // namespace asigw::test

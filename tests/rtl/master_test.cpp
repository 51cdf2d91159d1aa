// The real master on the Verilog core.
#include "asi/change_address.hpp"
#include "rtl/rtl_master_rig.hpp"
#include "support/transfer_rig.hpp"

namespace asigw::test {
namespace {

std::uint8_t pattern(asi::SlaveAddress address) {
  return static_cast<std::uint8_t>(address.index() % 7 + 1);
}

void switch_all_on(RtlMasterRig& rig) {
  for (const auto address : rig.image().active) {
    rig.master.set_output(address, pattern(address));
  }
  rig.run(21ms);
}

TEST(MasterOnTheCore, ExchangesDataWith62SlavesAndReaddressesOne) {
  RtlMasterRig rig(full_circuit("7A70", true));
  rig.settle();
  EXPECT_EQ(rig.image().detected, asi::SlaveList::operating());
  EXPECT_EQ(rig.image().active.size(), 62);
  switch_all_on(rig);
  for (const auto address : asi::SlaveList::operating()) {
    EXPECT_EQ(rig.device(address.to_string()).outputs(), pattern(address));
    EXPECT_EQ(rig.image().inputs[address], pattern(address)) << address.to_string();
  }
  EXPECT_EQ(rig.master.cycle_time(), 32 * 154us);

  // A full circuit has no free address, so one slave has to make room.
  rig.unplug("20B");
  rig.run_until([&] { return !rig.image().detected.has(at("20B")); });
  const sim::Slave& moved = rig.device("7A");
  EXPECT_EQ(rig.perform<asi::ChangeAddress>(at("7A"), at("20B")).code, asi::Code::ok);
  rig.run_until([&] { return rig.image().active.has(at("20B")); });
  rig.master.set_output(at("20B"), 5);
  rig.run(21ms);
  EXPECT_EQ(moved.address(), at("20B"));
  EXPECT_EQ(moved.outputs(), 5);
  EXPECT_EQ(rig.image().inputs[at("20B")], 5);
  EXPECT_EQ(rig.image().active, asi::SlaveList::operating() - list("7A"));
}

TEST(MasterOnTheCore, Cycles31SlavesWithin5MsWokenOnlyByTheInterrupt) {
  RtlMasterRig rig(full_circuit("70FF"));
  rig.settle();
  rig.run(10ms);
  auto& requests = rig.core.wire().monitor.requests;
  requests.clear();
  rig.run(30ms);
  ASSERT_GT(requests.size(), 190U);
  int cycles = 0;
  for (std::size_t n = 0; n + 32 < requests.size(); ++n) {
    if (requests[n].bits.starts_with("00000010")) {  // data for slave 1
      EXPECT_EQ(requests[n + 32].bits, requests[n].bits);
      // An inclusion call to a vacant address waits out the time-out.
      const auto cycle = requests[n + 32].start - requests[n].start;
      EXPECT_TRUE(cycle == 32 * 154us || cycle == 31 * 154us + 162us) << cycle.count();
      ++cycles;
    }
  }
  EXPECT_GE(cycles, 5);
}

TEST(MasterOnTheCore, AFrozenHostLeavesNoGapUntilTheWatchdogAndThenEveryOutputIsOff) {
  auto slaves = full_circuit("7A70", true);
  std::ranges::transform(slaves, slaves.begin(), without_watchdog);
  RtlMasterRig rig(slaves);
  rig.settle();
  switch_all_on(rig);
  const auto count_on = [&] {
    return std::ranges::count_if(rig.core.cable().slaves(rig.now),
                                 [](const sim::Slave& device) { return device.outputs() != 0; });
  };
  auto& requests = rig.core.wire().monitor.requests;
  requests.clear();
  const asi::Time last_poll = rig.now;

  rig.freeze_host(99'900us);
  EXPECT_EQ(count_on(), 62);
  rig.freeze_host(30ms);
  EXPECT_EQ(count_on(), 0);
  for (std::size_t n = 1; n < requests.size(); ++n) {
    ASSERT_EQ(requests[n].start - requests[n - 1].start, 154us) << n;
  }
  const Nanoseconds first_off_call = requests.back().start - 61 * 154us - last_poll;
  EXPECT_GE(first_off_call, 100ms);
  EXPECT_LE(first_off_call, 100ms + 160us);

  rig.step();
  EXPECT_EQ(rig.offline_causes, std::vector{asi::OfflineCause::line_watchdog});
  rig.settle();
  rig.run(11ms);
  EXPECT_EQ(rig.image().active.size(), 62);
  EXPECT_EQ(count_on(), 0);
}

TEST(MasterOnTheCore, RestartsTheCircuitAfterTheCoreWasReset) {
  RtlMasterRig rig({without_watchdog(slave("1", "70FF"))});
  rig.settle();
  switch_all_on(rig);
  ASSERT_NE(rig.device("1").outputs(), 0);
  rig.step();
  const std::uint64_t cycles = rig.master.counters().cycles;
  rig.core.reset();
  rig.step();
  EXPECT_EQ(rig.master.counters().cycles, cycles);
  EXPECT_EQ(rig.master.phase(), asi::Phase::offline);
  rig.settle();
  EXPECT_EQ(rig.image().active, list("1"));
  EXPECT_EQ(rig.device("1").outputs(), 0);

  // The interrupt works again: it comes well before the next routine poll.
  const asi::Time before = rig.now;
  rig.step();
  EXPECT_LT(rig.now - before, 5ms);
}

TEST(MasterOnTheCore, AnS73ChannelUpdatesInSevenCycles) {
  // At the first address, where the host has the least time, and with no pauses to help it.
  asi::MasterOptions options = provisional();
  options.min_cycle_time = {};
  RtlMasterRig rig({slave("1", "73FC"), slave("2", "70FF"), slave("3", "70FF")}, options);
  rig.settle();
  EXPECT_EQ(cycles_between_updates(rig, "1", 5), std::vector<long>(5, 7));
}

TEST(MasterOnTheCore, ARepeatDoesNotWaitForTheSendPause) {
  RtlMasterRig rig({slave("1", "70FF")});
  rig.settle();
  rig.run(5ms);
  ASSERT_EQ(rig.master.cycle_time(), 2 * 654us);
  rig.device("1").drop(1);
  rig.run_until([&] { return rig.master.cycle_time() != 2 * 654us; });
  EXPECT_EQ(rig.master.cycle_time(), 2 * 654us + 162us);
}

}  // namespace
}  // namespace asigw::test

#include <gtest/gtest.h>

#include <algorithm>

#include "asi/single_call.hpp"
#include "support/master_rig.hpp"

namespace asigw::test {
namespace {

using asi::Phase;
using asi::Slot;

long count_calls(const MasterRig& rig, Slot slot) {
  return std::ranges::count(rig.trace, slot, &asi::Result::slot);
}

long count_data_calls(const MasterRig& rig, std::string_view address) {
  return std::ranges::count_if(rig.trace, [&](const asi::Result& result) {
    return result.slot == Slot::data && result.address == at(address);
  });
}

TEST(StartUp, PassesThroughEachPhaseInOrder) {
  MasterRig rig({slave("1", "70FF"), slave("5B", "0A70")});
  std::vector<Phase> phases{rig.master.phase()};
  rig.run_until([&] {
    if (phases.back() != rig.master.phase()) {
      phases.push_back(rig.master.phase());
    }
    return phases.back() == Phase::normal;
  });
  EXPECT_EQ(phases,
            (std::vector{Phase::offline, Phase::detection, Phase::activation, Phase::normal}));
  EXPECT_EQ(rig.image().detected, list("1 5B"));
  EXPECT_EQ(rig.image().active, list("1 5B"));
  EXPECT_EQ(rig.image().profiles[at("5B")], profile("0AF0"));
  EXPECT_EQ(rig.image().profiles[at("2")], profile("FFFF"));
}

TEST(StartUp, StaysInDetectionUntilASlaveAnswers) {
  MasterRig rig({});
  rig.run(1s);
  EXPECT_EQ(rig.master.phase(), Phase::detection);
  EXPECT_TRUE(rig.master.settled());
  rig.plug(slave("7", "00FF"));
  rig.run(1s);
  EXPECT_EQ(rig.master.phase(), Phase::normal);
}

TEST(StartUp, SendsThePermanentParameterAndReadsTheCodesAgainWithOutputsOff) {
  asi::Projection projection;
  projection.parameters[at("4")] = 0x5;
  MasterRig rig({slave("4", "70FF")}, {}, projection);
  rig.master.set_output(at("4"), 0xF);
  rig.settle();
  std::vector<std::uint8_t> infos;
  for (const auto& result : rig.trace) {
    if (result.address == at("4")) {
      infos.push_back(result.request.info);
    }
  }
  EXPECT_EQ(infos, (Bytes{0b10000, 0b10001, 0b10010, 0b10011, 0b10101,  //
                          0b10000, 0b01111, 0b10001, 0b01111, 0b10010, 0b01111, 0b10011}));
  EXPECT_EQ(rig.device("4").parameter(), 0x5);
}

TEST(StartUp, SlaveAtZeroIsDetectedButNeverActivated) {
  MasterRig rig({slave("0", "70FF"), slave("1", "70FF")});
  rig.scan();
  EXPECT_EQ(rig.image().detected, list("0 1"));
  EXPECT_EQ(rig.image().active, list("1"));
  EXPECT_TRUE(rig.flag(asi::ec::slave_at_zero));
}

TEST(StartUp, Version20SlaveGetsFForBothExtendedCodesAndHasNoPeripheralFault) {
  auto old = slave("3", "10FF");
  old.legacy = true;
  MasterRig rig({old});
  rig.device("3").set_peripheral_fault(true);
  rig.scan();
  EXPECT_EQ(rig.image().active, list("3"));
  EXPECT_EQ(rig.image().profiles[at("3")], profile("10FF"));
  EXPECT_EQ(rig.image().peripheral_faults, list(""));
}

TEST(Cycle, ThirtyOneSlavesTake32Transactions) {
  MasterRig rig(full_circuit("70FF"));
  rig.run(300ms);
  EXPECT_EQ(rig.master.cycle_time(), 32 * 154us);
}

TEST(Cycle, SixtyTwoSlavesEachExchangeTheirOwnData) {
  MasterRig rig(full_circuit("7A70", true));
  rig.settle();
  EXPECT_LT(rig.now, 250ms);
  for (const auto address : asi::SlaveList::operating()) {
    rig.master.set_output(address, static_cast<std::uint8_t>(address.index() % 7 + 1));
  }
  rig.run(20ms);
  EXPECT_EQ(rig.image().active.size(), 62);
  EXPECT_EQ(rig.master.cycle_time(), 32 * 154us);
  for (const auto address : asi::SlaveList::operating()) {
    EXPECT_EQ(rig.image().inputs[address], address.index() % 7 + 1) << address.to_string();
  }
}

TEST(Cycle, APairAlternatesAndALoneBSlaveIsPolledEveryCycle) {
  MasterRig rig({slave("2A", "0A70"), slave("2B", "0A70"), slave("3B", "0A70")});
  rig.commission();
  rig.step();
  rig.trace.clear();
  rig.run_until([&] { return count_calls(rig, Slot::inclusion) == 100; });
  EXPECT_EQ(count_data_calls(rig, "2A"), 50);
  EXPECT_EQ(count_data_calls(rig, "2B"), 50);
  EXPECT_EQ(count_data_calls(rig, "3B"), 100);
}

TEST(Cycle, HasAtMostOneManagementAndExactlyOneInclusionCall) {
  MasterRig rig({slave("1", "70FF"), slave("2", "70FF")});
  rig.commission();
  rig.trace.clear();
  for (int n = 0; n < 3; ++n) {
    rig.master.submit(std::make_unique<asi::WriteParameter>(at("1"), n),
                      [](const asi::Outcome&) {});
  }
  rig.run(20ms);
  std::string slots;
  for (const auto& result : rig.trace) {
    slots += "DMI"[static_cast<int>(result.slot)];
  }
  EXPECT_NE(slots.find("IDDMIDDMIDDMIDDIDDI"), std::string::npos) << slots;
}

TEST(Cycle, AShortCycleIsPaddedByPausesOfAtMost500Microseconds) {
  MasterRig one({slave("1", "70FF")});
  one.run(200ms);
  EXPECT_EQ(one.master.cycle_time(), 2 * 654us);
  MasterRig fast({slave("1", "70FF")}, {.min_cycle_time = {}});
  fast.run(200ms);
  // The inclusion call finds nobody, and waits out the response time-out.
  EXPECT_EQ(fast.master.cycle_time(), 154us + 162us);
}

TEST(Cycle, AnOutputGoesOutInItsSlavesNextSlot) {
  MasterRig rig(full_circuit("70FF"));
  rig.commission();
  rig.step();
  rig.run(10 * 154us);
  rig.master.set_output(at("20"), 0x9);
  rig.run(11 * 154us);
  EXPECT_EQ(rig.device("20").outputs(), 0x9);
  EXPECT_EQ(rig.image().inputs[at("20")], 0x9);
}

TEST(Cycle, PortsThatAreOnlyOutputsReadAsZero) {
  MasterRig rig({slave("1", "30FF", 0b0001), slave("2", "80FF")});
  rig.commission();
  EXPECT_EQ(rig.image().inputs[at("1")], 0b0001);
  EXPECT_EQ(rig.image().inputs[at("2")], 0);
}

TEST(Cycle, ALateHostLeavesNoGap) {
  MasterRig rig(full_circuit("70FF"));
  rig.commission();
  rig.step();
  rig.trace.clear();
  rig.now += 500 * 154us + 100us;  // a call to a vacant address takes 8 us longer
  rig.master.poll(rig.now);
  EXPECT_EQ(rig.trace.size(), 500);
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
}

TEST(Retry, OneLostCallIsRepeatedInTheSameCycleAndCounted) {
  MasterRig rig({slave("1", "70FF", 5), slave("2", "70FF")});
  rig.commission();
  rig.step();
  rig.trace.clear();
  rig.device("1").drop(1);
  rig.run_until([&] { return count_calls(rig, Slot::inclusion) == 1; });
  ASSERT_EQ(rig.trace.size(), 4);
  EXPECT_FALSE(rig.trace[0].ok());
  EXPECT_TRUE(rig.trace[1].ok() && rig.trace[1].repeat && rig.trace[1].address == at("1"));
  EXPECT_EQ(rig.master.counters().failed_calls[at("1")], 1);
}

TEST(Retry, FiveLostCallsKeepTheSlaveAndItsInputs) {
  MasterRig rig({slave("1", "70FF", 5)});
  rig.commission();
  rig.device("1").drop(5);
  for (int n = 0; n < 10; ++n) {
    rig.step();
    ASSERT_EQ(rig.image().inputs[at("1")], 5);
  }
  EXPECT_EQ(rig.master.counters().failed_calls[at("1")], 5);
  EXPECT_EQ(rig.master.corrupted(), list(""));
}

TEST(Retry, ThreeFailedCyclesRemoveTheSlaveAndZeroItsInputs) {
  MasterRig rig({slave("1", "70FF", 5), slave("2", "70FF")});
  rig.commission();
  rig.device("1").drop(6);
  rig.run_until([&] { return rig.master.counters().failed_calls[at("1")] == 6; });
  EXPECT_EQ(rig.image().detected, list("2"));
  EXPECT_EQ(rig.image().active, list("2"));
  EXPECT_EQ(rig.image().inputs[at("1")], 0);
  rig.run(50ms);
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
  EXPECT_EQ(rig.master.corrupted(), list("1"));
}

TEST(Retry, ASlaveThatHearsButCannotAnswerIsSwitchedOffAndStaysMissing) {
  MasterRig rig({without_watchdog(slave("1", "70FF")), slave("2", "70FF")});
  rig.commission();
  rig.master.set_output(at("1"), 0xF);
  rig.run(10ms);
  rig.device("1").corrupt(1'000'000);
  rig.run(20ms);
  for (int n = 0; n < 500; ++n) {
    rig.step();
    ASSERT_EQ(rig.device("1").outputs(), 0);
    ASSERT_FALSE(rig.flag(asi::ec::config_ok));
  }
}

TEST(HotPlug, ANewSlaveJoinsWithoutARestart) {
  MasterRig rig({slave("1", "70FF")});
  rig.settle();
  rig.plug(slave("30B", "0A70", 3));
  rig.scan();
  EXPECT_EQ(rig.image().active, list("1 30B"));
  EXPECT_EQ(rig.image().inputs[at("30B")], 3);
  EXPECT_TRUE(rig.offline_causes.empty());
}

TEST(HotPlug, AReturningSlaveGetsTheActualParameterAndItsOutputs) {
  MasterRig rig({slave("1", "70FF"), slave("2", "70FF")});
  rig.commission();
  const auto outcome = rig.perform<asi::WriteParameter>(at("1"), 0x3);
  EXPECT_EQ(outcome.reply, 0x3);
  rig.master.set_output(at("1"), 0x6);
  rig.unplug("1");
  rig.scan();
  rig.plug(slave("1", "70FF"));
  rig.scan();
  EXPECT_EQ(rig.device("1").parameter(), 0x3);
  EXPECT_EQ(rig.device("1").outputs(), 0x6);
}

TEST(DataExchangeFlag, OffClearsOutputsAndSendsReadIdUntilItIsOnAgain) {
  MasterRig rig({without_watchdog(slave("1", "70FF", 2)), slave("2", "70FF")});
  rig.commission();
  rig.master.set_output(at("1"), 0xF);
  rig.master.set_output(at("2"), 0xF);
  rig.run(10ms);
  rig.master.set_data_exchange(false);
  rig.run(500ms);
  EXPECT_EQ(rig.device("1").outputs(), 0);
  EXPECT_FALSE(rig.device("2").unlocked());
  EXPECT_EQ(rig.image().active, list("1 2"));
  const auto last =
      std::ranges::find(rig.trace.rbegin(), rig.trace.rend(), Slot::data, &asi::Result::slot);
  EXPECT_EQ(last->request, asi::call::command(last->address, asi::Command::read_id));

  rig.master.set_data_exchange(true);
  rig.run(35ms);
  EXPECT_EQ(rig.device("2").outputs(), 0xF);
  EXPECT_EQ(rig.image().inputs[at("1")], 2);
  EXPECT_EQ(rig.master.corrupted(), list(""));
}

}  // namespace
}  // namespace asigw::test

// The simulated chips against their data sheets, and the master against each of them.
#include "support/chips.hpp"

#include "asi/change_address.hpp"
#include "asi/single_call.hpp"
#include "support/transfer_rig.hpp"

namespace asigw::test {
namespace {

/// One slave with no master. Requests are given as their control bit, address and information.
struct Bench {
  explicit Bench(sim::Chip chip)
      : device({.address = at("5"), .profile = profile("70FF"), .chip = chip}) {}

  /// The four bits of the answer, or -1.
  int ask(bool control, std::uint8_t number, std::uint8_t info) {
    const auto frame = device.hear({.control = control, .number = number, .info = info}, now);
    return frame ? *frame >> 2 & 0xF : -1;
  }
  int status(std::uint8_t number) { return ask(true, number, 0b11110); }
  void drive() {
    ask(false, 5, 0b11111);
    ask(false, 5, 0b00000);
  }
  void move_to_9() {
    ask(true, 5, 0);
    ask(false, 0, 9);
  }

  sim::Slave device;
  asi::Time now{};
};

TEST(ChipModel, ASap5ShowsS3DuringAHealthyWriteAndAnAsi4uTakesThreeTimes12AndAHalfMs) {
  Bench sap5(sim::Chip::sap5);
  sap5.move_to_9();
  sap5.now = 89ms;
  EXPECT_EQ(sap5.status(9), 0b1001);
  sap5.now = 90ms;
  EXPECT_EQ(sap5.status(9), 0);

  Bench asi4u(sim::Chip::asi4u);
  asi4u.move_to_9();
  asi4u.now = 37ms;
  EXPECT_EQ(asi4u.status(9), 0b0001);
  asi4u.now = 38ms;
  EXPECT_EQ(asi4u.status(9), 0);
}

TEST(ChipModel, S0StaysSetAfterTheAddressIsDeletedAndOnlyAnAsi4uSwitchesOffThen) {
  for (const auto& [chip, outputs] : {std::pair{sim::Chip::sap5, 0xF}, {sim::Chip::asi4u, 0}}) {
    Bench bench(chip);
    bench.drive();
    bench.ask(true, 5, 0);
    bench.now = 1s;
    EXPECT_EQ(bench.status(0), 0b0001);
    EXPECT_EQ(bench.device.outputs(), outputs) << "no watchdog runs at address 0";
  }
}

TEST(ChipModel, EachHasItsOwnWatchdog) {
  for (const auto& [chip, time] :
       {std::pair{sim::Chip::sap5, 94'200us}, {sim::Chip::asi4u, 40'960us}}) {
    Bench bench(chip);
    bench.drive();
    bench.device.advance(time - 1us);
    EXPECT_EQ(bench.device.outputs(), 0xF);
    bench.device.advance(time);
    EXPECT_EQ(bench.device.outputs(), 0);
  }
}

TEST(ChipModel, ASap5WhoseWriteWasCutStartsAtZeroWithCodesFUntilItIsWrittenAgain) {
  Bench bench(sim::Chip::sap5);
  bench.move_to_9();
  bench.device.power_up(45ms);
  bench.now = 47ms;
  EXPECT_EQ(bench.status(0), -1);
  bench.now = 48ms;
  EXPECT_EQ(bench.status(0) & 0b1000, 0b1000);
  EXPECT_EQ(bench.device.profile(), profile("FFFF"));
  bench.ask(false, 0, 9);
  bench.device.power_up(200ms);
  EXPECT_EQ(bench.device.address(), at("9"));
  EXPECT_EQ(bench.device.profile(), profile("70FF"));
}

struct Chips : testing::TestWithParam<ChipCase> {
  MasterRig& start(const std::vector<sim::SlaveSpec>& slaves, asi::MasterOptions options = {}) {
    rig.emplace(GetParam().fit(slaves), options).commission();
    return *rig;
  }
  sim::Slave& plug(const sim::SlaveSpec& spec) { return rig->plug(GetParam().fit(spec)); }
  asi::Outcome move(std::string_view from, std::string_view to) {
    return rig->perform<asi::ChangeAddress>(at(from), at(to));
  }
  void cycle_power() {
    rig->set_faults({.power_failure = true});
    rig->run(20ms);
    rig->set_faults({});
  }
  void list_all_in_the_los() {
    rig->change([](asi::Projection& p) { p.offline_on_error = asi::SlaveList::operating(); });
  }
  /// Hosts write all outputs on at each step.
  void run_with_outputs_on(
      asi::Time duration, const std::function<void()>& check = [] {}) {
    for (const asi::Time end = rig->now + duration; rig->now < end && !HasFailure();) {
      for (const asi::SlaveAddress address : asi::SlaveList::operating()) {
        rig->master.set_output(address, 0xF);
      }
      rig->step(std::min(end, rig->now + 1ms));
      check();
    }
  }
  /// By the cable's own record, which misses no pulse.
  bool ever_drove(std::string_view codes) {
    rig->core.cable().slaves(rig->now);
    const sim::OutputRecord& record = rig->core.cable().output_changes();
    for (std::uint64_t n = record.oldest(); n < record.count(); ++n) {
      if (record[n].profile == profile(codes) && record[n].outputs != 0) {
        return true;
      }
    }
    return false;
  }

  std::optional<MasterRig> rig;
};

TEST_P(Chips, AnAddressIsStoredHoweverShortTheCycle) {
  for (const asi::Time cycle : {0us, 3000us}) {
    start({slave("1", "70FF")}, {.min_cycle_time = cycle});
    EXPECT_EQ(move("1", "9").code, asi::Code::ok);
    cycle_power();
    rig->scan();
    EXPECT_EQ(rig->image().detected, list("9"));
  }
}

TEST_P(Chips, ASlaveMovesBetweenAAndBThoughS0StaysSet) {
  start({slave("5A", "7A70"), slave("6A", "7A70"), slave("6B", "7A70")}, {.min_cycle_time = {}});
  EXPECT_EQ(move("5A", "5B").code, asi::Code::ok);
  EXPECT_EQ(move("6B", "7A").code, asi::Code::ok);
  cycle_power();
  rig->scan();
  EXPECT_EQ(rig->image().detected, list("5B 6A 7A"));
}

TEST_P(Chips, AFailureSaysWhereTheSlaveNowIs) {
  using sim::Defect;
  for (const auto& [defect, place] : {std::pair{Defect::no_delete, "5A"},
                                      {Defect::no_address, "0"},
                                      {Defect::no_id1_write, "0"},
                                      {Defect::no_id1_read, "0"}}) {
    start({slave("5A", "7A70")});
    sim::Slave& device = rig->device("5A");
    device.set_defect(defect);
    const asi::Outcome outcome = move("5A", "9B");
    ASSERT_EQ(device.address(), at(place));
    EXPECT_TRUE(outcome.text().ends_with("it is now at address " + at(place).to_string()))
        << outcome.text();
  }
}

TEST_P(Chips, ANewSlaveThatIsPluggedInDuringAMoveIsNotTakenAlong) {
  for (const bool swapped : {false, true}) {
    start({slave("3A", "7A70")});
    std::optional<asi::Outcome> outcome;
    rig->master.submit(std::make_unique<asi::ChangeAddress>(at("3A"), at("4B")),
                       [&](const asi::Outcome& result) { outcome = result; });
    rig->run_until([&, &moved = rig->device("3A")] { return moved.memory().storing(); });
    if (swapped) {
      rig->unplug("0");
    }
    const sim::Slave& newcomer = plug(slave("0", swapped ? "0AF0" : "80FF"));
    rig->run_until([&] { return outcome.has_value(); });
    EXPECT_EQ(newcomer.address(), at("0"));
    EXPECT_NE(outcome->text().find(swapped ? "it does not answer at" : "seems to share address 0"),
              std::string::npos)
        << outcome->text();
  }
}

TEST_P(Chips, ARestartInTheMiddleOfAWriteDoesNotDamageTheMemory) {
  start({slave("1", "70FF")});
  const sim::Slave& device = rig->device("1");
  rig->master.submit(std::make_unique<asi::ChangeAddress>(at("1"), at("9")), [](const auto&) {});
  rig->run_until([&] { return device.memory().storing(); });
  rig->run(6ms);
  rig->master.restart();
  rig->scan();
  EXPECT_FALSE(device.memory().damaged());
  ASSERT_EQ(rig->reports.size(), 1);
  EXPECT_TRUE(rig->reports[0].ends_with("it is now at address 9A")) << rig->reports[0];
}

TEST_P(Chips, AWriteThatWasCutUnderAnEarlierMasterIsMendedAndTheSlaveAddressed) {
  start({slave("1", "70FF"), slave("9", "70FF")});
  rig->unplug("9");
  sim::Slave& spare = plug(slave("0", "70FF"));
  spare.hear({.number = 0, .info = 9}, rig->now);
  rig->now += *GetParam().fit(sim::SlaveSpec{}).store_time / 2;
  spare.power_up(rig->now);
  ASSERT_TRUE(spare.memory().damaged());
  rig->scan();
  EXPECT_EQ(rig->master.execution_flags(), 0x0125);
}

TEST_P(Chips, ALateSlaveOfTheLosIsAwaitedWithEveryOutputOff) {
  auto late = slave("2", "70FF");
  late.ready_after = 203ms;
  start({slave("1", "70FF"), late});
  list_all_in_the_los();
  cycle_power();
  run_with_outputs_on(203ms, [&] { EXPECT_FALSE(rig->flag(asi::ec::config_ok)); });
  EXPECT_EQ(rig->master.awaited(), list("2"));
  EXPECT_FALSE(ever_drove("70FF"));
  run_with_outputs_on(100ms);
  EXPECT_EQ(rig->master.execution_flags(), 0x0125);
  EXPECT_EQ(rig->device("1").outputs() & rig->device("2").outputs(), 0xF);
}

TEST_P(Chips, OneThatStaysAwayLatchesTheCircuitAfterTheStartUpTime) {
  for (const asi::Time time : {0ms, 1000ms, 2500ms}) {
    start({slave("1", "70FF"), slave("2", "70FF")}, {.start_up_time = time});
    list_all_in_the_los();
    cycle_power();
    rig->unplug("2");
    const asi::Time powered = rig->now;
    rig->run_until([&] { return !rig->master.offline_culprits().empty(); });
    EXPECT_GE(rig->now - powered, time);
    EXPECT_LT(rig->now - powered, time + 100ms);
    EXPECT_EQ(rig->master.offline_culprits(), list("2"));
  }
}

TEST_P(Chips, ALateSlaveOutsideTheLosHoldsUpNobody) {
  auto late = slave("2", "70FF");
  late.ready_after = 500ms;
  start({slave("1", "70FF"), late});
  cycle_power();
  run_with_outputs_on(100ms);
  EXPECT_EQ(rig->device("1").outputs(), 0xF);
}

TEST_P(Chips, AStrangerThatCameWhileDataExchangeWasOffIsNeverDriven) {
  for (const char* codes : {"80FF", "7FFF", "703F", "70FE"}) {
    start(full_circuit("70FF"));
    run_with_outputs_on(20ms);
    rig->master.set_data_exchange(false);
    rig->run(200ms);
    rig->unplug("30");
    plug(without_watchdog(slave("30", codes)));
    rig->master.set_data_exchange(true);
    run_with_outputs_on(1s);
    EXPECT_FALSE(ever_drove(codes)) << codes;
    EXPECT_EQ(rig->master.delta(), list("30"));
    EXPECT_EQ(rig->device("29").outputs(), 0xF);
  }
}

TEST_P(Chips, NorIsOneThatComesAtAnyMomentOfTheStart) {
  for (const auto& [address, codes, other] :
       {std::tuple{"1", "70FF", "80FF"}, {"1", "70FF", "70FE"}, {"1B", "7A70", "7A72"}}) {
    for (asi::Time moment{}; moment < 60ms && !HasFailure(); moment += 150us) {
      start({slave(address, codes), slave("2", "00FF")});
      rig->master.restart();
      run_with_outputs_on(moment);
      rig->unplug(address);
      plug(without_watchdog(slave(address, other)));
      run_with_outputs_on(400ms);
      EXPECT_FALSE(ever_drove(rig->device(address).profile().to_string())) << moment.count();
      EXPECT_EQ(rig->master.delta(), list(address)) << moment.count();
    }
  }
}

TEST_P(Chips, NorOneThatAHostsParameterUnlocksBeforeItsPredecessorIsMissed) {
  start(full_circuit("70FF"));
  run_with_outputs_on(20ms);
  rig->master.submit(std::make_unique<asi::WriteParameter>(at("9"), 7), [](const auto&) {});
  rig->unplug("9");
  plug(without_watchdog(slave("9", "80FF")));
  run_with_outputs_on(1s);
  EXPECT_EQ(rig->device("9").parameter(), 0xF) << "it has been reset";
  EXPECT_FALSE(ever_drove("80FF"));
  EXPECT_EQ(rig->master.delta(), list("9"));
}

TEST_P(Chips, AFullCircuitStartsWithin250MsWhateverTheDelay) {
  for (const asi::Time delay : {0us, 25us}) {
    MasterRig full(GetParam().fit(full_circuit("7A70", true)));
    full.core.cable().set_wiring({.delay = delay});
    full.settle();
    EXPECT_LT(full.now, 250ms);
    full.scan();
    EXPECT_EQ(full.image().active.size(), 62);
    EXPECT_EQ(full.master.counters().failed_calls.values(), asi::Counters().failed_calls.values());
  }
}

TEST_P(Chips, AProjectedSlaveThatIsNotDrivenIsAnErrorThatDoesNotTripTheLos) {
  start({slave("1", "70FF"), slave("2", "7A77")});
  list_all_in_the_los();
  cycle_power();
  run_with_outputs_on(2s);
  EXPECT_EQ(rig->master.execution_flags(), 0x0124);
  EXPECT_EQ(rig->master.delta(), list("2"));
  EXPECT_EQ(rig->device("1").outputs(), 0xF);
  EXPECT_FALSE(ever_drove("7A77"));
}

TEST_P(Chips, AListOfCodingsLetsOnlyThoseOntoTheLine) {
  asi::MasterOptions options;
  ASSERT_TRUE(options.transfers.provisional_codings.allow("S-7.A.7"));
  start({slave("1", "7A77"), slave("2", "7A7A"), slave("3", "73FE")}, options);
  run_with_outputs_on(50ms);
  EXPECT_EQ(rig->device("1").outputs(), 0xF);
  EXPECT_EQ(rig->master.delta(), list("2 3"));
}

TEST_P(Chips, WithoutADetectorTwoTypesAtOneAddressAreAProbableDuplicate) {
  start({slave("1", "70FF"), slave("5", "70FF")});
  rig->core.cable().set_wiring({.collision_detector = false});
  plug(slave("5", "00FF"));
  rig->run(5s);
  EXPECT_EQ(rig->image().garbled, list("5"));
  rig->unplug("5");
  rig->scan();
  EXPECT_EQ(rig->image().garbled, list(""));
  EXPECT_EQ(rig->master.execution_flags(), 0x0125);
}

TEST_P(Chips, SilentAndCorruptCallsAreCountedApartAndTogether) {
  start({slave("1", "70FF")});
  rig->device("1").drop(2);
  rig->run(20ms);
  rig->device("1").corrupt(3);
  rig->run(20ms);
  const asi::Counters& counters = rig->master.counters();
  EXPECT_EQ(counters.silent_calls[at("1")], 2);
  EXPECT_EQ(counters.corrupt_calls[at("1")], 3);
  EXPECT_EQ(counters.failed_calls[at("1")], 5);
}

TEST_P(Chips, AnAnswerIsTakenUpToTheTimeOut) {
  for (const auto& [delay, found] : {std::pair{57us, "1"}, {58us, ""}}) {
    MasterRig far({GetParam().fit(slave("1", "70FF"))});
    far.core.cable().set_wiring({.delay = delay});
    far.scan();
    EXPECT_EQ(far.image().active, list(found));
  }
}

INSTANTIATE_TEST_SUITE_P(Each, Chips, each_chip());

}  // namespace
}  // namespace asigw::test

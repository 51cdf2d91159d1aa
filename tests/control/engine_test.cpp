#include "controller.hpp"
#include "workshop/control_desk.hpp"

namespace asigw::test {
namespace {

using Answer = Controller::Answer;

const Plant machine = {
    {without_watchdog(slave("1", "70FF", 0b0101)),
     slave("2", "00FF", 3),
     slave("3", "73F5"),
     {.address = at("4"), .profile = profile("73FD"), .analog_inputs = {0xFFF9, 9}}}};

struct Running : testing::Test {
  Running() { rig.commission(); }
  unsigned driven() {
    rig.run(20ms);
    return rig.device("1").outputs();
  }
  void plc_writes(std::uint8_t value) {
    plc.write(rig.circuit(), rig.just_now()).set(at("1"), value);
  }

  GatewayRig rig{machine};
  Controller program{rig};
  std::array<std::uint8_t, 128>& flags = rig.gateway.shared().flag_memory;
  gateway::Leases plc{{"Test", "plc"}, asi::never, "fell silent"};
};

TEST_F(Running, ThereIsOneCallInEachCycleWithTheImage) {
  asigw_image seen{};
  program.cycle = [&](Answer& a) { seen = a.image; };
  flags[127] = 0x5A;
  program.start();
  const asigw_image before = seen;
  const std::uint64_t line_cycles = rig.circuit().master().counters().cycles;
  rig.run(1s);
  EXPECT_EQ(seen.cycle - before.cycle, rig.circuit().master().counters().cycles - line_cycles);
  EXPECT_NEAR(static_cast<double>(seen.time_us - before.time_us), 1e6, 4e3);
  EXPECT_EQ(seen.circuit_count, 1);
  EXPECT_EQ(seen.circuits[0].inputs[1], 0b0101);
  EXPECT_EQ(seen.circuits[0].analog_inputs[4][0], -7);
  EXPECT_EQ(seen.circuits[0].active, 0b11110U);
  EXPECT_EQ(seen.circuits[0].execution_flags, 0x0125U);
  EXPECT_EQ(seen.flags[127], 0x5A);
}

TEST_F(Running, ItDrivesOnlyWhatItClaimsAndTheHostTheRest) {
  program.start();
  EXPECT_EQ(driven(), 0b0001U);
  plc_writes(0b0110);
  EXPECT_EQ(driven(), 0b0111U);
  plc.end("has gone");
  EXPECT_EQ(rig.circuit().master().image().outputs[at("1")], 0b0001) << "without a glitch";
  program.cycle = [](Answer& a) { a.image.circuits[0].outputs[1] = 0; };
  plc_writes(0b1001);
  EXPECT_EQ(driven(), 0b1000U);
}

TEST_F(Running, AnAnswerThatWaitedThroughAStallSwitchesNothingOn) {
  program.cycle = [](Answer&) {};
  program.start();
  program.loop_busy = true;
  program.cycle = [](Answer& a) { a.image.circuits[0].outputs[1] = 0xF; };
  rig.run(5ms);
  // As with a line watchdog that is longer than the stall.
  for (int n = 0; n < 200; ++n) {
    rig.drivers[0].poll(rig.now += 10ms);
  }
  rig.gateway.poll();
  EXPECT_EQ(rig.circuit().master().image().outputs[at("1")], 0);
  program.loop_busy = false;
  rig.run(300ms);
  EXPECT_TRUE(
      rig.log.has("is halted and its outputs are off: the gateway did not call it in time"));
  EXPECT_EQ(program.inits, 2);
}

TEST_F(Running, AStartThatHasWaitedLongForTheDiskIsRefused) {
  ASSERT_EQ(program.load(), "");
  rig.disk_paused = true;
  std::optional<asi::Outcome> outcome;
  program.model().set_flags(rig.just_now(), 0xFF, flag::run | flag::auto_start,
                            [&](const asi::Outcome& o) { outcome = o; });
  rig.run(3s);
  rig.disk_paused = false;
  rig.run(300ms);
  EXPECT_FALSE(outcome.value_or(asi::Outcome{}).ok());
  EXPECT_EQ(driven(), 0U);
}

TEST_F(Running, NoLongerIgnoringErrorsDoesNotWaitForTheDisk) {
  rig.unplug("2");
  program.start(flag::ignore_errors);
  ASSERT_EQ(driven(), 1U);
  rig.disk_paused = true;
  program.model().set_flags(rig.just_now(), flag::ignore_errors, 0, [](const asi::Outcome&) {});
  EXPECT_EQ(driven(), 0U);
}

TEST_F(Running, AnalogChannelsAreClaimedOneByOne) {
  program.init = [](Answer& a) { a.claims[0].channels[3] = 0b10; };
  program.cycle = [](Answer& a) { std::ranges::fill(a.image.circuits[0].analog_outputs[3], 700); };
  program.start();
  const auto channels = [&] {
    rig.run(500ms);
    const auto& values = rig.device("3").terminals().analog_outputs;
    return std::pair<int, int>(values[0], values[1]);
  };
  plc.write(rig.circuit(), rig.just_now()).set_word(at("3"), 0, 11);
  plc.write(rig.circuit(), rig.just_now()).set_word(at("3"), 1, 22);
  EXPECT_EQ(channels(), std::pair(11, 700));
  plc.switch_off("is idle");
  EXPECT_EQ(rig.circuit().master().words().outputs[3], (asi::Channels{0, 700, 0, 0}));
  plc.write(rig.circuit(), rig.just_now()).set_word(at("3"), 0, 12);
  program.set(0);
  EXPECT_EQ(channels(), std::pair(12, 0));
}

TEST_F(Running, AClaimedOutputStartsOffWhateverTheHostHadWritten) {
  plc_writes(0b0011);
  program.cycle = [](Answer&) {};
  program.start();
  EXPECT_EQ(driven(), 0b0010U);
}

TEST_F(Running, AFailureKeepsItsOutputsOffUntilAReset) {
  program.start();
  plc_writes(0b0100);
  const auto healthy = std::exchange(program.cycle, [](Answer& a) {
    a.image.circuits[0].outputs[1] = 1;
    end_with(a, "it has\ncrashed");
  });
  EXPECT_EQ(driven(), 0b0100U);
  EXPECT_TRUE(
      rig.log.has("control program belt has failed and its outputs are off: it has crashed"));
  EXPECT_EQ(program.processes(), 0U);

  program.cycle = healthy;
  program.set(flag::run);  // as a PLC does in every scan
  plc_writes(0b0101);
  EXPECT_EQ(driven(), 0b0100U);
  EXPECT_EQ(program.model().flags(), 0x01);
  program.set(flag::run | flag::reset);
  EXPECT_EQ(driven(), 0b0101U);
  EXPECT_EQ(program.model().flags(), 0x81);
}

TEST_F(Running, AStopGivesTheOutputsBackSwitchedOff) {
  program.start();
  program.set(0);
  EXPECT_EQ(driven(), 0U);
  EXPECT_EQ(program.processes(), 0U);
  plc_writes(1);
  EXPECT_EQ(driven(), 1U);
}

TEST_F(Running, TheWatchdogAllowsAHundredMilliseconds) {
  program.start();
  program.stalled = true;
  rig.run(90ms);
  program.stalled = false;
  EXPECT_EQ(driven(), 1U);
  EXPECT_GT(program.status().max_cycle_time, 85ms);
  EXPECT_LT(program.status().cycle_time, 5ms);
  program.stalled = true;
  rig.run(110ms);
  EXPECT_EQ(program.status().reason,
            "it has missed its watchdog: asigw_cycle did not return within 100 ms");
  EXPECT_EQ(driven(), 0U);
  program.stalled = false;
  program.set(flag::run | flag::reset);
  EXPECT_LT(program.status().max_cycle_time, 5ms);
}

TEST_F(Running, ALateGatewayDoesNotBlameTheProgram) {
  program.start();
  program.loop_busy = true;
  rig.run(500ms);
  EXPECT_EQ(program.status().state, State::running);
}

TEST_F(Running, AStartThatNeverEndsFails) {
  ASSERT_EQ(program.load(), "");
  program.stalled = true;
  program.set(flag::run);
  rig.run(2s);
  EXPECT_TRUE(rig.log.has("it did not finish starting within 2000 ms"));
}

TEST_F(Running, AnAnswerAfterAStopSwitchesNothingOn) {
  program.cycle = [](Answer&) {};
  program.start();
  program.cycle = [&](Answer& a) {
    a.image.circuits[0].outputs[1] = 1;
    a.image.flags[0] = 1;
    program.model().set_flags(rig.just_now(), flag::run, 0, [](const asi::Outcome&) {});
  };
  EXPECT_EQ(driven(), 0U);
  EXPECT_EQ(flags[0], 0);
}

TEST_F(Running, AStopWorksOnAFullDiskAndOutranksAStartThatIsWaitingForIt) {
  program.start();
  rig.disk.fill_disk();
  EXPECT_FALSE(rig.await([&](auto done) {
                    program.model().set_flags(rig.just_now(), 0xFF, flag::auto_start, done);
                  })
                   .ok());
  EXPECT_EQ(driven(), 0U);

  rig.disk.before = nullptr;
  program.model().set_flags(rig.just_now(), 0xFF, flag::run | flag::auto_start,
                            [](const asi::Outcome&) {});
  program.model().set_flags(rig.just_now(), flag::run, 0, [](const asi::Outcome&) {});
  rig.scan();
  EXPECT_EQ(program.model().flags(), flag::auto_start);
}

TEST_F(Running, AConfigurationErrorHaltsItUnlessThatIsIgnored) {
  program.start();
  rig.unplug("2");
  rig.scan();
  EXPECT_EQ(driven(), 0U);
  EXPECT_EQ(program.model().flags(), 0x01);
  EXPECT_TRUE(rig.log.has("halted and its outputs are off: circuit 1 has a configuration error"));
  rig.cable().plug(slave("2", "00FF"));
  rig.scan();
  EXPECT_EQ(driven(), 1U);
  EXPECT_EQ(program.inits, 2) << "it begins afresh";

  program.set(flag::run | flag::ignore_errors);
  rig.unplug("2");
  rig.scan();
  EXPECT_EQ(driven(), 1U);
  EXPECT_EQ(program.inits, 2);
}

TEST_F(Running, ItNeedsProtectedOperationWithDataExchange) {
  program.start(flag::ignore_errors);
  const auto reason = [&] {
    rig.scan();
    return program.status().reason;
  };
  rig.circuit().set_data_exchange(rig.sender(), false);
  EXPECT_EQ(reason(), "circuit 1 has data exchange switched off");
  rig.circuit().set_offline(rig.sender(), true);
  EXPECT_EQ(reason(), "circuit 1 is offline");
  rig.await([&](auto done) { rig.circuit().set_mode(asi::Mode::configuration, done); });
  rig.circuit().set_offline(rig.sender(), false);
  EXPECT_EQ(reason(), "circuit 1 is in configuration mode");
  EXPECT_EQ(driven(), 0U);
}

TEST_F(Running, ResetsInEveryScanStartTenProcessesASecondAtMost) {
  program.start();
  for (int scan = 0; scan < 100; ++scan) {
    program.model().set_flags(rig.just_now(), 0xFF, flag::run | flag::reset,
                              [](const asi::Outcome&) {});
    rig.run(10ms);
  }
  EXPECT_LE(program.inits, 11);
  EXPECT_GE(program.inits, 5);
}

TEST_F(Running, AHostsFlagsSurviveACallThatIsUnderWay) {
  program.cycle = [](Answer&) {};
  program.start();
  program.cycle = [](Answer& a) { a.image.flags[0] |= 0x01; };
  program.stalled = true;
  rig.run(20ms);
  flags[0] = 0x80;
  flags[1] = 0x33;
  program.stalled = false;
  rig.run(20ms);
  EXPECT_EQ(hex(std::span(flags).first(2)), "81 33");
}

TEST_F(Running, MappedCountersAreInTheFlagsWhereAHostCanPresetThem) {
  std::uint16_t first = 0;
  program.cycle = [&](Answer& a) {
    first = a.image.counters[0];
    a.image.counters[14] = 0x1234;
  };
  flags[96] = flags[126] = 0xEE;
  program.start();
  EXPECT_EQ(hex(std::span(flags).last(4)), "00 00 EE 00");
  EXPECT_EQ(first, 0);
  program.set(flag::run | flag::map_counters);
  EXPECT_EQ(hex(std::span(flags).last(4)), "12 34 EE 00");
  flags[97] = 5;
  rig.run(20ms);
  EXPECT_EQ(first, 5);
}

TEST_F(Running, ItRunsMailboxCommandsButNoneThatWriteOutputs) {
  program.start();
  const auto ask = [&](const std::string& request) {
    program.last_response = {};
    program.cycle = [pending = bytes(request)](Answer& a) mutable {
      std::ranges::copy(pending, a.request.bytes.begin());
      a.request.size = static_cast<std::uint32_t>(std::exchange(pending, {}).size());
    };
    rig.run_until([&] { return program.last_response.size != 0; });
    return hex(std::span(program.last_response.bytes).first(program.last_response.size));
  };
  EXPECT_EQ(ask("02 00 01 06"), "02 00 06");  // WRITE_P
  EXPECT_EQ(rig.device("1").parameter(), 6);
  EXPECT_EQ(ask("42 00" + std::string(64, 'F')), "42 14");  // WRITE_ODI
  EXPECT_EQ(driven(), 1U);
}

TEST_F(Running, AnswersOfAnyBytesDoNoHarm) {
  program.start();
  program.cycle = [](Answer& a) {
    a.request.size = a.line_count = 0xFFFFFFFF;
    std::ranges::for_each(a.lines, [](auto& line) { line.fill('x'); });
    a.claims[0].bits.fill(0xFF);
    std::ranges::fill(a.image.circuits[0].outputs, 0xFF);
  };
  EXPECT_EQ(driven(), 1U);
  EXPECT_TRUE(rig.log.has("says: " + std::string(200, 'x') + " (and 4294967290 more lines)"));
  program.cycle = [](Answer& a) { a.kind = control::wire::Kind{77}; };
  EXPECT_EQ(driven(), 0U);
  EXPECT_EQ(program.status().reason, "it has answered out of turn");
}

TEST_F(Running, PeopleCannotChangeItsCircuitOrItsOutputsButCanAlwaysStopIt) {
  workshop::Workshop workshop(rig.gateway);
  const workshop::ControlDesk desk(workshop);
  const workshop::Actor person{"somebody"};
  program.start();
  EXPECT_EQ(
      rig.await([&](auto done) { workshop.set_offline(person, rig.circuit(), true, done); }).reason,
      workshop::run_by_program);
  EXPECT_FALSE(workshop.test_outputs(person, rig.circuit(), at("1"), 0).ok());
  EXPECT_TRUE(workshop.test_outputs(person, rig.circuit(), at("1"), 0b0011).ok());
  workshop.end_test(person, rig.circuit());
  EXPECT_EQ(driven(), 1U);

  plc_writes(0);
  EXPECT_TRUE(rig.await([&](auto done) { desk.set_running(person, false, done); }).ok());
  EXPECT_EQ(rig.await([&](auto done) { desk.set_running(person, true, done); }).reason,
            workshop::owned_by_host);
  EXPECT_EQ(driven(), 0U);
}

TEST(UndrivenSlave, IsAConfigurationErrorThatDoesNotHoldTheProgramUp) {
  GatewayRig rig({{slave("1", "70FF"), slave("2", "7A77")}}, {});
  rig.commission();
  Controller program(rig);
  program.start();
  rig.run(20ms);
  EXPECT_EQ(rig.circuit().master().execution_flags(), 0x0124);
  EXPECT_EQ(rig.device("1").outputs(), 1);
}

TEST(OnlyCircuits, TheOthersNeitherHaltItNorAreDriven) {
  GatewayRig rig({machine[0], machine[0]});
  rig.commission();
  rig.circuit(2).set_offline(rig.sender(), true);
  Controller program(rig, {.circuits = {1}});
  program.start();
  program.init = [](Answer& a) { a.claims[1].bits[1] = 1; };
  program.set(flag::run | flag::reset);
  EXPECT_EQ(program.status().reason,
            "it claims outputs of circuit 2, which is not in control.only_circuits");
}

}  // namespace
}  // namespace asigw::test

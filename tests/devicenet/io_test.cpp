// Polled, change-of-state and cyclic I/O, and everything that clears the outputs.
#include "devicenet/scanner.hpp"

namespace asigw::test {
namespace {

TEST_F(DeviceNet, PollsAreAnsweredOnlyWhileTheConnectionIsEstablished) {
  bus.connect("03");
  EXPECT_EQ(bus.send(poll_with(9)), "");
  drive();
  bus.pass(389ms);
  EXPECT_EQ(bus.ask("0E 05 02 01"), "8E 03");
  bus.pass(1ms);
  expect_each({{bus.ask("0E 05 02 01"), "8E 04"},
               {bus.send(poll_with(9)), ""},
               {bus.ask("10 05 02 09 64 00"), "94 0C FF"}});
  expect_off("fell silent");
  expect_each({{bus.ask("05 05 02"), "85"}, {bus.send(poll_with(9)), inputs_on("3C9")}});
  bus.pass(400ms);
  EXPECT_EQ(bus.allocate("02"), "44B: 0A CB 00");
  drive();
}

TEST_F(DeviceNet, TheFirstPollMayTakeTenSeconds) {
  bus.connect("03");
  bus.ask("10 05 02 09 0A 00");
  expect_each({{bus.pass(9999ms), ""}, {bus.send(poll_with(9)), inputs_on("3C9")}});
}

TEST_F(DeviceNet, AnIdlePollClearsTheOutputsAndIsAnswered) {
  bus.connect("03");
  drive();
  EXPECT_EQ(bus.send("44D:"), inputs_on("3C9"));
  expect_off("is idle");
  EXPECT_EQ(bus.circuit().ownership().owners().size(), 1);
}

TEST_F(DeviceNet, ReleaseAndDeleteClearTheOutputs) {
  bus.connect("03");
  drive();
  EXPECT_EQ(bus.ask("4C 03 01 02"), "CC");
  expect_off("released its connection");
  bus.allocate("02");
  drive();
  EXPECT_EQ(bus.ask("09 05 00"), "89");
  expect_off("deleted its connection");
  EXPECT_TRUE(bus.circuit().ownership().owners().empty());
}

TEST_F(DeviceNet, BusOffClearsTheOutputsAndTheBoiDecidesWhatFollows) {
  bus.connect("03");
  drive();
  bus.node.bus_off();
  expect_off("was cut off by bus-off");
  EXPECT_EQ(bus.node.phase(), devicenet::Node::Phase::no_link);
  bus.node.link_up();
  bus.connect("01");
  expect_each({{bus.ask("0E 03 01 04"), "8E 01"},
               {bus.ask("10 03 01 04 00"), "90"},
               {bus.ask("0E 03 01 04"), "8E 00"},
               {bus.ask("10 03 01 03 00"), "90"}});
  bus.node.bus_off();
  EXPECT_EQ(bus.node.phase(), devicenet::Node::Phase::held_off);
}

TEST_F(DeviceNet, TheBusOffCountStopsAt255) {
  for (int n = 0; n < 300; ++n) {
    bus.node.bus_off();
    bus.node.link_up();
  }
  bus.connect("01");
  EXPECT_EQ(bus.ask("0E 03 01 04"), "8E FF");
}

TEST_F(DeviceNet, ADuplicateThatAnswersWhileWeAreOnlineClearsTheOutputs) {
  bus.connect("03");
  drive();
  EXPECT_EQ(bus.send("44F: 80 05 00 01 00 00 00 |" + poll_with(9)), "");
  expect_off("was cut off by a duplicate MAC ID");
}

TEST_F(DeviceNet, OnlyAWholeMessageInItsOrderYieldsOutputs) {
  bus.connect("03");
  drive();
  // Every sequence of up to five of the three fragments.
  const auto parts = poll_fragments(6);
  for (unsigned code = 1; code < 1024; ++code) {
    std::string order;
    std::string frames;
    for (unsigned rest = code; rest % 4 != 0; rest /= 4) {
      order += std::to_string(rest % 4);
      frames += parts.at(rest % 4 - 1);
    }
    bus.send(poll_with(9));
    const bool whole = order.find("123") != std::string::npos;
    EXPECT_EQ(bus.send(frames), whole ? inputs_on("3C9") : "") << order;
    EXPECT_EQ(bus.circuit().master().image().outputs[at("3")], whole ? 6 : 9) << order;
  }
}

TEST_F(DeviceNet, AWrongSizeALossOrAPauseDropsTheMessage) {
  bus.connect("03");
  drive();
  const auto parts = poll_fragments(6);
  EXPECT_EQ(bus.send(parts[0] + parts[1] + "44D: 82 00 00 00"), "");
  EXPECT_TRUE(bus.log.has("set the scanner's output size to 16, for assembly 136"));
  bus.send(parts[0] + parts[1]);
  bus.node.frames_lost();
  expect_each({{bus.send(parts[2] + "44D: 3F 00 06"), ""},
               {bus.send(parts[0]), ""},
               {bus.pass(251ms), ""},
               {bus.send(parts[1] + parts[2]), ""}});
  EXPECT_EQ(bus.driven(), 9);
  bus.pass(139ms);
  expect_off("fell silent");
}

TEST_F(DeviceNet, WithoutARateTheConnectionStaysButSilenceStillClearsTheOutputs) {
  bus.connect("03");
  bus.ask("10 05 02 09 00 00");
  bus.send(poll_with(9));
  bus.pass(999ms);
  EXPECT_EQ(bus.driven(), 9);
  expect_off("has no expected packet rate");
  expect_each({{bus.pass(60s), ""}, {bus.send(poll_with(9)), inputs_on("3C9")}});
}

TEST_F(DeviceNet, APollThatWaitedThroughAStallSwitchesNothingOn) {
  bus.connect("03");
  bus.ask("10 05 02 09 64 00");
  bus.now += 2s;
  bus.send(poll_with(9), 1900ms);
  EXPECT_EQ(bus.circuit().master().image().outputs[at("3")], 0);
  EXPECT_TRUE(bus.log.has("dropped a write by DeviceNet host 10"));
}

TEST_F(DeviceNet, APollThatCameAfterTheTimeOutDuringAStallRevivesNothing) {
  bus.connect("03");
  drive();
  bus.now += 500ms;
  EXPECT_EQ(bus.send(poll_with(9), 50ms), "");
  expect_off("fell silent");
}

TEST_F(DeviceNet, AMasterThatWaitsForTheDiskKeepsItsConnectionAndItsOutputs) {
  bus.connect("01");
  bus.ask("10 05 01 09 64 00");
  bus.ask("10 66 01 66 00 09" + zeros(14));
  bus.disk_paused = true;
  bus.send("44C: 0A 10 65 05 67 07");
  EXPECT_EQ(bus.pass(2500ms), "");
  EXPECT_EQ(bus.driven(), 9);
  bus.disk_paused = false;
  EXPECT_EQ(bus.pass(20ms), "44B: 0A 90");
}

TEST_F(DeviceNet, AnotherHostsOutputsAreLeftAlone) {
  bus.connect("13");
  bus.own({"Modbus", "10.0.0.1"});
  expect_each({{bus.ask("10 05 02 09 64 00"), "94 10 FF"},
               {bus.ask("10 66 01 66 00 09" + zeros(14)), "94 10 FF"},
               {bus.ask("4C 03 01 02"), "CC"},
               {bus.ask("10 05 04 09 64 00"), "90 64 00"},
               {bus.send(poll_with(9)), ""},
               {bus.pass(10ms), inputs_on("349")}});
  EXPECT_EQ(bus.driven(), 0);
}

TEST_F(DeviceNet, PollingOutlivesTheExplicitConnectionWhichMayDeferItsEnd) {
  for (const bool deferred : {true, false}) {
    bus.send("44E: 0A 4C 03 01 03");
    bus.connect("03");
    bus.ask(deferred ? "10 05 01 0C 03" : "10 05 01 0C 01");
    bus.ask("10 05 01 09 0A 00");
    drive();
    expect_each({{bus.pass(100ms), ""},
                 {bus.send(poll_with(9)), inputs_on("3C9")},
                 {bus.send("44C: 0A 0E 05 01 01"), deferred ? "44B: 0A 8E 03" : ""}});
  }
}

TEST_F(DeviceNet, AChangeOfStateWaitsForTheInhibitTimeAndHasAHeartbeat) {
  bus.connect("11");
  expect_each({{bus.ask("10 05 04 11 32 00"), "90 32 00"},
               {bus.ask("10 05 04 09 0A 00"), "94 09 FF"},
               {bus.ask("10 05 04 09 E8 03"), "90 E8 03"},
               {bus.pass(1ms), inputs_on("349")},
               {bus.send("44A:"), ""}});
  bus.device("2").set_inputs(4);
  expect_each({{bus.pass(48ms), ""},
               {bus.pass(1ms), inputs_on("349", "40")},
               {bus.send("44A:"), ""},
               {bus.pass(999ms), ""},
               {bus.pass(1ms), inputs_on("349", "40")}});
}

TEST_F(DeviceNet, UnacknowledgedInputsAreRepeatedAndTheirTimeOutClearsTheOutputs) {
  bus.connect("11");
  const std::string inputs = inputs_on("349");
  expect_each({{bus.ask("0E 2B 01 01"), "8E 10 00"},
               {bus.ask("10 2B 01 02 02"), "90"},
               {bus.ask("10 05 04 09 E8 03"), "90 E8 03"},
               // Three frames take up to 3.24 ms, and then the timer runs for 16.
               {bus.pass(19ms), inputs},
               {bus.pass(1ms), inputs},
               {bus.pass(900ms), inputs},
               {bus.send("44A: |" + poll_with(9)), "3C9:"}});
  bus.pass(3999ms);
  EXPECT_EQ(bus.driven(), 9);
  expect_off("fell silent");
  expect_each({{bus.pass(2s), ""}, {bus.ask("0E 05 04 01"), "8E 04"}});
}

TEST_F(DeviceNet, CyclicInputsIgnoreChangesAndNeedNoAcknowledgementIfAskedSo) {
  bus.connect("61");
  expect_each({{bus.ask("10 05 04 09 64 00"), "90 64 00"}, {bus.pass(1ms), inputs_on("349")}});
  bus.device("2").set_inputs(4);
  expect_each({{bus.send(poll_with(9)), ""},
               {bus.pass(98ms), ""},
               {bus.pass(1ms), inputs_on("349", "40")}});
  EXPECT_EQ(bus.driven(), 9);
  bus.pass(20s);
  EXPECT_EQ(bus.pass(100ms), inputs_on("349", "40"));
  expect_off("has no expected packet rate");
}

}  // namespace
}  // namespace asigw::test

// The mailbox, the 16-bit blocks and the safety blocks as Modbus has them.
#include <gtest/gtest.h>

#include "support/modbus_client.hpp"

namespace asigw::test {
namespace {

struct WordBlocks : testing::Test {
  WordBlocks() { rig.run(1s); }

  ModbusRig rig{{{{.address = at("1"), .profile = profile("73FD"), .analog_inputs = {100, 0xFF38}},
                  slave("2", "74FD"),
                  slave("31", "73F6"),
                  slave("3", "70FF"),
                  {.address = at("20"),
                   .profile = profile("7FFF"),
                   .monitor = sim::MonitorState{false, {1, 3}, {{40, 5, 2}}}}}},
                {.master = {.transfers = {true, list("20")}}}};
  ModbusClient& plc = rig.plc;
};

TEST_F(WordBlocks, ACommandRunsOnceWhenItsToggleChanges) {
  rig.device("3").drop(2);
  rig.run(20ms);
  plc.write(3073, {0x6600, 0x0301});
  EXPECT_EQ(plc.read(3073, 19), Registers(19));
  plc.write(3073, {0x6680, 0x0301});
  plc.write(3073, {0x6680, 0x0301});
  EXPECT_EQ(plc.read(3073, 2), (Registers{0x6680, 0x0200}));
  EXPECT_EQ(plc.ask("17 0C00 0002 0C00 0001 02 6600"), "17 04 66 00 00 00");
}

TEST_F(WordBlocks, TheAnswerAppearsWholeAndHoldsUpNobody) {
  plc.write(3073, {0x5080, 0x0100});
  const Registers earlier = plc.read(3073, 19);
  plc.write(3073, {0x5C00, 0x0200});
  ModbusClient other = rig.connect("10.0.0.2");
  rig.run(20ms);
  EXPECT_EQ(plc.read(3073, 19), earlier);
  EXPECT_EQ(other.read(3073), 0);
  other.write(3073, {0x4780});
  EXPECT_EQ(other.read(3073, 3), (Registers{0x4780, 0x0130, 0x0500}));
  rig.run_until([&] { return plc.read(3073, 19) != earlier; });
  EXPECT_EQ(plc.read(3073, 7), (Registers{0x5C00, 0x0923, 0x2D07, 0x0202, 0x03FF, 0x0001, 0}));
}

TEST_F(WordBlocks, AHostKeepsItsMailboxAcrossConnections) {
  rig.connect("10.0.0.2").write(3073, {0x4780});
  EXPECT_EQ(rig.connect("10.0.0.2").read(3073), 0x4780);
}

TEST_F(WordBlocks, OutputsFromACommandThatHadToWaitAreUnderTheWatchdog) {
  plc.write(3073, {0x5C80, 0x0200});
  plc.write(3073, {0x4200, 0x000F});
  rig.run_until([&] { return plc.read(3073) == 0x4200; });
  rig.run(900ms);
  EXPECT_EQ(rig.device("3").outputs(), 0xF);
  rig.run(120ms);
  EXPECT_EQ(rig.device("3").outputs(), 0);
}

TEST_F(WordBlocks, AnalogOutputsObeyOwnershipAndTheWatchdog) {
  EXPECT_EQ(plc.read(5253, 4), (Registers{100, 0xFF38, 0, 0}));
  EXPECT_EQ(plc.write(5245, {1, 2, 3, 4}), 0);
  EXPECT_EQ(rig.connect("10.0.0.2").write(5248, {9}), 6);
  EXPECT_EQ(plc.write(5253, {9}), 2);
  rig.run(500ms);
  EXPECT_EQ(rig.device("31").terminals().analog_outputs, (asi::Channels{1, 2, 3, 4}));
  rig.run(700ms);
  EXPECT_EQ(rig.device("31").terminals().analog_outputs, asi::Channels{});
  EXPECT_EQ(plc.read(5245, 4), Registers(4));
}

TEST_F(WordBlocks, MonitorStatusAndControl) {
  const unsigned status = 5641 + 19 * 8;
  EXPECT_EQ(plc.read(status - 1, 3), (Registers{0x0606, 0x0285, 0x0606}));
  EXPECT_EQ(plc.write(5889 + 19, {0x5}), 0);
  EXPECT_EQ(rig.connect("10.0.0.2").write(5889 + 19, {0xF}), 6);
  rig.run(50ms);
  EXPECT_EQ(rig.device("20").outputs(), 0x5);
  rig.run(1s);
  EXPECT_EQ(rig.device("20").outputs(), 0);
  rig.unplug("20");
  rig.run(50ms);
  EXPECT_EQ(plc.read(status), 0x0606);
}

TEST_F(WordBlocks, MonitorControlIsNoParameterAndGoesOffWithDataExchange) {
  plc.write(3073, {0x0280, 0x1400});
  rig.run(50ms);
  EXPECT_EQ(plc.read(3073), 0x02A1);
  EXPECT_EQ(rig.device("20").outputs(), 0);
  plc.write(5889 + 19, {0x5});
  rig.run(50ms);
  ASSERT_EQ(rig.device("20").outputs(), 0x5);
  plc.write(1, {0x8000});
  rig.run(20ms);
  EXPECT_EQ(rig.device("20").outputs(), 0);
}

TEST_F(WordBlocks, AnOutputCommandLeftWaitingIsTooOldAfterTheWatchdogTime) {
  rig.disk_paused = true;
  plc.write(3073, {0x4380, 0x0307});
  plc.write(3073, {0x4200, 0x000F, 0x0000});
  rig.run(2s);
  rig.disk_paused = false;
  rig.run(20ms);
  EXPECT_EQ(plc.read(3073), 0x4214);
  rig.run(20ms);
  EXPECT_EQ(rig.device("3").outputs(), 0);
  plc.write(3073, {0x4280, 0x000F, 0x0000});
  rig.run(20ms);
  EXPECT_EQ(rig.device("3").outputs(), 0xF);
}

TEST(WordOutputs, WaitingStringsDoNotHoldUpTheWatchdog) {
  ModbusRig rig{{{slave("2", "74F5")}}, {.master = {.transfers = {true}}}};
  rig.run(1s);
  rig.plc.write(5121 + 8, {1234});
  rig.run(900ms);
  ASSERT_EQ(rig.device("2").terminals().analog_outputs[0], 1234);
  int answered = 0;
  for (int n = 0; n < 200; ++n) {
    rig.circuit().run_job(at("2"), {asi::Job::Kind::read_id}, [&](const auto&) { ++answered; });
  }
  rig.run(400ms);
  EXPECT_EQ(rig.device("2").terminals().analog_outputs[0], 0);
  EXPECT_LT(answered, 200);
  rig.run_until([&] { return answered == 200; });
}

}  // namespace
}  // namespace asigw::test

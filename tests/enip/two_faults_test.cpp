// A slow disk and a stalled loop, on a slave that has no watchdog.
#include "enip/originator.hpp"

namespace asigw::test {
namespace {

const std::string store_a_parameter = "10 03 20 65 24 05 30 67 07 ";
const std::string go_offline = "10 03 20 64 24 01 30 65 07 ";
std::string set_outputs(unsigned value) { return "10 03 20 66 24 01 30 66 " + image_with(value); }

TEST_F(Enip, APacketThatWaitedThroughAStallSwitchesNothingOn) {
  const std::uint32_t id = plc.open({});
  rig.pass(2s);
  plc.age = 1900ms;
  plc.produce(id, run_with(9));
  EXPECT_EQ(rig.circuit().master().image().outputs[at("3")], 0);
  expect_off("dropped a write by EtherNet/IP host 10.0.0.1");
}

TEST_F(Enip, PacketsThatCameInTimeDuringAStallKeepTheOutputsOn) {
  const std::uint32_t id = drive();
  rig.now += 70ms;
  for (plc.age = 70ms; plc.age >= 0ms; plc.age -= 10ms) {
    plc.produce(id, run_with(9));
    ASSERT_EQ(rig.circuit().master().image().outputs[at("3")], 9);
  }
  rig.pass(30ms);
  EXPECT_EQ(rig.driven(), 9);
}

TEST_F(Enip, AMessageThatWaitedForTheDiskIsRefusedAndSwitchesNothingOn) {
  rig.disk_paused = true;
  plc.post(plc.unconnected(store_a_parameter) + plc.unconnected(set_outputs(9)));
  rig.pass(1500ms);
  rig.disk_paused = false;
  EXPECT_EQ(slice(plc.send(""), 44 + 40), "90 00 0C 00");
  expect_off("it had waited too long to switch outputs on");
}

TEST_F(Enip, WhatSwitchesOffDoesNotWaitBehindAMessageForTheDisk) {
  plc.ask(set_outputs(9));
  rig.disk_paused = true;
  plc.post(plc.unconnected(store_a_parameter));
  rig.pass(2900ms);
  EXPECT_EQ(rig.driven(), 9) << "the host is waiting, not silent";
  plc.post(plc.unconnected(set_outputs(1)));
  rig.pass(10ms);
  EXPECT_EQ(rig.driven(), 1);
  other.post(
      other.unconnected("0A 02 20 02 24 01 02 00 06 00 0F 00 " + store_a_parameter + go_offline));
  expect_off("a host has set the offline flag (EtherNet/IP host 10.0.0.9)");
}

TEST_F(Enip, NorDoesAStopInTheMailbox) {
  plc.ask(set_outputs(9));
  rig.disk_paused = true;
  plc.post(plc.unconnected(store_a_parameter));
  plc.post(plc.unconnected("10 03 20 68 24 01 30 64 0A 80 01 00 00 00 00 00 00 00 00 00"));
  expect_off("a host has set the offline flag");
}

TEST_F(Enip, ClosingOneConnectionLeavesTheOutputsOfAnother) {
  const Open analog{2, "20 04 24 01 2C E8 2C D0", 0x4800 | 182, 0x4800 | 178};
  const std::uint32_t id = plc.open(analog);
  drive();
  plc.produce(id, "01 00 00 00 12 34" + zeros(174));
  plc.close(analog);
  EXPECT_EQ(rig.circuit().master().image().outputs[at("3")], 9);
  EXPECT_EQ(rig.circuit().master().words().outputs[10][0], 0);
}

}  // namespace
}  // namespace asigw::test

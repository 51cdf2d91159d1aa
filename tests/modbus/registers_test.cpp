#include <gtest/gtest.h>

#include "support/modbus_client.hpp"

namespace asigw::test {
namespace {

struct Map : testing::Test {
  Map() { rig.commission(); }
  std::string text(unsigned reference, unsigned count) {
    std::string letters;
    for (const std::uint16_t word : plc.read(reference, count)) {
      letters += {static_cast<char>(word >> 8), static_cast<char>(word)};
    }
    return letters.substr(0, letters.find('\0'));
  }

  ModbusRig rig{{worked_example(), worked_example()}};
  ModbusClient& plc = rig.plc;
};

TEST_F(Map, WorkedValuesOnBothCircuits) {
  const std::map<unsigned, unsigned> expected = {{1, 0x0000},    {2, 0x08C0},    {11, 0x0A00},
                                                 {4097, 0x1003}, {4106, 0x5000}, {4146, 0xFF07},
                                                 {4154, 0xEF37}, {4209, 0x0602}, {4211, 0x2000},
                                                 {4225, 0x0125}, {4226, 0x0005}};
  for (const auto& [reference, value] : expected) {
    EXPECT_EQ(plc.read(reference), value) << reference;
    EXPECT_EQ(plc.read(reference + (reference < 4096 ? 17 : 4096)), value) << reference;
  }
}

TEST_F(Map, ListsAndFlagsAreOneRead) {
  EXPECT_EQ(plc.read(4209, 18), (Registers{0x0602, 0, 0x2000, 0, 0x0602, 0, 0x2000, 0, 0, 0, 0, 0,
                                           0, 0, 0, 0, 0x0125, 5}));
}

TEST_F(Map, ExactlyTheManualsReferencesAndTheSmallGapsCanBeRead) {
  std::vector<std::pair<unsigned, unsigned>> ranges = {
      {1, 34},        {2049, 2087},   {2304, 2371},   {3073, 3091},
      {61441, 61441}, {62465, 62476}, {63489, 63501}, {64513, 64522}};
  for (const unsigned base : {0, 4096}) {
    for (const auto& [first, last] : {std::pair{4097, 4226},
                                      {4385, 4468},
                                      {4609, 4684},
                                      {4865, 4880},
                                      {5125, 5376},
                                      {5641, 5919}}) {
      ranges.emplace_back(base + first, base + last);
    }
  }
  for (unsigned reference = 1; reference <= 65536; ++reference) {
    const bool mapped = std::ranges::any_of(
        ranges, [&](auto range) { return reference >= range.first && reference <= range.second; });
    ASSERT_EQ(plc.read(reference, 1).size(), mapped ? 1 : 0) << reference;
  }
  EXPECT_EQ(plc.ask("03 0000 0023"), "83 02");
  EXPECT_EQ(plc.ask("03 FFFF 0002"), "83 02");
}

TEST_F(Map, TheFlagWordIsInvertedAndReversed) {
  rig.unplug("2");
  rig.device("1").set_peripheral_fault(true);
  rig.cable().set_faults({.earth_fault = true}, rig.now);
  rig.scan();
  EXPECT_EQ(plc.read(1), 0x8000 | 0x1000 | 0x0080 | 0x0008);
  EXPECT_EQ(plc.read(4217, 4), (Registers{0x0200, 0, 0, 0}));
  EXPECT_EQ(plc.read(4681, 4), (Registers{0x0400, 0, 0, 0}));
  EXPECT_EQ(plc.read(18), 0);
}

TEST_F(Map, CyclicOutputsHaveD0OnTop) {
  EXPECT_EQ(plc.write(2, {0xF800}), 0);
  EXPECT_EQ(plc.write(19, {0x0300}), 0);
  rig.run(10ms);
  EXPECT_EQ(rig.device("1").outputs(), 0b0001);
  EXPECT_EQ(rig.device("1", 2).outputs(), 0b1100);
  EXPECT_EQ(plc.read(4113), 0x1000);
  EXPECT_EQ(plc.read(2), 0x08C0);
}

TEST_F(Map, TheOutputImageHasSlave1OnTop) {
  EXPECT_EQ(plc.write(4113, {0x6000}), 0);
  rig.run(10ms);
  EXPECT_EQ(rig.device("1").outputs(), 0b0110);
}

TEST_F(Map, AWriteThatRunsIntoAReadOnlyRegisterChangesNothing) {
  EXPECT_EQ(plc.write(4112, {0, 0xF000}), 2);
  EXPECT_EQ(plc.write(34, {0xFFFF, 0}), 2);
  EXPECT_EQ(plc.write(2085, {1, 0, 5}), 2);
  EXPECT_EQ(plc.read(4113), 0);
  EXPECT_EQ(plc.read(8224), 0);
  EXPECT_EQ(plc.read(2085), 0);
}

TEST_F(Map, ErrorCountersSaturateAndClearOnRead) {
  rig.device("1").drop(3);
  rig.run(20ms);
  EXPECT_EQ(plc.read(4609, 3), (Registers{0, 3, 0}));
  EXPECT_EQ(plc.read(4610), 0);
  for (int n = 0; n < 300; ++n) {
    rig.device("5B").drop(1);
    rig.run(5ms);
  }
  EXPECT_EQ(plc.read(4609 + 37), 255);
  EXPECT_EQ(plc.read(4609 + 37), 0);
  EXPECT_EQ(rig.circuit().master().counters().failed_calls[at("5B")], 300);
}

TEST_F(Map, TheLcsClearsOnlyTheWordsThatAreRead) {
  rig.device("1").drop(6);
  rig.device("5B").drop(6);
  rig.scan();
  EXPECT_EQ(plc.read(4673), 0x0200);
  EXPECT_EQ(plc.read(4673, 4), (Registers{0, 0, 0x2000, 0}));
  EXPECT_EQ(plc.read(4673, 4), (Registers{0, 0, 0, 0}));
}

TEST_F(Map, APowerFailureShowsAtSlave0) {
  rig.cable().set_faults({.power_failure = true}, rig.now);
  rig.run(20ms);
  EXPECT_EQ(plc.read(1), 0x8000 | 0x0400 | 0x0200 | 0x0100);
  EXPECT_EQ(plc.read(4673), 0x0100);
  EXPECT_EQ(plc.read(4609), 1);
}

TEST_F(Map, DeviceAndStatusBlocks) {
  EXPECT_EQ(text(2049, 16), "asigw AS-i gateway");
  EXPECT_EQ(text(2073, 8), "circuits 2");
  EXPECT_EQ(text(2081, 4).size(), 8);
  EXPECT_EQ(text(64513, 10), "asigw");
  EXPECT_EQ(plc.read(63489, 3), (Registers{13, 34, 34}));
  EXPECT_EQ(plc.read(63494), 10);
  EXPECT_EQ(plc.read(63498), 32768);
  EXPECT_EQ(plc.write(62481, {1}), 0);
  EXPECT_EQ(plc.write(62476, {7}), 0);
  EXPECT_EQ(plc.read(62475, 2), (Registers{0, 7}));
}

TEST_F(Map, FlagMemoryHasTheEarlierByteHigh) {
  EXPECT_EQ(plc.write(2368, {0x1234}), 0);
  EXPECT_EQ(rig.gateway.shared().flag_memory[126], 0x12);
  EXPECT_EQ(rig.gateway.shared().flag_memory[127], 0x34);
  EXPECT_EQ(plc.read(2368), 0x1234);
  EXPECT_EQ(plc.write(2304, {0x0088}), 0);
  EXPECT_EQ(plc.read(2304), 0x0008);
}

TEST(EightCircuits, BlocksContinue) {
  Plant plant;
  for (std::uint8_t n = 1; n <= 8; ++n) {
    plant.push_back({slave("1", "70FF", n)});
  }
  ModbusRig rig(plant);
  for (unsigned n = 1; n <= 8; ++n) {
    EXPECT_EQ(rig.plc.read(4096 * n + 1), n << 12);
  }
  EXPECT_EQ(rig.plc.read(17 * 7 + 2), 0x0100);
  EXPECT_EQ(rig.plc.read(63490), 136);
  EXPECT_EQ(rig.plc.ask("02 0784 0004"), "02 01 08");
  EXPECT_EQ(rig.plc.exchange(bytes("01 00B0 07D0")).size(), 252);
  EXPECT_EQ(rig.plc.read(4096 * 9 + 1, 1), Registers{});
}

}  // namespace
}  // namespace asigw::test

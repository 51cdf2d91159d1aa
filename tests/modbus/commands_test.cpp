#include <gtest/gtest.h>

#include "support/modbus_client.hpp"

namespace asigw::test {
namespace {

struct Commands : testing::Test {
  ModbusRig rig{{worked_example()}};
  ModbusClient& plc = rig.plc;
};

TEST_F(Commands, CommissioningIsCompleteWhenItsLastWriteIsAnswered) {
  EXPECT_EQ(plc.call(4), 0);
  EXPECT_EQ(plc.call(1, 0), 0);
  EXPECT_EQ(plc.read(4225), 0x0125);
  EXPECT_EQ(plc.read(4465, 4), (Registers{0x0602, 0, 0x2000, 0}));
  EXPECT_EQ(plc.read(4401, 3), (Registers{0xFFFF, 0xFF07, 0xFF00}));
  EXPECT_EQ(plc.call(4), 32769);
  EXPECT_EQ(plc.call(1, 7), 0);
  EXPECT_EQ(plc.read(4225), 0x0131);
}

TEST_F(Commands, ASlaveAtZeroBlocksProtectedModeAndIsNotProjected) {
  rig.cable().plug(slave("0", "70FF"));
  rig.scan();
  EXPECT_EQ(plc.call(4), 0);
  EXPECT_EQ(plc.read(4465), 0x0602);
  EXPECT_EQ(plc.call(1, 0), 32771);
  EXPECT_EQ(plc.read(2086), 3);
  EXPECT_TRUE(rig.log.has(
      "circuit 1: Modbus host 10.0.0.1 could not change the mode: there is a slave at address 0"));
}

TEST_F(Commands, AnOfflineCircuitKeepsItsProjection) {
  ASSERT_EQ(plc.call(4), 0);
  ASSERT_EQ(plc.write(4226, {7}), 0);
  EXPECT_EQ(plc.call(4), 32769);
  EXPECT_EQ(plc.read(4465), 0x0602);
}

TEST_F(Commands, ChangingAnAddress) {
  EXPECT_EQ(plc.call(2, 37, 38), 0);
  EXPECT_EQ(plc.read(4211), 0x4000);
  EXPECT_EQ(plc.call(2, 3, 4), 32770);
  EXPECT_EQ(plc.call(2, 1, 2), 32772);
  EXPECT_EQ(plc.call(2, 1, 32), 32778);
  EXPECT_EQ(plc.call(2, 64, 3), 32778);
  rig.device("1").set_defect(sim::Defect::no_delete);
  EXPECT_EQ(plc.call(2, 1, 3), 32773);
}

TEST_F(Commands, ArgumentsMayBeWrittenBeforehand) {
  ASSERT_EQ(plc.write(4866, {1}), 0);
  ASSERT_EQ(plc.write(4867, {20}), 0);
  ASSERT_EQ(plc.write(4865, {2}), 0);
  EXPECT_EQ(plc.read(4865, 3), (Registers{0, 1, 20}));
  EXPECT_TRUE(rig.circuit().master().image().active.has(at("20")));
}

TEST_F(Commands, AnUnknownOpcode) {
  EXPECT_EQ(plc.call(0), 32779);
  EXPECT_EQ(plc.call(7), 32779);
}

TEST_F(Commands, ExecuteCommandAndSendParameterLeaveTheSlavesReply) {
  EXPECT_EQ(plc.call(5, 9, 0b10011), 0);
  EXPECT_EQ(plc.read(4880), 0xE);
  EXPECT_EQ(plc.call(5, 9, 32), 32778);
  EXPECT_EQ(plc.call(6, 1, 0x6), 0);
  EXPECT_EQ(plc.read(4880), 0x6);
  EXPECT_EQ(plc.read(4129), 0x6FFF);
  EXPECT_EQ(plc.call(6, 1, 0x116), 32778);
  EXPECT_EQ(plc.call(6, 3, 0x6), 32770);
}

TEST_F(Commands, WritingTheParameterImageSendsParametersAndFunction3StoresThem) {
  EXPECT_EQ(plc.write(4129, {0x1F32}), 0);
  EXPECT_EQ(rig.device("1").parameter(), 1);
  EXPECT_EQ(rig.device("2").parameter(), 2);
  EXPECT_EQ(plc.read(4129), 0x1F32);
  EXPECT_EQ(plc.read(4385), 0xFFFF);
  EXPECT_EQ(plc.call(3), 0);
  EXPECT_EQ(plc.read(4385), 0x1F32);
}

TEST_F(Commands, TheWholeProjectionIsOneStore) {
  Registers permanent(84, 0xFFFF);
  permanent[0] = 0x4FFF;
  permanent[16 + 1] = 0xFF07;
  std::ranges::copy(Registers{0x0200, 0, 0, 0}, permanent.begin() + 80);
  EXPECT_EQ(plc.write(4385, permanent), 0);
  EXPECT_EQ(rig.disk.operations, 5);
  EXPECT_EQ(plc.read(4385, 84), permanent);
  EXPECT_EQ(plc.call(1, 0), 0);
  EXPECT_EQ(plc.read(4209, 4), (Registers{0x0200, 0, 0, 0}));
  EXPECT_EQ(rig.device("1").parameter(), 4);
}

TEST_F(Commands, ProtectedModeRefusesPcdAndLpsButNotPpAndLos) {
  rig.commission();
  EXPECT_EQ(plc.write(4402, {0xFF00}), 4);
  EXPECT_EQ(plc.write(4465, {0}), 4);
  EXPECT_EQ(plc.write(4400, {0, 0}), 4);
  EXPECT_EQ(plc.read(4400), 0xFFFF);
  EXPECT_EQ(plc.read(2086), 1);
  EXPECT_EQ(plc.write(4385, {0x1FFF}), 0);
  EXPECT_EQ(plc.write(4677, {0x0400}), 0);
  EXPECT_EQ(plc.read(4225), 0x0125);

  rig.unplug("2");
  rig.scan();
  EXPECT_EQ(plc.read(4225), 0x0184);
  EXPECT_EQ(plc.write(4677, {0}), 0);
  rig.settle();
  EXPECT_EQ(plc.read(4225), 0x012C);
}

TEST_F(Commands, HostFlagsAreNotInverted) {
  EXPECT_EQ(plc.write(4226, {0x6}), 0);
  EXPECT_EQ(plc.read(4225, 2), (Registers{0x0190, 0x6}));
  EXPECT_EQ(rig.disk.operations, 0);
  EXPECT_EQ(plc.write(4226, {0x1}), 0);
  EXPECT_FALSE(rig.store.settings().circuits[0].auto_address);
  rig.settle();
  EXPECT_EQ(plc.read(4225, 2), (Registers{0x0130, 0x1}));
}

TEST_F(Commands, CyclicFlagsActWhenTheyChange) {
  const auto flags_after = [&](std::uint16_t word) {
    plc.write(1, {word});
    rig.run(200ms);
    return plc.read(4225, 2);
  };
  ASSERT_EQ(plc.call(4), 0);
  EXPECT_EQ(flags_after(0x0800), (Registers{0x0125, 0x5}));
  EXPECT_EQ(flags_after(0x8000), (Registers{0x0125, 0x4}));
  EXPECT_EQ(flags_after(0x2000), (Registers{0x0121, 0x1}));
  EXPECT_EQ(flags_after(0x4000), (Registers{0x0184, 0x7}));
  EXPECT_EQ(flags_after(0x1000), (Registers{0x0131, 0x5}));
  EXPECT_EQ(flags_after(0x0000), (Registers{0x0131, 0x5}));
  EXPECT_EQ(flags_after(0x1800), (Registers{0x0125, 0x5}));
}

TEST_F(Commands, APlcThatWritesZerosUndoesNoCommandAndWearsNoFlash) {
  ASSERT_EQ(plc.write(4226, {0x2}), 0);
  const int operations = rig.disk.operations;
  for (int scan = 0; scan < 10; ++scan) {
    plc.write(1, Registers(17, 0));
    rig.run(10ms);
  }
  EXPECT_EQ(plc.read(4226), 0x2);
  EXPECT_EQ(rig.disk.operations, operations);
}

TEST_F(Commands, AFullDiskFailsTheCommandAndKeepsTheOldSettings) {
  rig.commission();
  rig.disk.fill_disk();
  EXPECT_EQ(plc.call(1, 1), 32769);
  EXPECT_EQ(plc.write(4677, {0x0400}), 4);
  EXPECT_EQ(plc.write(2087, {5}), 4);
  EXPECT_EQ(plc.write(4226, {0x1}), 4);
  EXPECT_EQ(plc.read(4225, 2), (Registers{0x0125, 0x5}));
  EXPECT_EQ(plc.read(4677), 0);
  EXPECT_EQ(plc.read(61441), 100);
  EXPECT_TRUE(
      rig.log.has("settings not stored, the old ones stay in force: No space left on device"));
}

}  // namespace
}  // namespace asigw::test

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "support/modbus_client.hpp"

namespace asigw::test {
namespace {

const Plant two_circuits = {{slave("1", "70FF")}, {slave("1", "70FF")}};

struct Watchdog : testing::Test {
  int outputs_after(asi::Time duration, int circuit = 1) {
    rig.run(duration);
    return rig.device("1", circuit).outputs();
  }
  ModbusRig rig{two_circuits};
  ModbusClient& plc = rig.plc;
};

TEST_F(Watchdog, ClearsBothModesAfterOneSecondAndSaysWhy) {
  rig.await([&](auto done) { rig.circuit().store_configuration(done); });
  rig.await([&](auto done) { rig.circuit().set_mode(asi::Mode::protected_operation, done); });
  plc.write(4113, {0xF000});
  plc.write(8209, {0xF000});
  EXPECT_EQ(outputs_after(999ms), 0xF);
  EXPECT_EQ(outputs_after(5ms), 0);
  EXPECT_EQ(outputs_after(0ms, 2), 0);
  EXPECT_TRUE(
      rig.log.has("circuit 2: outputs cleared: Modbus host 10.0.0.1 stopped writing, and its "
                  "watchdog expired"));
}

TEST_F(Watchdog, SwitchedOnAgainItClearsAbandonedOutputs) {
  plc.write(61441, {0});
  rig.connect("10.0.0.2").write(4113, {0xF000});
  EXPECT_EQ(outputs_after(2s), 0xF);
  plc.write(61441, {100});
  EXPECT_EQ(outputs_after(10ms), 0);
}

TEST_F(Watchdog, TheCyclicStopFlagHoldsThroughARestartOfTheCircuit) {
  plc.write(1, {0x8000, 0x0F00});
  rig.cable().set_faults({.power_failure = true}, rig.now);
  rig.run(20ms);
  rig.cable().set_faults({}, rig.now);
  rig.run(200ms);
  plc.write(1, {0x8000, 0x0F00});
  EXPECT_EQ(outputs_after(20ms), 0);
  plc.write(1, {0x0000, 0x0F00});
  EXPECT_EQ(outputs_after(20ms), 0xF);
}

TEST_F(Watchdog, DeletingAnAddressByExecuteCommandLeavesNoOutputOn) {
  plc.write(4113, {0xF000});
  ASSERT_EQ(outputs_after(10ms), 0xF);
  plc.write(4865, {5, 1, 0});
  rig.run(300ms);
  EXPECT_EQ(rig.device("0").outputs(), 0);
  EXPECT_EQ(plc.read(4225) & 0x2, 0x2);
}

TEST_F(Watchdog, StartsWithTheFirstOutputWrite) {
  plc.write(2305, {1});
  EXPECT_EQ(plc.read(63497), 0);
  plc.write(4113, {0xF000});
  rig.run(300ms);
  EXPECT_EQ(plc.read(63497), 70);
  EXPECT_EQ(plc.read(61441), 100);
}

TEST_F(Watchdog, AnyWriteOfTheOwnerReloadsIt) {
  plc.write(4113, {0xF000});
  rig.run(900ms);
  rig.connect("10.0.0.1").write(2305, {1});
  EXPECT_EQ(outputs_after(900ms), 0xF);
}

TEST_F(Watchdog, ReadsRefusedWritesAndOtherHostsDoNotReloadIt) {
  plc.write(4113, {0xF000});
  rig.run(900ms);
  plc.read(61441);
  plc.read(1, 34);
  ASSERT_EQ(plc.write(4097, {0}), 2);
  ASSERT_EQ(rig.connect("10.0.0.2").write(2305, {1}), 0);
  EXPECT_EQ(outputs_after(110ms), 0);
}

TEST_F(Watchdog, AClosedConnectionLeavesTheOutputsToIt) {
  rig.connect("10.0.0.2").write(4113, {0xF000});
  EXPECT_EQ(outputs_after(900ms), 0xF);
  EXPECT_EQ(plc.write(4113, {0}), 6);
  EXPECT_EQ(outputs_after(110ms), 0);
  EXPECT_EQ(plc.write(4113, {0}), 0);
}

TEST_F(Watchdog, WhenOffOutputsStayAndOwnershipEndsWithTheLastConnection) {
  plc.write(61441, {0});
  {
    ModbusClient owner = rig.connect("10.0.0.2");
    rig.connect("10.0.0.2").write(4113, {0xF000});
    EXPECT_EQ(outputs_after(5s), 0xF);
    EXPECT_EQ(plc.write(4114, {0}), 6);
  }
  EXPECT_EQ(outputs_after(5s), 0xF);
  EXPECT_EQ(plc.write(4114, {0}), 0);
}

TEST_F(Watchdog, SwitchingItOnCatchesASilentOwner) {
  plc.write(61441, {0});
  plc.write(4113, {0xF000});
  rig.connect("10.0.0.2").write(61441, {5});
  EXPECT_EQ(outputs_after(45ms), 0xF);
  EXPECT_EQ(outputs_after(10ms), 0);
}

TEST_F(Watchdog, OnlyTheDefaultIsStored) {
  EXPECT_EQ(plc.write(2087, {1000}), 3);
  EXPECT_EQ(plc.write(2087, {100}), 0);
  EXPECT_EQ(rig.disk.operations, 0);
  EXPECT_EQ(plc.write(2087, {25}), 0);
  EXPECT_EQ(plc.read(61441), 25);
  EXPECT_EQ(plc.write(61441, {60000}), 0);
  ModbusRig restarted(two_circuits, {}, {}, rig.disk);
  EXPECT_EQ(restarted.plc.read(61441), 25);
  EXPECT_EQ(restarted.plc.read(2087), 25);
}

TEST(Ownership, IsPerCircuitAndARefusalChangesNothing) {
  ModbusRig rig(two_circuits);
  ModbusClient other = rig.connect("10.0.0.2");
  ASSERT_EQ(rig.plc.write(19, {0x0800}), 0);
  EXPECT_EQ(other.write(1, Registers(34, 0x0F00)), 6);
  EXPECT_EQ(other.write(8209, {0}), 6);
  EXPECT_EQ(other.ask("05 0124 0000"), "85 06");
  EXPECT_EQ(other.read(4113), 0);
  EXPECT_EQ(other.read(8209), 0x1000);
  EXPECT_TRUE(rig.circuit(1).ownership().owners().empty());
  EXPECT_EQ(other.write(2, {0x0800}), 0);
  EXPECT_TRUE(rig.log.has(
      "circuit 2: refused a write by Modbus host 10.0.0.2: Modbus host 10.0.0.1 owns the outputs"));
}

TEST(Ownership, SharedOutputsTakeAnyHostAndClearWhenAnyFallsSilent) {
  ModbusRig rig(two_circuits, {.shared_outputs = true});
  ASSERT_EQ(rig.connect("10.0.0.2").write(4114, {0x1000}), 0);
  rig.run(500ms);
  ASSERT_EQ(rig.plc.write(4113, {0xF000}), 0);
  rig.run(510ms);
  EXPECT_EQ(rig.plc.read(4113, 2), (Registers{0, 0}));
}

TEST(Ownership, RanksConnectionsForDropping) {
  using Standing = modbus::Session::Standing;
  ModbusRig rig(two_circuits);
  rig.plc.write(2, {0});
  EXPECT_EQ(rig.plc.session.standing(), Standing::writes_outputs);
  EXPECT_EQ(rig.connect("10.0.0.1").session.standing(), Standing::of_an_owner);
  EXPECT_EQ(rig.connect("10.0.0.2").session.standing(), Standing::reader);
}

TEST(AllowWrite, OtherAddressesMayOnlyRead) {
  const auto section =
      nlohmann::json::parse(R"({"allow_write": ["10.0.0.1", "192.168.4.0/22", "fd00::/8"]})");
  ModbusRig rig(two_circuits, {}, modbus::Options::read(base::JsonField(section)));
  for (const char* peer : {"10.0.0.1", "192.168.7.255", "fd12::1"}) {
    EXPECT_EQ(rig.connect(peer).write(2305, {1}), 0) << peer;
  }
  for (const char* peer : {"10.0.0.2", "192.168.8.0", "fe80::1%eth0"}) {
    EXPECT_EQ(rig.connect(peer).write(2305, {2}), 1) << peer;
    EXPECT_EQ(rig.connect(peer).read(2305), 1) << peer;
  }
}

}  // namespace
}  // namespace asigw::test

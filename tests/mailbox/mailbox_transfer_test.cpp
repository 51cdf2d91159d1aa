// The functional profiles, and the commands that transfer strings.
#include "mailbox_rig.hpp"

namespace asigw::test {
namespace {

TEST(SafetyLists, TheManualsExampleAndItsRelatives) {
  MailboxRig rig({{slave("4", "0BFF", 0), slave("5", "7BF0", 0xF), slave("10", "0BFF", 0),
                   slave("11", "0BFF", 0x3), slave("12", "00FF")}});
  rig.commission();
  EXPECT_EQ(rig.ask("7E 00 00"), "7E 00 01 25 10 04 00 00");
  EXPECT_EQ(rig.ask("7E 40 00"), "7E 00 01 25 08 20 00 00");
  EXPECT_EQ(rig.ask("7E 00 0D"), "7E 00 10 04 00 00");
  EXPECT_EQ(rig.ask("7D 00 10"), "7D 00 30 0C 00 00");
  EXPECT_EQ(rig.ask("7E 40 10"), "7E 00 0C 30 00 00");
  EXPECT_EQ(rig.ask("41 00").substr(12, 17), "00 00 0F 00 00 03");
  rig.unplug("4");
  rig.scan();
  EXPECT_EQ(rig.ask("7E 00 0D"), "7E 00 00 04 00 00");
}

TEST(SafetyLists, SubstitutesCanBeSwitchedOff) {
  MailboxRig rig({{slave("1", "0BFF", 0xF)}});
  EXPECT_EQ(rig.ask("7E 00 0F"), "7E 00 01 01");
  EXPECT_EQ(rig.ask("7D 00 0F 02"), "7D 11");
  EXPECT_EQ(rig.ask("7D 00 0F 00"), "7D 00");
  EXPECT_EQ(rig.ask("7E 00 0F"), "7E 00 00 00");
  rig.run(10ms);
  const unsigned code = rig.circuit().master().image().inputs[at("1")];
  EXPECT_TRUE(code != 0 && code != 0xF);
}

TEST(SensorLists, NameTheSensorsWhoseBitIsClear) {
  MailboxRig rig({{slave("1", "11FF", 0b101), slave("2", "11FF", 0b011), slave("3B", "3A71", 0b01),
                   slave("4", "00FF")}});
  EXPECT_EQ(rig.ask("7E 00 03"), "7E 00 02 00 00 00 08 00 00 00");
  EXPECT_EQ(rig.ask("7E 40 04"), "7E 00 20 00 00 00");
}

sim::SlaveSpec monitor_at(std::string_view address, bool unsorted) {
  // Circuit 1 is closed and circuit 2 open. Device 32 is green, 33 red, and 95 flashes yellow.
  return {.address = at(address),
          .profile = profile("7FFF"),
          .monitor = sim::MonitorState{unsorted, {0, 2}, {{32, 0, 1}, {33, 4, 2}, {95, 3, 3}}}};
}

TEST(MonitorDiagnosis, SortedInTheBasicAndTheLongForm) {
  MailboxRig rig({{monitor_at("20", false)}});
  EXPECT_EQ(rig.ask("7E 00 02 14 00", 12), "7E 00 00 02 00 02 01 02 20 00 21 00");
  EXPECT_EQ(rig.ask("7E 00 02 14 44", 8), "7E 00 3F 00 20 00 21 04");
  EXPECT_EQ(rig.ask("7E 00 02 14 84"), "7E 00 3F 00");
  EXPECT_EQ(rig.ask("7E 00 02 14 86"), "7E 11");
  ASSERT_EQ(rig.ask("7E 40 02 14 00", 3), "7E 00 00");
  rig.device("20").terminals().monitor = {};
  rig.run(1s);
  EXPECT_EQ(rig.ask("7E 40 02 14 84", 8), "7E 00 5F 03 20 00 21 04");
  EXPECT_EQ(rig.ask("7E 40 02 14 FF"), "7E 00 00 5D 00 5E 00 5F 03");
}

TEST(MonitorDiagnosis, UnsortedGivesEachDevicesCircuits) {
  MailboxRig rig({{monitor_at("20", true)}});
  EXPECT_EQ(rig.ask("7E 20 02 14 00", 12), "7E 00 00 02 00 02 02 00 20 00 21 04");
  EXPECT_EQ(rig.ask("7E 20 02 14 46", 8), "7E 00 20 01 21 02 22 80");
}

TEST(MonitorDiagnosis, MoreThanSixDevicesAreAllFound) {
  auto monitor = monitor_at("20", false);
  monitor.monitor->devices.clear();
  for (std::uint8_t index = 32; index < 52; ++index) {
    monitor.monitor->devices.push_back({index, 4, 1});
  }
  MailboxRig rig({{monitor}});
  EXPECT_EQ(rig.ask("7E 00 02 14 00", 8), "7E 00 00 02 00 02 14 00");
}

TEST(MonitorDiagnosis, NeverGoesToASlaveThatIsNotDeclaredAMonitor) {
  MailboxRig rig({{slave("1", "7FFF"), slave("21", "70FF"), monitor_at("20", true)}}, false);
  EXPECT_EQ(rig.ask("7E 00 02 01 00"), "7E 21");
  EXPECT_EQ(rig.ask("7E 00 02 15 00"), "7E 21");
  EXPECT_EQ(rig.ask("7E 00 02 02 00"), "7E 22");
  EXPECT_TRUE(rig.log.has("check its profile, safety_monitors and provisional_codings"));
  // The unsorted diagnosis and the control bits are provisional.
  EXPECT_EQ(rig.ask("7E 20 02 14 00"), "7E 21");
  rig.outputs().set_monitor_control(at("20"), 0xF);
  rig.run(100ms);
  EXPECT_EQ(rig.device("20").parameter(), 0xF);
}

struct StringCommands : testing::Test {
  std::string ask(const std::string& request, std::size_t room = 36) {
    return rig.ask(request, room);
  }
  /// Repeats a read until its answer no longer says that the transfer is running.
  std::string when_done(const std::string& request, std::size_t room = 36) {
    rig.run_until([&] { return !ask(request).substr(6).starts_with("FF 00"); });
    return ask(request, room);
  }

  MailboxRig rig{{{slave("1", "74FD"),
                   slave("2", "75F5"),
                   slave("3B", "BA75"),
                   slave("4", "70FF"),
                   {.address = at("5"), .profile = profile("7EFF"), .inverter = true},
                   monitor_at("20", false)}}};
};

TEST_F(StringCommands, AParameterStringGoesOutWithItsFirstPartAndComesBackWithItsLength) {
  EXPECT_EQ(ask("5A 00 01 03 02 44 55"), "5A 00");
  EXPECT_EQ(rig.device("1").terminals().parameter_string, Bytes(2));
  EXPECT_EQ(ask("5A 00 01 00 03 11 22 33"), "5A 00");
  EXPECT_EQ(hex(rig.device("1").terminals().parameter_string), "11 22 33 44 55");
  EXPECT_EQ(ask("5B 00 01 00", 5), "5B 00 05 11 22");
  rig.device("1").terminals().parameter_string = {0};
  EXPECT_EQ(ask("5B 00 01 03"), "5B 00 33 44 55");
  EXPECT_EQ(ask("5B 00 01 06"), "5B 11");
}

TEST_F(StringCommands, PartsForOneSlaveNeverReachAnother) {
  EXPECT_EQ(ask("5A 00 02 03 02 44 55"), "5A 00");
  EXPECT_EQ(ask("5A 00 01 00 02 11 22"), "5A 00");
  EXPECT_EQ(hex(rig.device("1").terminals().parameter_string), "11 22");
}

TEST_F(StringCommands, IdAndDiagnosisStrings) {
  EXPECT_EQ(ask("5C 00 01 00"), "5C 00 09 23 2D 07 02 02 03 FF 00 01");
  EXPECT_EQ(ask("5D 00 01 00"), "5D 00 03 00 00 01");
  EXPECT_EQ(ask("5C 00 02 00"), "5C 00 01 55");
  EXPECT_EQ(ask("5C 00 23 00"), "5C 00 01 33");
}

TEST_F(StringCommands, Refusals) {
  for (const std::string opcode : {"5B", "5C", "5D"}) {
    EXPECT_EQ(ask(opcode + " 00 04 00"), opcode + " 21");
    EXPECT_EQ(ask(opcode + " 00 09 00"), opcode + " 22");
  }
  EXPECT_EQ(ask("5A 00 04 00 01 11"), "5A 21");
  EXPECT_EQ(ask("5A 00 01 00 02 11"), "5A 13");
  EXPECT_EQ(ask("5A 00 01 DC 01 11"), "5A 11");
  EXPECT_EQ(ask("5A 00 01 00 00 00"), "5A 11");
  EXPECT_EQ(ask("5B 00 02 00"), "5B 11");
  EXPECT_EQ(ask("4E 00 01 00 00 09 00"), "4E 11");
  EXPECT_EQ(ask("4E 00 01 00 00 04 01"), "4E 13");
  EXPECT_EQ(ask("4E 00 09 00 00 01 00"), "4E 22");
  EXPECT_EQ(ask("4F 00 01 00 00"), "4F 11");
}

TEST_F(StringCommands, AMessageToASerialSlaveRunsInTheBackground) {
  EXPECT_EQ(ask("5A 00 02 00 03 10 00 05"), "5A 00");
  EXPECT_EQ(ask("5B 00 02 00"), "5B 00 FF 00");
  EXPECT_EQ(ask("5A 00 02 00 03 10 01 01"), "5A 21");
  EXPECT_EQ(when_done("5B 00 02 00"), "5B 00 50 FF FF 00 01 55");
  rig.device("2").terminals().frozen = true;
  EXPECT_EQ(ask("5A 00 02 00 03 10 01 01"), "5A 00");
  EXPECT_EQ(when_done("5B 00 02 00"), "5B 00 FF 21");
}

TEST_F(StringCommands, EachAcyclicTransfer) {
  const auto transfer = [&](const std::string& slave, const std::string& rest,
                            std::size_t room = 36) {
    EXPECT_EQ(ask("4E 00 " + slave + " 00 00 " + rest), "4E 00");
    EXPECT_EQ(ask("4F 00 " + slave + " 00 00"), "4F 00 FF 00 00");
    return when_done("4F 00 " + slave + " 00 00", room).substr(6);
  };
  EXPECT_EQ(transfer("01", "01 00"), "01 00 09 23 2D 07 02 02 03 FF 00 01");
  EXPECT_EQ(transfer("01", "02 00"), "02 00 03 00 00 01");
  EXPECT_EQ(ask("4E 00 01 00 01 04 01 BB"), "4E 00");
  EXPECT_EQ(transfer("01", "04 01 AA"), "04 00 00");
  EXPECT_EQ(transfer("01", "03 00"), "03 00 02 AA BB");
  EXPECT_EQ(transfer("23", "05 03 10 01 01"), "05 00 02 50 00");
  EXPECT_EQ(transfer("02", "06 00"), "06 00 01 55");
  EXPECT_EQ(transfer("14", "07 00", 11), "07 01 06 00 02 00 02 01 02");
  EXPECT_EQ(ask("4F 00 14 01 07"), "4F 00 5F 03");
  rig.device("20").terminals().monitor.unsorted = true;
  EXPECT_EQ(transfer("14", "08 00", 11), "08 01 06 00 02 00 02 02 00");
  EXPECT_EQ(transfer("04", "01 00"), "FE 00 00");
}

TEST_F(StringCommands, InverterAndDriveParameters) {
  EXPECT_EQ(ask("7C 00 05 09 01 02 03 04 05 06 07 08"), "7C 00");
  EXPECT_EQ(rig.device("5").terminals().analog_outputs,
            (asi::Channels{0x0102, 0x0304, 0x0506, 0x0708}));
  EXPECT_EQ(rig.device("5").parameter(), 9);
  EXPECT_EQ(ask("03 00 05"), "03 00 09");
  EXPECT_EQ(ask("7C 00 04 09 01 02 03 04 05 06 07 08"), "7C 21");
  EXPECT_EQ(ask("7C 00 05 10 01 02 03 04 05 06 07 08"), "7C 11");

  rig.device("1").terminals().parameter_string = bytes("10 11 12 13 14");
  EXPECT_EQ(ask("59 00 01 00 01 03"), "59 00 11 12 13");
  EXPECT_EQ(ask("59 00 01 00 04 03"), "59 21");
  EXPECT_EQ(ask("59 00 04 00 01 03"), "59 21");
  EXPECT_EQ(ask("59 00 01 00 00 23"), "59 13");
}

}  // namespace
}  // namespace asigw::test

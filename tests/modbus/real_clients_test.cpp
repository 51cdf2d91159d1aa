// What PLC programs and SCADA systems that were written for an original send.
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "support/modbus_client.hpp"

namespace asigw::test {
namespace {

std::string repeated(const std::string& word, int count) {
  return count == 0 ? "" : " " + word + repeated(word, count - 1);
}

struct OldProject : testing::Test {
  explicit OldProject(const char* section = "{}")
      : rig({worked_example()}, simulated_line,
            modbus::Options::read(base::JsonField(nlohmann::json::parse(section)))) {
    rig.commission();
  }
  /// Writes 4113-4144 with slave 1 on and this parameter for it, and reads the execution flags.
  std::string scan(const std::string& parameter) {
    return plc.ask("17 1080 0001 1010 0020 40 F000" + repeated("0000", 15) + parameter + "FFF" +
                   repeated("FFFF", 15));
  }
  /// Sets a request's toggle, and then clears it again.
  Registers pulse(std::uint16_t first, std::uint16_t second) {
    Registers answers;
    for (const unsigned toggle : {0x80U, 0U}) {
      plc.write(3073, {static_cast<std::uint16_t>(first | toggle), second});
      rig.run(1s);
      answers.push_back(plc.read(3073));
    }
    return answers;
  }

  ModbusRig rig;
  ModbusClient& plc = rig.plc;
};

TEST_F(OldProject, OneCircuitStillHas34WordsAndTheSecondReadsAsOffline) {
  const Bytes answer = plc.exchange(
      bytes("17 0000 0022 0000 0022 44 0000 0F00" + repeated("0000", 15) + repeated("FFFF", 17)));
  ASSERT_EQ(answer.size(), 2 + 68);
  EXPECT_EQ(hex(std::span(answer).first(6)), "17 44 00 00 08 C0");
  EXPECT_EQ(hex(std::span(answer).last(34)), "05 00" + repeated("00", 32));
  rig.run(10ms);
  EXPECT_EQ(rig.device("1").outputs(), 0xF);
  EXPECT_EQ(plc.read(4225), 0x0125);
  EXPECT_EQ(plc.read(63490, 2), (Registers{34, 34}));
  EXPECT_EQ(plc.ask("03 0022 0001"), "83 02");
}

TEST_F(OldProject, AMergedReadCrossesSmallGapsWhichCannotBeWritten) {
  EXPECT_EQ(plc.read(4865, 16), Registers(16, 0));
  EXPECT_EQ(plc.read(5245, 12).size(), 12);
  EXPECT_EQ(plc.write(4867, {7, 7}), 2);
  EXPECT_EQ(plc.write(5248, {7, 7}), 2);
  EXPECT_EQ(plc.read(4867), 0);
  EXPECT_EQ(plc.read(5248, 5), Registers(5, 0));
}

TEST_F(OldProject, AScanWithParametersGetsItsFlagsThroughAPowerFailure) {
  EXPECT_EQ(scan("3"), "17 02 01 25");
  rig.cable().set_faults({.power_failure = true}, rig.now);
  EXPECT_EQ(scan("4"), "17 02 01 C4") << "the power fails while the parameter is on its way";
  EXPECT_EQ(scan("5"), "17 02 01 C4");
  rig.cable().set_faults({}, rig.now);
  rig.run(15ms);
  EXPECT_EQ(scan("5"), "17 02 01 04") << "it does not wait for the start";
  rig.run(300ms);
  EXPECT_EQ(rig.device("1").parameter(), 5);
}

TEST_F(OldProject, AndWhenASlaveLeavesWithoutTakingItsParameter) {
  rig.unplug("1");
  EXPECT_EQ(scan("3").substr(0, 5), "17 02");
  EXPECT_EQ(plc.read(2086), 2);
}

TEST_F(OldProject, AParameterThatChangesWhileItsSlaveIsBeingActivatedReachesIt) {
  rig.unplug("1");
  rig.scan();
  const sim::Slave& spare = rig.cable().plug(slave("1", "70FF"));
  rig.run_until([&] { return spare.unlocked(); });
  scan("6");
  rig.run(200ms);
  EXPECT_EQ(spare.parameter(), 6);
}

TEST_F(OldProject, ContactsMayBeFilledUpToAWholeWord) {
  EXPECT_EQ(plc.ask("0F 0014 0004 02 05 00"), "0F 00 14 00 04");
  rig.run(10ms);
  EXPECT_EQ(rig.device("1").outputs(), 5);
}

TEST_F(OldProject, ACommandThatRunsAgainOnAFallingToggleIsPointedOutOnce) {
  EXPECT_EQ(pulse(0x0D00, 0x0214), (Registers{0x0D80, 0x0D22}));
  pulse(0x0D00, 0x1402);
  EXPECT_EQ(std::ranges::count_if(rig.log.lines,
                                  [](const std::string& line) {
                                    return line.starts_with(
                                               "command 0x0D of Modbus host 10.0.0.1 "
                                               "runs again") &&
                                           line.find("mailbox_trigger") != std::string::npos;
                                  }),
            1);
}

struct RisingTrigger : OldProject {
  RisingTrigger() : OldProject(R"({"mailbox_trigger": "rising"})") {}
};

TEST_F(RisingTrigger, APulseThatComesWhileACommandRunsWaitsItsTurn) {
  for (const Registers& request :
       {Registers{0x0D80, 0x0214}, {0x0D00, 0x0214}, {0x4380, 0x0109}, {0x4300, 0x0109}}) {
    plc.write(3073, request);
    rig.run(10ms);
  }
  rig.run(1s);
  EXPECT_EQ(plc.read(3073), 0x4300);
  EXPECT_EQ(plc.read(4385), 0x9FFF);
  EXPECT_FALSE(rig.log.has("failed"));
}

TEST_F(RisingTrigger, AFallingToggleIsMirroredAndRunsNothing) {
  EXPECT_EQ(pulse(0x0D00, 0x0214), (Registers{0x0D80, 0x0D00}));
  EXPECT_EQ(pulse(0x0D00, 0x1415), (Registers{0x0D80, 0x0D00}));
  EXPECT_EQ(rig.device("21").profile(), profile("00FF"));
  EXPECT_FALSE(rig.log.has("command 0x0D"));
}

}  // namespace
}  // namespace asigw::test

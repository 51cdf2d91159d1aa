// The control program through each fieldbus and the panel.
#include "controller.hpp"
#include "mailbox/mailbox_rig.hpp"
#include "panel/panel_rig.hpp"
#include "profibus/dp_rig.hpp"
#include "support/modbus_client.hpp"

namespace asigw::test {
namespace {

const Plant one_drive = {{without_watchdog(slave("1", "70FF"))}};

std::string address_bytes(std::size_t offset) {
  return hex(Bytes{base::high_byte(offset & 0xFFFF), base::low_byte(offset & 0xFF)});
}

/// Makes the longest cycle take more than the 65535 microseconds that a word can say.
void stall_once(GatewayRig& rig, Controller& program) {
  program.stalled = true;
  rig.run(80ms);
  program.stalled = false;
  rig.run(20ms);
}

TEST(ControlByModbus, Register2304HasTheFlags) {
  ModbusRig rig(one_drive);
  rig.commission();
  Controller program(rig);
  EXPECT_EQ(rig.plc.read(2369), 0);
  ASSERT_EQ(program.load(), "");
  EXPECT_EQ(rig.plc.read(2369), 1);
  EXPECT_EQ(rig.plc.write(2304, {0x001D}), 0);
  rig.scan();
  EXPECT_EQ(rig.plc.read(2304), 0x009D);
  stall_once(rig, program);
  EXPECT_EQ(rig.plc.read(2369, 3), (Registers{3, 0, 0xFFFF}));
  EXPECT_EQ(rig.plc.write(2304, {0x0003}), 0);
  rig.scan();
  EXPECT_EQ(rig.plc.read(2304), 0x0081);
  EXPECT_EQ(program.inits, 2);
  EXPECT_EQ(rig.plc.write(2304, {0x0080}), 0);
  EXPECT_EQ(rig.plc.read(2304), 0x0000);
  EXPECT_TRUE(rig.log.has("Modbus host 10.0.0.1 sets the control flags: stop"));
}

TEST(ControlByMailbox, FlagsAndStatusButNoLoadingUnlessItIsAllowed) {
  MailboxRig rig(one_drive);
  rig.commission();
  Controller program(rig);
  ASSERT_EQ(program.load(), "");
  EXPECT_EQ(rig.ask("C1 00 09"), "C1 00");
  rig.scan();
  stall_once(rig, program);
  EXPECT_EQ(rig.ask("C0 00"), "C0 00 89 03 00 00 FF FF");
  EXPECT_EQ(rig.ask("C2 00 00 00 00 01 41"), "C2 14");
  EXPECT_EQ(rig.ask("C3 00 00 00 00 01"), "C3 14");
  EXPECT_TRUE(rig.log.has("control.fieldbus_load is off"));
}

TEST(ControlByMailbox, AProgramIsLoadedWithItsLastPiece) {
  MailboxRig rig(one_drive);
  Controller program(rig, {.fieldbus_load = true});
  const auto download = [&](const std::string& file) {
    std::string answer = "C2 00";
    for (std::size_t at = 0; at < file.size() && answer == "C2 00"; at += 30) {
      const std::string piece = file.substr(at, 30);
      answer = rig.ask("C2 00 00" + address_bytes(at) +
                       hex(std::string(1, static_cast<char>(piece.size())) + piece));
    }
    return answer;
  };
  EXPECT_EQ(download(program_file("first")), "C2 00");
  EXPECT_EQ(rig.ask("C3 00 00 00 14 06"), "C3 00 " + hex(std::string("first")) + " 00");
  EXPECT_EQ(rig.ask("C3 00 FF FF FF 02"), "C3 00 00 00");

  std::string file = program_file("second");
  EXPECT_EQ(download(file.substr(0, 90)), "C2 00");
  EXPECT_EQ(rig.ask("C2 00 00 00 78 01 00"), "C2 21");
  EXPECT_TRUE(rig.log.has("expected the piece at address 90, found 120"));
  file[100] ^= 1;
  EXPECT_EQ(download(file), "C2 21");
  EXPECT_TRUE(rig.log.has("checksum is wrong"));
  EXPECT_EQ(download("int main"), "C2 21");
  EXPECT_EQ(program.status().name, "first");
}

/// Advanced mode with one byte of AS-i data, and a program window with 12 data bytes.
struct ProgramWindow {
  explicit ProgramWindow(bool allowed) : program(rig, {.fieldbus_load = allowed}) {
    EXPECT_EQ(rig.connect("D8 07 0F" + times(64, "FF"), "3F"), ready);
    rig.scan();
  }
  /// Both without their trailing zeros.
  std::string ask(const std::string& request, asi::Time time = 30ms) {
    Bytes window = bytes("00" + request);
    window.resize(16);
    std::string answer = rig.exchange(hex(window), time).substr(3);
    while (answer.size() > 2 && answer.ends_with(" 00")) {
      answer.resize(answer.size() - 3);
    }
    return answer;
  }

  DpRig rig{Link::uart, one_drive, options_1999};
  Controller program;
};

TEST(ControlByProfibus, TheWindowRefusesTransfersUnlessTheyAreAllowed) {
  ProgramWindow window(false);
  ASSERT_EQ(window.program.load(), "");
  EXPECT_EQ(window.ask("81 00 00 41 53"), "81 00 00 FF");
  EXPECT_EQ(window.ask("82 00 00"), "82");
  EXPECT_TRUE(window.rig.log.has("control.fieldbus_load is off"));
}

TEST(ControlByProfibus, DownloadUploadAndTheManualsStart) {
  ProgramWindow window(true);
  const std::string file = program_file();
  for (std::size_t at = 0; at < file.size(); at += 12) {
    const std::string request = "81 " + address_bytes(at);
    const bool last = at + 12 >= file.size();
    Bytes answer = bytes(window.ask(request + hex(file.substr(at, 12)), last ? 30ms : 1ms));
    answer.resize(4);
    ASSERT_EQ(hex(answer), request + " 00");
  }
  EXPECT_EQ(window.rig.disk.files.at("state/control.program"), file);
  EXPECT_EQ(window.ask("82 00 00"), "82 00 00 " + hex(std::string("ASIGWPRG")) + " 00 00 00 01");
  EXPECT_EQ(window.ask("80 01 00 00", 200ms), "80 81");
  EXPECT_EQ(window.ask("00"), "00 81");
  EXPECT_EQ(window.rig.driven(), 1U);
  stall_once(window.rig, window.program);
  EXPECT_EQ(window.ask("83"), "83 00 00 FF FF");
}

TEST(ControlByProfibus, TheManagementChannelHasFlagsAndCycleTimes) {
  DpRig rig(Link::uart, one_drive, options_1999);
  Controller program(rig);
  ASSERT_EQ(program.load(), "");
  ASSERT_EQ(rig.connect("20", "00 B4"), ready);
  rig.exchange("0C 05 00 00 00", 500ms);
  EXPECT_EQ(rig.exchange("0D 00 00 00 00"), "0D 85 00 00 00");
  stall_once(rig, program);
  EXPECT_EQ(rig.exchange("16 00 00 00 00"), "16 00 00 FF FF");
  EXPECT_EQ(rig.exchange("0C 00 00 00 00"), "0C 00 00 00 00");
  EXPECT_EQ(rig.driven(), 0U);
}

TEST(ControlByProfibus, OnlyAProgramWithAutoStartKeepsTheCircuitOnlineWithoutAMaster) {
  DpRig rig(Link::uart, one_drive, options_1999);
  Controller program(rig);
  ASSERT_EQ(program.load(), "");
  program.set(flag::run);
  rig.scan();
  EXPECT_EQ(program.status().reason, "circuit 1 is offline");
  program.set(flag::run | flag::auto_start);
  rig.scan();
  EXPECT_EQ(rig.driven(), 1U);
  program.cycle = [](auto& answer) { end_with(answer, "it has crashed"); };
  rig.scan();
  EXPECT_EQ(rig.circuit().master().phase(), asi::Phase::offline);
}

TEST(ControlByPanel, TheMenuRunsItAndShowsItsStateAndFlags) {
  PanelRig rig(one_drive);
  rig.commission();
  Controller program(rig);
  ASSERT_EQ(program.load(), "");
  rig.run(1s);
  rig.press(Button::ok);
  rig.choose({"AS-I CONTROL", "CONTROL INFO"});
  EXPECT_EQ(rig.screen(), ">START BIT RESET|STOPPED|ACT 0.00MS|MAX 0.00MS");
  for (const std::string item : {"CONTROL RUN", "AUTO START", "IGNORE CFG ERR", "MAP COUNTERS"}) {
    rig.press(Button::escape);
    rig.choose({item, "CHANGE"});
  }
  EXPECT_EQ(program.model().flags(), 0x9D);
  rig.press(Button::escape);
  rig.choose({"CONTROL RESET"});
  EXPECT_EQ(program.inits, 2);
  rig.run(3s);
  rig.choose({"CONTROL INFO"});
  EXPECT_EQ(rig.line(0) + "|" + rig.line(1), ">START BIT SET|RUNNING");

  // The manual's example.
  std::ranges::copy(bytes("2A 47 2B 2C 83 BD F2 58"), rig.gateway.shared().flag_memory.begin());
  rig.press(Button::escape);
  rig.choose({"CONTROL FLAGS"});
  EXPECT_EQ(rig.line(0) + "|" + rig.line(1), ">0:2A 47 2B 2C|4:83 BD F2 58");
  rig.choose({"4:", "5: 10111101"});
  rig.dial(2);
  EXPECT_EQ(rig.gateway.shared().flag_memory[5], 0xBF);
}

}  // namespace
}  // namespace asigw::test

// Expected bytes are from the request and response tables of the command interface's manual.
#include "mailbox_rig.hpp"

namespace asigw::test {
namespace {

struct Mailbox : testing::Test {
  std::string ask(const std::string& request, std::size_t room = 36) {
    return rig.ask(request, room);
  }

  MailboxRig rig{{{slave("1", "70FF", 1),
                   slave("2", "00FF", 3),
                   slave("5B", "0A70", 5),
                   slave("6", "73F6"),
                   {.address = at("29"),
                    .profile = profile("73FE"),
                    .analog_inputs = {0x0102, 0x0304, 0x0506, 0x0708}}},
                  {slave("3", "70FF")}}};
};

struct Sizes {
  std::string start;
  std::size_t request;
  std::size_t response;
};

/// The manual's list of all commands, with "Req Len" and "Res Len". Our own are at the end.
const std::vector<Sizes> all_commands = {
    {"50", 3, 10},       {"51", 11, 2},      {"52", 3, 10},      {"53", 3, 34},
    {"54", 35, 2},       {"55", 3, 34},      {"4C", 4, 34},      {"4D", 36, 2},
    {"5A", 6, 2},        {"5B", 4, 3},       {"5C", 4, 3},       {"5D", 4, 3},
    {"4E", 7, 2},        {"4F", 5, 2},       {"30", 2, 29},      {"47", 2, 5},
    {"57", 2, 10},       {"60", 2, 10},      {"45", 2, 10},      {"46", 2, 10},
    {"3E", 2, 10},       {"61", 2, 10},      {"62", 10, 2},      {"63", 2, 34},
    {"64", 2, 34},       {"66", 4, 3},       {"11", 2, 10},      {"0C", 3, 2},
    {"07", 2, 2},        {"28", 3, 4},       {"25", 5, 2},       {"26", 3, 4},
    {"29", 11, 2},       {"44", 2, 10},      {"04", 2, 2},       {"02", 4, 3},
    {"03", 3, 3},        {"43", 4, 2},       {"01", 3, 3},       {"0B", 3, 2},
    {"0D", 4, 2},        {"3F", 3, 2},       {"41", 2, 36},      {"42", 34, 2},
    {"56", 2, 34},       {"0A", 3, 2},       {"48", 3, 2},       {"75", 3, 2},
    {"71", 6, 2},        {"7B", 2, 7},       {"7C", 12, 2},      {"85", 5, 2},
    {"86", 4, 3},        {"59", 6, 3},       {"10", 2, 4},       {"6B", 6, 2},
    {"6C", 2, 6},        {"6D", 6, 2},       {"7D 00 0E", 4, 2}, {"7D 00 0F", 4, 2},
    {"7D 00 10", 3, 6},  {"7E 00 00", 3, 8}, {"7E 00 0D", 3, 6}, {"7E 00 02", 5, 3},
    {"7E 00 03", 3, 10}, {"7E 00 04", 3, 6}, {"7E 00 0E", 3, 3}, {"7E 00 0F", 3, 4},
    {"7E 00 10", 3, 6},  {"C0", 2, 8},       {"C1", 3, 2},       {"C2", 7, 2},
    {"C3", 6, 3}};

std::string request_of(const Sizes& command, std::size_t size, std::uint8_t second_byte = 0) {
  Bytes request = bytes(command.start);
  request.resize(size);
  request[1] = second_byte;
  return hex(request);
}

TEST_F(Mailbox, EveryCommandRefusesAShortMailboxAndAMissingCircuitAndChangesNothing) {
  const auto flags = rig.circuit().master().execution_flags();
  for (const Sizes& command : all_commands) {
    const std::string opcode = command.start.substr(0, 2);
    if (command.request > 2) {
      EXPECT_EQ(ask(request_of(command, command.request - 1)), opcode + " 13") << command.start;
    }
    if (command.response > 2) {
      EXPECT_EQ(ask(request_of(command, command.request), command.response - 1), opcode + " 13")
          << command.start;
    }
    EXPECT_EQ(ask(request_of(command, command.request, 0x82)), opcode + " 91") << command.start;
  }
  EXPECT_EQ(rig.disk.operations, 0);
  EXPECT_EQ(rig.circuit().master().execution_flags(), flags);
  EXPECT_TRUE(rig.circuit().ownership().owners().empty());
}

TEST_F(Mailbox, EveryCommandFitsTheManualsLengths) {
  for (const Sizes& command : all_commands) {
    const std::string result =
        ask(request_of(command, command.request), command.response).substr(3, 2);
    EXPECT_TRUE(result != "12" && result != "13") << command.start;
  }
}

TEST_F(Mailbox, EveryOtherOpcodeAndFunctionIsUnknown) {
  for (std::uint8_t code = 1; code != 0; ++code) {
    const std::string text = hex(Bytes{code});
    for (const std::string& start : {text, "7D 00 " + text, "7E 00 " + text}) {
      if (std::ranges::none_of(all_commands,
                               [&](const Sizes& c) { return c.start.starts_with(start); })) {
        EXPECT_EQ(ask(request_of({start}, 36)), start.substr(0, 2) + " 12") << start;
      }
    }
  }
  EXPECT_EQ(ask("00 87"), "00 80");
}

TEST_F(Mailbox, EveryCommandWithAnAddressRefusesABadOne) {
  for (const std::string opcode : {"28", "25", "26", "02", "03", "43", "01", "0D", "5A", "5B", "5C",
                                   "5D", "4E", "4F", "7C", "59", "66"}) {
    EXPECT_EQ(ask(opcode + " 00 40 01 01 01" + zeros(30)), opcode + " 11");
  }
  for (const std::string opcode : {"50", "51", "52", "53", "54", "55", "4C", "4D"}) {
    EXPECT_EQ(ask(opcode + " 00 00" + zeros(33)), opcode + " 11");
    EXPECT_EQ(ask(opcode + " 00 20" + zeros(33)), opcode + " 11");
  }
  EXPECT_EQ(ask("0D 00 01 20"), "0D 11");
  EXPECT_EQ(ask("4C 00 01 05"), "4C 11");
  EXPECT_EQ(ask("7E 00 02 40 00"), "7E 11");
  EXPECT_EQ(rig.disk.operations, 0);
  EXPECT_TRUE(rig.log.has(
      "circuit 1: command 0x0D of Test host a failed: no slave can have the address 0B"));
}

TEST_F(Mailbox, ListsInBothBitOrders) {
  rig.commission();
  rig.unplug("2");
  rig.device("5B").set_peripheral_fault(true);
  rig.scan();
  const std::string present = " 42 00 00 20 20 00 00 00";
  const std::string projected = " 46 00 00 20 20 00 00 00";
  EXPECT_EQ(ask("30 00"), "30 00" + present + present + projected + " 00 2C 05");
  EXPECT_EQ(ask("30 40").substr(53), " 62 00 00 04 04 00 00 00 00 2C 05");
  EXPECT_EQ(ask("45 80"), "45 80" + present);
  EXPECT_EQ(ask("46 C0"), "46 80 42 00 00 04 04 00 00 00");
  EXPECT_EQ(ask("44 00"), "44 00" + projected);
  EXPECT_EQ(ask("57 00"), "57 00 04" + zeros(7));
  EXPECT_EQ(ask("57 40"), "57 00 20" + zeros(7));
  EXPECT_EQ(ask("3E 00"), "3E 00 00 00 00 00 20 00 00 00");
  EXPECT_EQ(ask("45 01"), "45 00 08" + zeros(7));
  EXPECT_EQ(ask("47 01"), "47 00 01 25 05");
}

TEST_F(Mailbox, TheLcsWholeAndInHalves) {
  rig.commission();
  const auto glitch = [&] {
    rig.device("1").drop(6);
    rig.device("5B").drop(6);
    rig.scan();
  };
  glitch();
  EXPECT_EQ(ask("60 00"), "60 00 02 00 00 00 20 00 00 00");
  EXPECT_EQ(ask("60 00"), "60 00" + zeros(8));
  glitch();
  EXPECT_EQ(ask("6C 00"), "6C 00 02 00 00 00");
  EXPECT_EQ(ask("60 00"), "60 00" + zeros(8));
  EXPECT_EQ(ask("6C 60"), "6C 00 04 00 00 00");
}

TEST_F(Mailbox, TheLosWholeAndInHalves) {
  EXPECT_EQ(ask("62 40 40 00 00 00 00 00 00 01"), "62 00");
  EXPECT_EQ(ask("61 00"), "61 00 02 00 00 00 00 00 00 80");
  EXPECT_EQ(ask("6D 20 04 00 00 00"), "6D 00");
  EXPECT_EQ(ask("61 00"), "61 00 02 00 00 00 04 00 00 00");
  EXPECT_EQ(ask("6D 00 00 01 00 00"), "6D 00");
  EXPECT_EQ(ask("61 40"), "61 00 00 80 00 00 20 00 00 00");
}

TEST_F(Mailbox, ErrorCountersClearWhenRead) {
  rig.device("2").drop(3);
  rig.device("5B").drop(2);
  rig.run(50ms);
  EXPECT_EQ(ask("66 00 25 02"), "66 00 02 00");
  EXPECT_EQ(ask("66 00 00 23"), "66 13");
  EXPECT_EQ(ask("63 00"), "63 00 00 00 03" + zeros(29));
  rig.device("5B").drop(1);
  rig.run(50ms);
  EXPECT_EQ(ask("64 00"), "64 00 00 00 00 00 00 01" + zeros(26));
  EXPECT_EQ(ask("63 00"), "63 00" + zeros(32));
}

TEST_F(Mailbox, TheFaultDetectorRemembersUntilItIsRead) {
  rig.cable().set_faults({.earth_fault = true, .redundant_supply_lost = true}, rig.now);
  rig.run(20ms);
  rig.cable().set_faults({.overvoltage = true}, rig.now);
  rig.cable().plug(slave("2", "00FF"));
  rig.scan();
  EXPECT_EQ(ask("10 00"), "10 00 A0 B8");
  EXPECT_EQ(ask("10 00"), "10 00 A0 A0");
  EXPECT_EQ(ask("11 00"), "11 00 04" + zeros(7));
}

TEST_F(Mailbox, TheProjection) {
  EXPECT_EQ(ask("28 00 1D"), "28 00 EF 37");
  EXPECT_EQ(ask("28 00 25"), "28 00 0F A0");
  EXPECT_EQ(ask("25 00 24 EF 37"), "25 00");
  EXPECT_EQ(ask("26 00 24"), "26 00 EF 37");
  EXPECT_EQ(ask("29 00 00 11 00 00 00 01 00 00 80"), "29 00");
  EXPECT_EQ(ask("44 00"), "44 00 10 00 00 00 00 00 00 80");
  EXPECT_EQ(ask("6B 60 40 00 00 00"), "6B 00");
  EXPECT_EQ(ask("6B 00 00 00 01 00"), "6B 00");
  EXPECT_EQ(ask("44 00"), "44 00 00 00 01 00 02 00 00 00");
  EXPECT_EQ(ask("07 00"), "07 00");
  EXPECT_EQ(ask("26 00 24"), "26 00 FF FF");
  EXPECT_EQ(ask("0C 00 00"), "0C 00");
  EXPECT_EQ(ask("47 00"), "47 00 01 25 05");

  const auto projection = rig.circuit().master().projection();
  for (const std::string request :
       {"07 00", "25 00 04 EF 37", "29 00 00 00 00 00 00 00 00 00 00", "6B 00 00 00 00 00"}) {
    EXPECT_EQ(ask(request), request.substr(0, 2) + " 21");
  }
  EXPECT_EQ(rig.circuit().master().projection(), projection);
}

TEST_F(Mailbox, Parameters) {
  EXPECT_EQ(ask("02 00 25 02"), "02 00 0A");
  EXPECT_EQ(ask("03 00 25"), "03 00 02");
  EXPECT_EQ(ask("01 00 25"), "01 00 0F");
  EXPECT_EQ(ask("04 00"), "04 00");
  EXPECT_EQ(ask("01 00 25"), "01 00 02");
  EXPECT_EQ(ask("43 00 04 07"), "43 00");
  EXPECT_EQ(ask("01 00 04"), "01 00 07");
  EXPECT_EQ(ask("03 00 04"), "03 00 0F");
  EXPECT_EQ(ask("02 00 04 07"), "02 22");
}

TEST_F(Mailbox, AddressingGivesEachResultCode) {
  EXPECT_EQ(ask("0D 00 09 0A"), "0D 22");
  EXPECT_EQ(ask("0D 00 01 02"), "0D 24");
  EXPECT_EQ(ask("3F 00 03"), "3F 22");
  EXPECT_EQ(ask("0D 00 25 00"), "0D 00");
  EXPECT_EQ(ask("0D 00 01 09"), "0D 23");
  EXPECT_EQ(ask("0C 00 00"), "0C 23");
  EXPECT_EQ(ask("3F 00 03"), "3F 00");
  EXPECT_EQ(ask("28 00 00"), "28 00 03 A0");
  sim::Slave& device = rig.device("0");
  device.set_defect(sim::Defect::no_address);
  EXPECT_EQ(ask("0D 00 00 09"), "0D 26");
  device.set_defect(sim::Defect::no_id1_read);
  EXPECT_EQ(ask("0D 00 00 09"), "0D 29");
  device.set_defect(sim::Defect::no_memory);
  EXPECT_EQ(ask("3F 00 04"), "3F 28");
  EXPECT_EQ(ask("0D 00 00 09"), "0D 27");
  rig.unplug(device.address().to_string());
  rig.device("1").set_defect(sim::Defect::no_delete);
  EXPECT_EQ(ask("0D 00 01 0A"), "0D 25");
}

TEST_F(Mailbox, HostFlags) {
  EXPECT_EQ(ask("0B 00 00"), "0B 00");
  EXPECT_EQ(ask("48 00 00"), "48 00");
  EXPECT_EQ(ask("47 00"), "47 00 01 30 00");
  EXPECT_EQ(ask("0A 00 01"), "0A 00");
  EXPECT_EQ(ask("47 00"), "47 00 01 90 03");
  EXPECT_EQ(ask("02 00 01 07"), "02 21");
  EXPECT_EQ(ask("0D 00 01 09"), "0D 21");
  EXPECT_EQ(ask("3F 00 01"), "3F 21");
  EXPECT_EQ(ask("75 00 01"), "75 00");
  EXPECT_TRUE(rig.gateway.shared().buttons_locked);
}

TEST_F(Mailbox, AFullDiskFailsEveryCommandThatStores) {
  ASSERT_EQ(ask("02 00 01 03"), "02 00 03");
  rig.disk.fill_disk();
  for (const std::string request :
       {"07 00", "25 00 04 EF 37", "29 00 00 02 00 00 00 00 00 00 00", "6B 00 02 00 00 00",
        "62 00 02 00 00 00 00 00 00 00", "6D 00 02 00 00 00", "04 00", "43 00 04 07", "0B 00 00",
        "7D 00 0E 02", "7D 00 0F 00", "0C 00 00"}) {
    EXPECT_EQ(ask(request), request.substr(0, 2) + " 21");
  }
  EXPECT_EQ(rig.store.settings(), store::Settings{});
}

TEST_F(Mailbox, DigitalImages) {
  EXPECT_EQ(ask("41 00"), "41 00 01 30 01 30" + zeros(16) + " 05" + zeros(13));
  EXPECT_EQ(ask("42 00 F9" + zeros(30) + " 0C"), "42 00");
  EXPECT_EQ(ask("56 00"), "56 00 09" + zeros(30) + " 0C");
  rig.run(10ms);
  EXPECT_EQ(rig.device("1").outputs(), 9);
}

TEST_F(Mailbox, SixteenBitData) {
  const std::string values = " 01 02 03 04 05 06 07 08";
  EXPECT_EQ(ask("50 00 1D"), "50 00" + values);
  EXPECT_EQ(ask("53 00 1C"), "53 00" + zeros(8) + values + zeros(16));
  EXPECT_EQ(ask("53 00 1D"), "53 00" + values + zeros(24));
  EXPECT_EQ(ask("4C 00 1D 03"), "4C 00 05 06 07 08" + zeros(28));
  EXPECT_EQ(ask("51 00 06" + values), "51 00");
  EXPECT_EQ(ask("52 00 06"), "52 00" + values);
  rig.run(200ms);
  EXPECT_EQ(rig.device("6").terminals().analog_outputs,
            (asi::Channels{0x0102, 0x0304, 0x0506, 0x0708}));
  EXPECT_EQ(ask("54 00 1F" + values + values + values + values), "54 00");
  EXPECT_EQ(ask("55 00 1E"), "55 00" + zeros(8) + values + zeros(16));
  EXPECT_EQ(ask("4D 00 06 04 AA BB CC DD" + zeros(28)), "4D 00");
  EXPECT_EQ(ask("55 00 06"), "55 00 01 02 03 04 05 06 AA BB CC DD" + zeros(22));
}

TEST_F(Mailbox, AnotherHostsOutputsAreRefused) {
  rig.own({"Test", "b"});
  for (const std::string opcode : {"42", "51", "54", "4D", "7C"}) {
    EXPECT_EQ(ask(opcode + " 00 06 01 11" + zeros(31)), opcode + " 14");
  }
  EXPECT_EQ(ask("56 00"), "56 00" + zeros(32));
  EXPECT_EQ(ask("55 00 06"), "55 00" + zeros(32));
}

TEST_F(Mailbox, FlagMemory) {
  EXPECT_EQ(ask("85 00 7E 02 AB CD"), "85 00");
  EXPECT_EQ(ask("86 00 7D 03"), "86 00 00 AB CD");
  EXPECT_EQ(ask("85 00 7F 02 11 11"), "85 11");
  EXPECT_EQ(ask("85 00 7E 02 11"), "85 13");
  EXPECT_EQ(ask("86 00 7F 02"), "86 11");
  EXPECT_EQ(ask("86 00 00 23"), "86 13");
  EXPECT_EQ(ask("86 00 7E 02"), "86 00 AB CD");
}

TEST_F(Mailbox, ExtDiagAndLanguage) {
  EXPECT_EQ(ask("7B 00"), "7B 00 01 01 00 00 00");
  EXPECT_EQ(ask("71 00 00 01 01 01"), "71 00");
  EXPECT_EQ(ask("7B 00"), "7B 00 00 01 01 01 00");
  EXPECT_EQ(ask("7E 00 0E"), "7E 00 01");
  EXPECT_EQ(ask("7D 00 0E 02"), "7D 00");
  EXPECT_EQ(ask("7D 00 0E 00"), "7D 00");
  EXPECT_EQ(ask("7D 00 0E 06"), "7D 11");
  EXPECT_EQ(ask("7E 00 0E"), "7E 00 02");
}

}  // namespace
}  // namespace asigw::test

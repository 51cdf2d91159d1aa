#include "profibus/dp_rig.hpp"

namespace asigw::test {
namespace {

const std::vector<sim::SlaveSpec> old_slaves = {without_watchdog(slave("1", "70FF", 1)),
                                                slave("2", "00FF", 3)};
/// The same as a parameter table.
const std::string old_table = " 07 0F 00 0F" + times(58, "FF");

}  // namespace

TEST(Layout1999, EasyModeHasSixteenBytesACircuitAndRunsOnlyDuringDataExchange) {
  DpRig rig(Link::uart, {old_slaves, {slave("31", "70FF", 4)}}, options_1999);
  EXPECT_EQ(rig.circuit().master().phase(), asi::Phase::offline);
  EXPECT_LOGGED(rig, "waiting for the fieldbus master");
  EXPECT_EQ(rig.ask(59), "3F 3F");
  ASSERT_EQ(rig.connect("", "3F 3F"), ready);
  EXPECT_EQ(rig.exchange("50" + times(30) + " 90", 500ms), "10 03" + times(29) + " 40");
  EXPECT_EQ(rig.driven("1"), 5U);
  EXPECT_EQ(rig.driven("31", 2), 9U);
  rig.set_prm("00");
  EXPECT_EQ(rig.driven("1"), 0U);
  EXPECT_EQ(rig.circuit(2).master().phase(), asi::Phase::offline);
}

TEST(Layout1999, FlagsAreInTheLowNibble) {
  DpRig rig(Link::uart, {old_slaves}, options_1999);
  ASSERT_EQ(rig.connect("20", "30"), ready);
  EXPECT_EQ(rig.exchange("01", 500ms), "05");  // offline
  EXPECT_EQ(rig.exchange("02", 500ms), "10");
  EXPECT_FALSE(rig.circuit().master().projection().auto_address);
  EXPECT_EQ(rig.exchange("04", 500ms), "18");
  EXPECT_EQ(rig.exchange("08", 500ms), "10");
  rig.cable().set_faults({.power_failure = true}, rig.now);
  EXPECT_EQ(rig.exchange("00"), "07");
}

TEST(Layout1999, TheShortDiagnosisNamesTheLowestFaultySlave) {
  DpRig rig(Link::uart, {old_slaves}, options_1999, false);
  rig.await([&](auto done) { rig.circuit().store_configuration(done); });
  ASSERT_EQ(rig.connect("00", "3F"), ready);
  const auto tail = [&] {
    rig.scan();
    const std::string all = rig.diagnosis();
    return all.substr(0, 2) + all.substr(17);
  };
  EXPECT_EQ(tail(), "00");
  rig.unplug("2");
  EXPECT_EQ(tail(), "08 03 02 00");
  rig.cable().plug(slave("2", "80FF"));
  EXPECT_EQ(tail(), "08 03 FF F0");
  rig.exchange("08" + times(15));  // protected mode
  EXPECT_EQ(tail(), "08 03 02 F0");
  rig.unplug("2");
  rig.cable().plug(old_slaves[1]);
  rig.scan();
  EXPECT_EQ(tail(), "00 03 00 00");
  rig.cable().plug(slave("17", "00FF"));
  EXPECT_EQ(tail(), "08 03 11 FF");
  rig.exchange("01" + times(15));
  EXPECT_EQ(tail(), "08 03 FF FF");
  rig.cable().set_faults({.power_failure = true}, rig.now);
  EXPECT_EQ(tail(), "08 03 FF 00");
}

TEST(Layout1999, TheProfessionalDiagnosisHas25Bytes) {
  DpRig rig(Link::uart, {old_slaves, old_slaves}, options_1999);
  ASSERT_EQ(rig.connect("20", "30 30 B2"), ready);
  rig.scan();
  rig.unplug("2", 2);
  rig.scan();
  EXPECT_EQ(rig.diagnosis(), "08 0C 00 02 17 42 13 25" + times(8) + " 2C 04 00 00 00 04 00 00 00");
  EXPECT_EQ(rig.exchange("00 00 50 00 00"), "10 11 00 00 00");  // too short for a list
  EXPECT_EQ(rig.exchange("00 00 49 02 00"), "10 11 49 00 FF");
  EXPECT_EQ(rig.exchange("00 00 09 02 00"), "10 11 09 00 00");
}

TEST(Layout1999, AdvancedModeHasItsWindowsInOrder) {
  DpRig rig(Link::uart, {old_slaves}, options_1999);
  // Two bytes of AS-i data, the parameter window, seven for the program, and user memory.
  ASSERT_EQ(rig.connect("CB" + old_table + " 10 02 10 01", "3D"), ready);
  rig.scan();
  EXPECT_EQ(rig.exchange("70 00 02 06 80 09" + times(5) + " 5A EE EE"),
            "10 03 02 06 80 09" + times(5) + " 5A 00 00");
  EXPECT_EQ(rig.driven(), 7U);
  EXPECT_EQ(rig.device("2").parameter(), 6);
  EXPECT_EQ(rig.gateway.control().flags(), 9);
  EXPECT_EQ(rig.exchange("70 00 09 06 00 00" + times(5) + " 5B 00 00"),
            "10 03 09 80 00 09" + times(5) + " 5B 00 00");
  EXPECT_EQ(rig.exchange("70 00 00 00 81 01 02" + times(4) + " 5B 00 00"),
            "10 03 00 00 81 01 02 FF" + times(3) + " 5B 00 00");
  rig.set_prm("");
  EXPECT_EQ(rig.gateway.shared().flag_memory[0x10], 0);
}

TEST(Layout1999, ProjectionKeepsTheIdCodesItCannotNameAndSetsParameters) {
  DpRig rig(Link::uart, {{slave("1", "7A70"), slave("2", "70FF")}}, options_1999, false);
  for (const std::string parameter : {"03", "05"}) {
    ASSERT_EQ(rig.connect("C0 A7 0F 07 " + parameter + times(62, "FF"), "31"), ready);
    EXPECT_EQ(rig.exchange("00 00", 500ms), "00 00");
    EXPECT_EQ(rig.circuit().master().image().active, list("1 2"));
    EXPECT_EQ(rig.device("2").parameter(), bytes(parameter)[0]);
  }
}

TEST(Layout1999, ASlaveAddedLaterGetsItsIdCodesToo) {
  DpRig rig(Link::uart, {{slave("1", "70FF")}}, options_1999);
  rig.cable().plug(slave("2", "70FE"));
  ASSERT_EQ(rig.connect("C0 07 0F 07 0F" + times(62, "FF"), "31"), ready);
  rig.exchange("00 00", 500ms);
  EXPECT_EQ(rig.circuit().master().image().active, list("1 2"));
}

TEST(Layout1999, NothingIsDrivenUntilTheProjectionIsStored) {
  DpRig rig(Link::uart, {old_slaves}, options_1999, false);
  rig.disk_paused = true;
  ASSERT_EQ(rig.connect("C0" + old_table + times(4, "FF"), "31"), ready);
  EXPECT_EQ(rig.exchange("F0 00", 500ms), "0D 00");
  EXPECT_EQ(rig.driven(), 0U);
  rig.disk.before = [](auto&&...) { throw std::system_error(ENOSPC, std::generic_category()); };
  rig.disk_paused = false;
  rig.exchange("F0 00", 500ms);
  EXPECT_EQ(rig.driven(), 0U);
  EXPECT_LOGGED(rig, "could not project the circuit, which stays offline");
}

TEST(Layout1999, EveryManagementCommand) {
  DpRig rig(Link::uart, {old_slaves}, options_1999, false);
  ASSERT_EQ(rig.connect("20", "00 B4"), ready);
  const auto expect = [&](const std::vector<std::pair<std::string, std::string>>& script) {
    for (const auto& [request, answer] : script) {
      const auto padded = [](const std::string& text) {
        return text + times(5 - bytes(text).size());
      };
      EXPECT_EQ(rig.exchange(padded(request), 300ms), padded(answer)) << request;
    }
  };
  expect({{"01 02 05", "01"},
          {"02 02", "02 00 05"},
          {"03 01 09", "03 00 09"},
          {"04 01", "04 00 09"},
          {"05", "05"},
          {"02 01", "02 00 09"},
          {"02 02", "02 00 09"},
          {"82 02", "82 00 0F"},  // a repetition needs bit 7
          {"03 07 01", "03 FF"},
          {"06 09 18", "06"},
          {"07 09", "07 00 18"},
          {"09 01", "09 00 07"},
          {"08", "08"},
          {"0F", "0F 06"},
          {"0A 02 1F", "0A"},
          {"8A 02 03", "8A 02"},
          {"0A 01 1F", "0A 04"},
          {"10", "10 02 00 00 80"},
          {"11", "11 02 00 00 80"},
          {"0B 01 10", "0B 00 07"},
          {"0C 89", "0C 09"},
          {"0D", "0D 09"},
          {"0E 02 00 00 80", "0E"},
          {"0F", "0F 02 00 00 80"},
          {"14 00 01", "14"},
          {"15", "15 00 01"},
          {"04 20", "04 FF"},
          {"16", "16"},
          {"17", "00"},
          {"C9", "80"},
          {"08", "08"},
          {"00", "00"}});
  rig.device("31").drop(1);
  rig.scan();
  expect({{"13 07", "13 00 00 00 01"}, {"93 07", "93"}});
  rig.device("1").drop(20);
  rig.run(2s);
  expect({{"12", "12 02"}, {"92", "92"}});
  rig.await([&](auto done) { rig.circuit().set_mode(asi::Mode::protected_operation, done); });
  expect({{"0E 00", "0E FF"}, {"0F", "0F 02 00 00 80"}});
}

TEST(Layout1999, ARefusalNamesTheByteOrModuleAndChangesNothing) {
  DpRig rig(Link::uart, {old_slaves}, options_1999, false);
  const std::string none = times(4, "FF");
  const std::vector<std::array<std::string, 4>> cases = {
      {"C0 00", "31", prm_fault, "selects the advanced mode; expected 67"},
      {"21", "31", prm_fault, "user byte 1 is 21; expected 20"},
      {"20 00", "31", prm_fault, "expected 1, 5, 67 or 129"},
      {"20 7F 02 00 00", "31", prm_fault, "user byte 2 and the next ask for 2 bytes"},
      {"C0 07 1F" + times(64, "FF"), "31", prm_fault,
       "user byte 3, the parameter of slave 1, is 1F"},
      {"20" + none + old_table + old_table, "31", prm_fault, "project slaves on circuit 2"},
      {"", "37", cfg_fault, "module 1 (37): expected one module 3F"},
      {"", "3F 3F", cfg_fault, "module 2 (3F): expected one module 3F"},
      {"C1" + old_table + none, "32", cfg_fault,
       "3 input and 3 output bytes; expected at least 4 and 4"},
      {"C0" + old_table + none, "C0 01 01", cfg_fault, "expected only one-byte identifiers"},
      {"20", "31 B3", cfg_fault, "module 2 (B3): expected the management channel"},
      {"20", "7F", cfg_fault, "expected at most 16 bytes"},
      {"20 00 04 00 00", "31 B2 12", cfg_fault, "user memory have 3 input and 0 output bytes"}};
  for (const auto& [user, modules, fault, message] : cases) {
    EXPECT_EQ(rig.connect(user, modules), fault) << message;
    EXPECT_THAT(rig.log.lines.back(), testing::HasSubstr(message));
  }
  EXPECT_EQ(rig.store.settings(), store::Settings{});
}

}  // namespace asigw::test

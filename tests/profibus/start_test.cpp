// What a master's parameters do to the circuits when data exchange begins, and what it is told.
#include "profibus/dp_rig.hpp"

namespace asigw::test {
namespace {

using testing::HasSubstr;

/// Layout 3.0: download on for both circuits, with 4 for slave 1 and 9 for slave 2.
const std::string download = "80 00 00" + times(2, "0B 06 00 14 9F" + times(30, "FF"));
/// Layout 1999: an S-7.0 at address 1, with this parameter.
std::string table_with(const std::string& parameter = "0F") {
  return " 07 " + parameter + times(60, "FF");
}
const std::string no_memory = times(4, "FF");
const gateway::HostId other_host{"Modbus", "10.0.0.1"};

unsigned permanent(DpRig& rig, int circuit) {
  return rig.store.settings().circuits.at(circuit - 1).parameters[at("1")];
}

/// Whether any diagnosis has ExtDiag, of those that a master reads in its first second.
bool starts_with_ext_diag(DpRig& rig, const std::string& user, const std::string& modules) {
  rig.set_prm(user);
  rig.ask(62, modules);
  bool seen = false;
  for (int n = 0; n < 500; ++n) {
    seen = (bytes(rig.diagnosis()).at(0) & 0x08) != 0 || seen;
  }
  EXPECT_TRUE(rig.app->exchanging());
  return seen;
}

}  // namespace

TEST_P(EveryLink, OnlyCircuitsWithAModuleTakeTheDownloadedParameters) {
  for (const auto& [modules, first, second] : {std::tuple("41 03 01", 4U, 15U),
                                               {"41 40 05", 15U, 4U},
                                               {"81 4B 12 41 4B 14", 4U, 4U},
                                               {"C1 83 83 03 41 00 00", 15U, 15U}}) {
    DpRig rig(GetParam(), {dp_slaves, dp_slaves});
    ASSERT_EQ(rig.connect(download, modules), ready);
    rig.scan();
    EXPECT_EQ(std::pair(permanent(rig, 1), permanent(rig, 2)), std::pair(first, second)) << modules;
    EXPECT_EQ(rig.device("1", 1).parameter(), first) << modules;
    EXPECT_EQ(rig.device("1", 2).parameter(), second) << modules;
    EXPECT_EQ(rig.log.has("it has no module for this circuit"), first != second || first == 15);
  }
}

TEST(DpStart, EachChangeOfAPermanentParameterIsLoggedOnce) {
  DpRig rig(Link::uart, {dp_slaves});
  for (int n = 0; n < 2; ++n) {
    ASSERT_EQ(rig.connect(download, "41 03 01"), ready);
    rig.scan();
  }
  EXPECT_THAT(rig.log.lines, testing::Contains(HasSubstr("changed")).Times(1));
  EXPECT_LOGGED(rig,
                "PROFIBUS host 2 changed the permanent parameters: 1A from F to 4, 2A from F to 9");
}

TEST(DpStart, AReaderLeavesTheParametersOfAnotherHostsCircuit) {
  DpRig rig(Link::uart, {dp_slaves});
  ASSERT_TRUE(rig.own(other_host));
  ASSERT_EQ(rig.connect(download, "41 03 01"), ready);
  rig.scan();
  EXPECT_EQ(permanent(rig, 1), 15U);
  EXPECT_EQ(rig.device("1").parameter(), 15);
  EXPECT_LOGGED(rig, "ignored the slave parameters of PROFIBUS host 2: Modbus host 10.0.0.1 owns");
}

TEST(DpStart, WithSharedOutputsAnotherOwnerStopsOnlyAReadersDownload) {
  DpRig rig(Link::uart, {dp_slaves}, {}, true, {}, {.shared_outputs = true});
  ASSERT_TRUE(rig.own(other_host));
  for (const auto& [modules, value] : {std::pair("41 03 01", 15U), {"C1 03 03 01", 4U}}) {
    ASSERT_EQ(rig.connect(download, modules), ready);
    rig.scan();
    EXPECT_EQ(permanent(rig, 1), value) << modules;
  }
}

TEST(DpStart, ParametersThatWaitForTheCircuitAreNotSentOnceAnotherHostOwnsIt) {
  DpRig rig(Link::uart, {dp_slaves});
  rig.disk_paused = true;
  rig.circuit().await_host(true);
  ASSERT_EQ(rig.connect(download, "41 03 01"), ready);
  ASSERT_TRUE(rig.own(other_host));
  rig.circuit().await_host(false);
  rig.run(500ms);
  EXPECT_EQ(rig.device("1").parameter(), 15);
}

TEST_P(EveryLink, AnEmptySlaveTableLeavesACircuitWithoutAModuleAlone) {
  DpRig rig(GetParam(), {{slave("1", "70FF")}, dp_slaves}, options_1999);
  ASSERT_EQ(rig.connect("20" + no_memory + table_with("03") + times(62, "FF"), "30 00"), ready);
  rig.scan();
  EXPECT_EQ(rig.store.settings().circuits[1].projected, list("1 2 5B"));
  EXPECT_TRUE(rig.circuit(2).ownership().owners().empty());
  EXPECT_LOGGED(rig, "changed the permanent parameters: 1A from F to 3");
}

TEST(DpStart, ASlaveTableLogsWhatItChangesInTheProjection) {
  DpRig rig(Link::uart, {dp_slaves}, options_1999);
  ASSERT_EQ(rig.connect("C0 08 0F FF FF 03 0F" + times(60, "FF"), "31"), ready);
  rig.scan();
  EXPECT_LOGGED(
      rig,
      "changed the projected slaves: 1A from S-7.0 to S-8.0, 2A from S-0.0 to none, 3A from "
      "none to S-3.0, 5B from S-0.A to none");
}

TEST(DpStart, AReadersSlaveTableLeavesAnotherHostsCircuit) {
  DpRig rig(Link::uart, {dp_slaves}, options_1999);
  ASSERT_TRUE(rig.own(other_host));
  EXPECT_EQ(rig.connect("C0" + table_with("03") + no_memory, "30"), cfg_fault);
  EXPECT_EQ(rig.connect("40" + table_with("03") + no_memory, "10"), ready);
  rig.scan();
  EXPECT_EQ(rig.store.settings().circuits[0].projected, list("1 2 5B"));
  EXPECT_EQ(permanent(rig, 1), 15U);
  EXPECT_LOGGED(rig, "ignored the slave table of PROFIBUS host 2: Modbus host 10.0.0.1 owns");
}

TEST_P(EveryLink, AReplacementForASlaveOfTheTableMayHaveAnyId1AndId2) {
  for (const std::string address : {"1", "0"}) {
    DpRig rig(GetParam(), {{slave("1", "70FF"), slave("2", "70FF")}}, options_1999);
    ASSERT_EQ(rig.connect("C0 07 0F 07 0F" + times(62, "FF"), "31"), ready);
    rig.exchange("50 06", 500ms);
    rig.unplug("1");
    EXPECT_EQ(rig.exchange("50 06", 500ms), "01 00");
    rig.cable().plug(slave(address, "70FE", 9));
    for (int n = 0; n < 100; ++n) {
      rig.ask(DpRig::no_sap, "50 06");
      ASSERT_EQ(rig.driven("2"), 6U);
    }
    EXPECT_EQ(rig.exchange("50 06"), "90 00");
    EXPECT_EQ(rig.driven("1"), 5U);
    rig.unplug("1");
    rig.cable().plug(slave("1", "71FF", 9));
    EXPECT_EQ(rig.exchange("50 06", 500ms), "01 00");
  }
}

TEST(DpStart, CodesFromTheManagementChannelLeaveId1AndId2OpenBeyondARestart) {
  DpRig rig(Link::uart, {{slave("1", "70FF")}}, options_1999, false);
  ASSERT_EQ(rig.connect("20", "30 B4"), ready);
  rig.exchange("00 06 01 07 00 00", 500ms);
  rig.exchange("00 0E 02 00 00 00", 500ms);
  rig.exchange("08 00 00 00 00 00", 500ms);

  DpRig later(Link::uart, {{slave("1", "70FE", 9)}}, options_1999, false, rig.disk);
  ASSERT_EQ(later.connect("20", "30"), ready);
  EXPECT_EQ(later.exchange("00", 500ms), "90");

  // Codes that name all four are compared in all four again.
  later.exchange("04", 500ms);
  later.await([&](auto done) {
    later.circuit().edit_projection(
        [](asi::Projection& p) { p.profiles[at("1")] = profile("70FF"); }, done);
  });
  EXPECT_EQ(later.exchange("08", 500ms), "01");
}

TEST_P(EveryLink, AHealthyStartOfLayout1999HasNoExtDiag) {
  for (const auto& [user, modules, protect] :
       {std::tuple<std::string, std::string, bool>("00", "3F", true),
        {"C0" + table_with() + no_memory, "30", true},
        {"C0" + table_with() + no_memory, "30", false},
        {"20", "30", true},
        {"20" + no_memory + table_with(), "30", false}}) {
    DpRig rig(GetParam(), {{slave("1", "70FE")}}, options_1999, protect);
    for (int connection = 0; connection < 2; ++connection) {
      EXPECT_FALSE(starts_with_ext_diag(rig, user, modules)) << user;
      EXPECT_EQ(bytes(rig.diagnosis()).size(), user.starts_with("20") ? 25U : 6U) << user;
    }
  }
}

TEST_P(EveryLink, ACircuitOfLayout3ThatIsStillStartingSetsNoExtDiag) {
  DpRig rig(GetParam(), {dp_slaves});
  rig.circuit().await_host(true);
  rig.circuit().await_host(false);
  EXPECT_FALSE(starts_with_ext_diag(rig, usual_prm, two_bytes));
}

TEST(DpStart, AStartThatIsNotHealthyIsStillReported) {
  const auto failing = [](auto&&...) { throw std::system_error(ENOSPC, std::generic_category()); };
  const std::vector<std::tuple<std::function<void(DpRig&)>, asi::Time, std::string>> cases = {
      {[](DpRig& r) { r.unplug("1"); }, 500ms, "03 01 00"},
      {[](DpRig& r) { r.cable().set_faults({.power_failure = true}, r.now); }, 20ms, "03 FF 00"},
      {[](DpRig& r) { r.unplug("1"), r.unplug("2"); }, 500ms, "03 FF FF"},
      {[&](DpRig& r) { r.disk.before = failing; }, 500ms, "03 FF FF"},
      {[](DpRig& r) { r.disk_paused = true; }, 3s, "03 FF FF"}};
  for (const auto& [fault, time, block] : cases) {
    DpRig rig(Link::uart, {{slave("1", "70FF"), slave("2", "70FF")}}, options_1999);
    fault(rig);
    ASSERT_EQ(rig.connect("C0 07 01 07 0F" + times(62, "FF"), "31"), ready);
    rig.run(time);
    EXPECT_EQ(rig.diagnosis(), "08 0C 00 02 17 42 " + block);
  }
}

TEST(DpStart, ASlaveTableMayBeFilledInByHalves) {
  // Each field of the GSD files starts as FF: slave 1 has only its codes, and 2 only a parameter.
  DpRig rig(Link::uart, {{slave("1", "70FF", 9)}}, options_1999, false);
  ASSERT_EQ(rig.connect("C0 07 FF FF 0F" + times(62, "FF"), "30"), ready);
  EXPECT_EQ(rig.exchange("00", 500ms), "90");
  EXPECT_EQ(rig.device("1").parameter(), 15);
}

TEST(DpStart, ParametersMayBePaddedWithZerosToTheLengthInTheGsdFile) {
  DpRig rig(Link::uart, {dp_slaves});
  EXPECT_EQ(rig.connect(download + " 07" + times(7), "41 40 18"), ready);
}

}  // namespace asigw::test

// What a DP master sees, which is the same on the UART and on the chip.
#include "profibus/dp_rig.hpp"
#include "workshop/workshop.hpp"

namespace asigw::test {

INSTANTIATE_TEST_SUITE_P(, EveryLink, testing::Values(Link::uart, Link::chip, Link::spi),
                         testing::PrintToStringParamName());

TEST_P(EveryLink, AnswersAsARealSlaveDidInABusLog) {
  DpRig rig(GetParam(), {dp_slaves},
            {.layout = options_1999.layout, .address = 8, .ident = 0x0A35});
  EXPECT_EQ(rig.raw("10 08 02 49 53 16"), "10 02 08 00 0A 16");
  EXPECT_EQ(rig.raw("68 05 05 68 88 82 6D 3C 3E F1 16"),
            "68 0B 0B 68 82 88 08 3E 3C 02 05 00 FF 0A 35 D1 16");
  EXPECT_EQ(rig.raw("68 13 13 68 88 82 5D 3D 3E B8 1E 01 00 0A 35 01 00 00 00 82 00 00 00 7B 16"),
            "E5");
  EXPECT_EQ(rig.raw("68 05 05 68 08 02 7D 00 00 87 16"), "10 02 08 03 0D 16");
}

TEST_P(EveryLink, StartsUpAndExchangesData) {
  DpRig rig(GetParam(), {dp_slaves});
  EXPECT_EQ(rig.raw("10 04 02 49 4F 16"), "");  // another station
  EXPECT_EQ(rig.raw("68 05 05 68 83 82 6D 3C 3E EC 16"),
            "68 0B 0B 68 82 83 08 3E 3C 02 05 00 FF 17 45 E9 16");
  EXPECT_EQ(rig.raw("68 12 12 68 83 82 5D 3D 3E 88 1E 01 00 17 45 00 80 00 00 0B 06 00 71 16"),
            "E5");
  EXPECT_EQ(rig.raw("68 09 09 68 83 82 7D 3E 3E C1 01 01 01 C2 16"), "E5");
  EXPECT_EQ(rig.raw("68 05 05 68 83 82 5D 3C 3E DC 16"),
            "68 21 21 68 82 83 08 3E 3C 00 0C 00 02 17 45 16 81" + times(20) + " 88 16");
  EXPECT_EQ(rig.raw("68 05 05 68 03 02 7D 05 00 87 16"), "68 05 05 68 02 03 08 01 30 3E 16");
  EXPECT_EQ(rig.driven(), 5U);
}

TEST_P(EveryLink, RepeatsItsAnswerToARetryAndDoesNotActOnIt) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  const std::string first = rig.raw(rig.frame(3, 0x5D, DpRig::no_sap, "05 00"));
  rig.device("1").set_inputs(8);
  EXPECT_EQ(rig.driven(), 5U);
  EXPECT_EQ(rig.raw(rig.frame(3, 0x5D, DpRig::no_sap, "0A 00")), first);
  EXPECT_EQ(rig.driven(), 5U);
  EXPECT_EQ(rig.raw(rig.frame(3, 0x7D, DpRig::no_sap, "0A 00")),
            "68 05 05 68 02 03 08 08 30 45 16");
  EXPECT_EQ(rig.driven(), 10U);
}

TEST_P(EveryLink, AnnouncesANewDiagnosisUntilItsMasterHasReadIt) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  rig.unplug("5B");
  EXPECT_EQ(rig.exchange("00 00", 100ms), "11 30");
  EXPECT_TRUE(rig.urgent);
  // A configuration error, automatic addressing available, and slave 5B in the delta list.
  EXPECT_EQ(rig.diagnosis(), "08 0C 00 02 17 45 16 81 00 00 00 09 00 00 00 00 20" + times(11));
  rig.exchange("00 00");
  EXPECT_FALSE(rig.urgent);
  rig.cable().plug(dp_slaves[2]);
  rig.exchange("00 00", 500ms);
  EXPECT_TRUE(rig.urgent);
  EXPECT_EQ(rig.diagnosis(), "00 0C 00 02 17 45 16 81" + times(20));
}

TEST_P(EveryLink, ClearsTheOutputsWhenTheWatchdogExpires) {
  for (const auto& [status, time] : {std::pair("80", 3000ms), {"84", 300ms}}) {
    DpRig rig(GetParam(), {dp_slaves});
    ASSERT_EQ(rig.connect(status + std::string(" 00 00"), two_bytes, "88 1E 0A 00"), ready);
    rig.exchange("0F 00");
    rig.run(time - 30ms);
    EXPECT_EQ(rig.driven(), 15U);
    rig.run(15ms);
    EXPECT_EQ(rig.driven(), 0U);
    EXPECT_LOGGED(rig, "fell silent, and its watchdog");
    EXPECT_TRUE(rig.circuit().ownership().owners().empty());
    EXPECT_EQ(rig.exchange("0F 00"), "RS");
    EXPECT_EQ(rig.diagnosis(), "02 05 00 FF 17 45");
    ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
    EXPECT_EQ(rig.driven(), 0U);
    rig.exchange("06 00");
    EXPECT_EQ(rig.driven(), 6U);
  }
}

TEST_P(EveryLink, AMasterWithoutAWatchdogGetsTheFallback) {
  DpRig rig(GetParam(), {dp_slaves}, {.fallback_watchdog = 400ms});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes, "80 01 01 00"), "00 04");
  for (int n = 0; n < 3; ++n) {
    rig.exchange("0F 00", 300ms);
  }
  EXPECT_EQ(rig.driven(), 15U);
  rig.run(400ms);
  EXPECT_EQ(rig.driven(), 0U);
  EXPECT_LOGGED(rig, "fell silent with the DP watchdog off");
  EXPECT_EQ(rig.exchange("0F 00"), "RS");

  // In Clear too, or it would own the outputs for ever.
  ASSERT_EQ(rig.connect(usual_prm, two_bytes, "80 01 01 00"), "00 04");
  rig.global_control("02 00");
  for (int n = 0; n < 3; ++n) {
    EXPECT_EQ(rig.exchange("00 00", 300ms), "01 30");
  }
  rig.run(420ms);
  EXPECT_TRUE(rig.circuit().ownership().owners().empty());
}

TEST_P(EveryLink, ASecondMasterMayOnlyReadUntilTheFirstUnlocks) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  rig.exchange("05 00");
  rig.master = 1;
  EXPECT_EQ(rig.set_prm(usual_prm), "SC");
  EXPECT_EQ(rig.ask(62, "30"), "SC");
  EXPECT_EQ(rig.exchange("0A 00"), "RS");
  rig.global_control("02 00");
  EXPECT_EQ(rig.diagnosis().substr(0, 11), "00 0C 00 02");
  EXPECT_EQ(rig.ask(59), two_bytes);
  EXPECT_EQ(rig.ask(56), "01 30");
  EXPECT_EQ(rig.ask(57), "05 00");
  EXPECT_EQ(rig.driven(), 5U);

  rig.master = 2;
  rig.set_prm("", "40 01 01 00");
  EXPECT_EQ(rig.driven(), 0U);
  rig.master = 1;
  ASSERT_EQ(rig.connect(usual_prm, "30"), ready);
  EXPECT_EQ(rig.exchange("0A"), "01");
  EXPECT_EQ(rig.driven(), 10U);
}

TEST_P(EveryLink, ASecondMasterDoesNotFeedTheWatchdog) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes, "88 0A 01 00"), ready);
  rig.exchange("05 00");
  rig.master = 1;
  for (int n = 0; n < 55; ++n) {
    rig.diagnosis();
  }
  EXPECT_EQ(rig.driven(), 0U);
}

TEST_P(EveryLink, EveryWayOutOfDataExchangeClearsTheOutputs) {
  const std::vector<std::function<void(DpRig&)>> ways = {
      [](DpRig& r) { r.set_prm(usual_prm); },
      [](DpRig& r) { r.set_prm("80"); },
      [](DpRig& r) { r.ask(62, "30"); },
      [](DpRig& r) { r.ask(DpRig::no_sap, "0F"); },
      [](DpRig& r) { r.global_control("01 00"); },
      [](DpRig& r) { r.uart ? r.uart->reset("stops") : r.driver->stop("stops"); }};
  DpRig rig(GetParam(), {dp_slaves});
  for (const auto& leave : ways) {
    ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
    rig.exchange("0F 00");
    rig.ask(62, two_bytes);  // the same configuration again does no harm
    EXPECT_EQ(rig.driven(), 15U);
    rig.log.lines.clear();
    leave(rig);
    EXPECT_EQ(rig.driven(), 0U);
    EXPECT_LOGGED(rig, "outputs cleared: PROFIBUS host");
    EXPECT_EQ(rig.exchange("0F 00"), "RS");
  }
}

TEST_P(EveryLink, RefusalsSetTheirBitAndALaterGoodTelegramRecovers) {
  DpRig rig(GetParam(), {dp_slaves});
  EXPECT_EQ(rig.connect("80 20 00", two_bytes), prm_fault);
  EXPECT_LOGGED(rig, "user byte 2 (DP-V1 status) is 20; expected no bits outside 01");
  EXPECT_EQ(rig.connect(usual_prm, "C1 01 01 01 41 0F 33"), cfg_fault);
  EXPECT_LOGGED(rig, "module 2 (41 0F 33): its type is unknown; expected");
  const std::string ident = std::exchange(rig.ident, "17 42");
  EXPECT_EQ(rig.connect(usual_prm, two_bytes), prm_fault);
  rig.ident = ident;
  EXPECT_EQ(rig.connect(usual_prm, two_bytes), ready);
}

TEST_P(EveryLink, SyncFreezeAndClear) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  rig.exchange("01 00");
  rig.global_control("28 02");  // another group
  EXPECT_EQ(rig.diagnosis().substr(0, 5), "00 0C");
  rig.global_control("28 01");
  EXPECT_EQ(rig.diagnosis().substr(0, 5), "00 3C");
  rig.device("1").set_inputs(4);
  EXPECT_EQ(rig.exchange("02 00"), "01 30");
  EXPECT_EQ(rig.driven(), 1U);
  rig.global_control("28 00");
  EXPECT_EQ(rig.driven(), 2U);
  rig.device("1").set_inputs(6);
  EXPECT_EQ(rig.exchange("03 00"), "04 30");
  rig.global_control("3C 00");  // of each pair, the "un" wins
  EXPECT_EQ(rig.driven(), 3U);
  EXPECT_EQ(rig.exchange("07 00"), "06 30");

  rig.global_control("02 00");
  EXPECT_EQ(rig.driven(), 0U);
  EXPECT_LOGGED(rig, "is in its Clear state");
  EXPECT_EQ(rig.exchange("07 00"), "06 30");
  EXPECT_EQ(rig.driven(), 0U);
  rig.global_control("00 00");
  rig.exchange("07 00");
  EXPECT_EQ(rig.driven(), 7U);
}

TEST_P(EveryLink, OutputsThatAnotherHostOwnsAreRefusedButInputsAreNot) {
  DpRig rig(GetParam(), {dp_slaves});
  const gateway::HostId other{"Modbus", "10.0.0.1"};
  gateway::Lease& lease = rig.own(other);
  lease.write(rig.just_now()).set(at("1"), 9);
  EXPECT_EQ(rig.connect(usual_prm, two_bytes), cfg_fault);
  EXPECT_LOGGED(rig, "Modbus host 10.0.0.1 owns the outputs of circuit 1");
  ASSERT_EQ(rig.connect(usual_prm, "41 01 01"), ready);
  EXPECT_EQ(rig.exchange(""), "01 30");
  EXPECT_EQ(rig.driven(), 9U);

  lease.end("left");
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  EXPECT_FALSE(rig.own(other));
  rig.global_control("02 00");
  EXPECT_FALSE(rig.own(other));
}

TEST_P(EveryLink, OutputsThatWaitedThroughAStallDoNotComeOn) {
  // Without the DP watchdog, the chip does not notice the master's silence by itself.
  DpRig rig(GetParam(), {dp_slaves}, {.fallback_watchdog = 1s});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes, "B0 01 01 00"), "00 04");
  const Bytes frame = bytes(rig.frame(rig.station, 0x6D, DpRig::no_sap, "09 00"));
  const asi::Time stalled = std::exchange(rig.now, rig.now + 2s);
  if (rig.uart) {
    rig.uart->receive(frame, {stalled, rig.now});
  } else {
    rig.chip.transact(frame);
    rig.driver->poll(rig.now);
  }
  EXPECT_EQ(rig.circuit().master().image().outputs[at("1")], 0);
  EXPECT_LOGGED(rig, "dropped a write by PROFIBUS host");
}

TEST_P(EveryLink, AFactoryResetBringsBackTheConfiguredAddress) {
  DpRig rig(GetParam(), {dp_slaves});
  rig.await([&](auto done) { rig.gateway.shared().adjustables.at(0).set(20, done); });
  rig.run(50ms);
  ASSERT_EQ(rig.app->address().value(), 20);
  rig.await([&](auto done) { rig.store.replace([](store::Settings& s) { s = {}; }, done); });
  rig.run(50ms);
  EXPECT_EQ(rig.app->address().value(), 3);
}

TEST_P(EveryLink, AStationWithoutInputsAnswersWithTheShortAcknowledgement) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, "81 00 01"), ready);
  EXPECT_EQ(rig.exchange("03"), "SC");
  rig.unplug("2");
  EXPECT_EQ(rig.exchange("03", 100ms), "00");
  EXPECT_TRUE(rig.urgent);
}

TEST_P(EveryLink, SetSlaveAddressIsStoredUntilTheConfigurationChanges) {
  DpRig rig(GetParam(), {dp_slaves}, {.address = 126});
  EXPECT_EQ(rig.connect(usual_prm, two_bytes), prm_fault);
  rig.ask(55, "07 17 42 00");  // the wrong ident
  rig.ask(55, "08 17 45 00");
  EXPECT_EQ(rig.diagnosis(), "");
  rig.station = 8;
  rig.ask(55, "09 17 45 01");
  rig.run(100ms);

  DpRig restarted(GetParam(), {dp_slaves}, {.address = 126}, false, rig.disk);
  restarted.station = 9;
  restarted.ask(55, "0A 17 45 00");  // locked
  EXPECT_EQ(restarted.connect(usual_prm, two_bytes), ready);

  DpRig reconfigured(GetParam(), {dp_slaves}, {.address = 4}, false, rig.disk);
  EXPECT_EQ(reconfigured.connect(usual_prm, two_bytes), ready);
}

TEST_P(EveryLink, YieldsToAForcedTestAndThenOwnsTheOutputsAgain) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  workshop::Workshop shop(rig.gateway);
  const workshop::Actor tester{"tool", true};
  ASSERT_TRUE(shop.test_outputs(tester, rig.circuit(), at("1"), 5).ok());
  rig.exchange("0F 00");
  EXPECT_EQ(rig.driven(), 5U);
  shop.end_test(tester, rig.circuit());
  rig.exchange("0F 00");
  EXPECT_EQ(rig.driven(), 0xFU);
  rig.run(11s);
  EXPECT_EQ(rig.driven(), 0U);
}

TEST_P(EveryLink, FollowsAnAddressFromTheFrontPanel) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  rig.exchange("0F 00");
  EXPECT_EQ(rig.gateway.connected_hosts().size(), 1U);
  rig.await([&](auto done) { rig.gateway.shared().adjustables.at(0).set(20, done); });
  EXPECT_EQ(rig.driven(), 0U);
  EXPECT_EQ(rig.diagnosis(), "");
  rig.station = 20;
  EXPECT_EQ(rig.connect(usual_prm, two_bytes), ready);
}

TEST_P(EveryLink, Class1RunsCommandsAtSlot1Index16) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect("00 00 00", two_bytes), ready);
  EXPECT_EQ(rig.ask(51, "5E 01 10 24"), "RS");
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  EXPECT_EQ(rig.acyclic(51, "5E 01 10 24"), "DE 80 B5 00");
  EXPECT_EQ(rig.acyclic(51, "5F 01 10 02 45 00"), "5F 01 10 02");  // GET_LAS
  EXPECT_EQ(rig.acyclic(51, "5E 01 10 24"), "5E 01 10 0A 45 00 06 00 00 00 20 00 00 00");
  EXPECT_EQ(rig.acyclic(51, "5E 01 10 03"), "5E 01 10 03 45 00 06");

  // WRITE_P takes time on the line, and runs again without a toggle.
  for (const std::string value : {"03", "0C"}) {
    EXPECT_EQ(rig.acyclic(51, "5F 01 10 04 02 00 01 " + value), "5F 01 10 04");
    EXPECT_EQ(rig.acyclic(51, "5E 01 10 24"), "5E 01 10 03 02 00 " + value);
  }
  EXPECT_EQ(rig.device("1").parameter(), 12);

  for (const auto& [request, answer] : {std::pair("5E 02 10 24", "DE 80 B2 00"),
                                        {"5E 01 11 24", "DE 80 B0 00"},
                                        {"5F 01 10 05 45 00", "DF 80 B1 00"},
                                        {"5F 01 10 01 45", "DF 80 B1 00"},
                                        {"5E 01", "DE 80 B8 00"},
                                        {"51 01 10 02 45 00", "D1 80 A9 00"}}) {
    EXPECT_EQ(rig.acyclic(51, request), answer) << request;
  }
  rig.disk_paused = true;
  EXPECT_EQ(rig.acyclic(51, "5F 01 10 04 43 00 01 05"), "5F 01 10 04");  // SET_PP
  EXPECT_EQ(rig.acyclic(51, "5F 01 10 02 45 00"), "DF 80 C2 00");
  rig.master = 1;
  EXPECT_EQ(rig.ask(51, "5E 01 10 24"), "RS");
}

TEST_P(EveryLink, Class1ReadsIdentificationAndMaintenance) {
  DpRig rig(GetParam(), {dp_slaves}, {.vendor_id = 0x1234, .order_id = "AB", .serial_number = "7"});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  EXPECT_EQ(rig.acyclic(51, "5E 00 FF 44"), "DE 80 B5 00");
  EXPECT_EQ(rig.acyclic(51, "5F 00 FF 04 08 00 FD E9"), "DF 80 B0 00");
  EXPECT_EQ(rig.acyclic(51, "5F 00 FF 04 08 00 FD E8"), "5F 00 FF 04");
  EXPECT_THAT(rig.acyclic(51, "5E 00 FF 44"),
              testing::MatchesRegex("5E 00 FF 44 08 00 FD E8" + times(10) + " 12 34 41 42" +
                                    times(18, "20") + " 37" + times(15, "20") +
                                    " 00 00 56 .. .. .." + times(6) + " 01 01 00 00"));
}

// The manual's two examples: slave 1 has four inputs, 2 four outputs, and 3 two of each. Four bytes
// of user memory are read from 0.
TEST_P(EveryLink, TheManualsExampleParameterTelegramsProjectTheCircuit) {
  const std::string slaves = "00 0F 08 0F 03 0F" + times(56, "FF");
  for (const auto& [user, modules] : {std::pair("C2 " + slaves + " 00 04 00 00", "31 13"),
                                      {"20 00 04 00 00 " + slaves, "31 00 13"}}) {
    DpRig rig(GetParam(), {{slave("1", "00FF", 9), slave("2", "80FF"), slave("3", "30FF", 2)}},
              options_1999, false);
    std::ranges::copy(bytes("11 22 33 44 55"), rig.gateway.shared().flag_memory.begin());
    ASSERT_EQ(rig.connect(user, modules), ready);
    EXPECT_EQ(rig.exchange("00 46", 500ms), "90 20 11 22 33 44");
    EXPECT_EQ(rig.driven("2"), 6U);
    EXPECT_EQ(rig.driven("3"), 4U);
    const asi::Projection& stored = rig.store.settings().circuits[0];
    EXPECT_TRUE(stored.is_protected());
    EXPECT_EQ(stored.projected, list("1 2 3"));
    EXPECT_EQ(stored.profiles[at("2")].to_string(), "80FF");
  }
}

TEST_P(EveryLink, CarriesTheLongestTelegramsOfBothLayouts) {
  DpRig v3(GetParam(), {dp_slaves, dp_slaves});
  const std::string circuit = " 1B 06 00" + times(32);
  ASSERT_EQ(v3.connect("80 00 00" + circuit + circuit, "C1 17 17 01 41 7F 10 81 7F 12"), ready);
  EXPECT_EQ(bytes(v3.diagnosis()).size(), 62U);
  EXPECT_EQ(v3.exchange("05" + times(151)), "01 30" + times(16) + " 05" + times(133));

  DpRig old(GetParam(), {{slave("1", "00FF", 1)}, {slave("1", "00FF", 2)}}, options_1999);
  const std::string table = " 00 0F" + times(60, "FF");
  ASSERT_EQ(old.connect("20 00 80 00 80" + table + table, "37 37 B4 C0 7F 7F"), ready);
  EXPECT_EQ(old.exchange(times(21) + times(128, "AB"), 500ms),
            "10" + times(7) + " 20" + times(12) + times(128, "AB"));
}

}  // namespace asigw::test

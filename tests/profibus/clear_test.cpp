// A PLC's STOP: its DP master goes to Clear, and later to Operate, within one connection.
#include "profibus/dp_rig.hpp"

namespace asigw::test {
namespace {

const std::string with_mailbox = "C1 03 03 01 C1 83 83 03";

void stop_and_run(DpRig& rig) {
  rig.global_control("02 00");
  rig.exchange(times(rig.app->sizes().outputs));
  rig.global_control("00 00");
}

}  // namespace

TEST_P(EveryLink, AMailboxCommandAfterClearRunsWithTheSameToggle) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, with_mailbox), ready);
  EXPECT_EQ(rig.exchange("00 00 00 00 02 80 01 07"), "01 30 00 00 02 80 07 00");  // WRITE_P
  rig.global_control("02 00");
  EXPECT_EQ(rig.exchange(times(8)), "01 30 00 00 00 00 00 00");
  rig.global_control("00 00");
  EXPECT_EQ(rig.exchange("00 00 00 00 02 80 01 03"), "01 30 00 00 02 80 03 00");
  EXPECT_EQ(rig.device("1").parameter(), 3);
}

TEST_P(EveryLink, WithTheRisingTriggerAFallingToggleRunsNothing) {
  DpRig rig(GetParam(), {dp_slaves}, {.mailbox_trigger = mailbox::Trigger::rising});
  ASSERT_EQ(rig.connect(usual_prm, with_mailbox), ready);
  rig.exchange("00 00 00 00 02 80 01 07");
  EXPECT_EQ(rig.exchange("00 00 00 00 02 00 01 03"), "01 30 00 00 02 00 07 00");
  EXPECT_EQ(rig.device("1").parameter(), 7);
}

TEST_P(EveryLink, AReconnectRepeatsNoCommandButANewOneStartsFromToggle0) {
  DpRig rig(GetParam(), {dp_slaves});
  const std::string go_online = "00 00 00 00 0A 80 00 00";
  ASSERT_EQ(rig.connect(usual_prm, with_mailbox), ready);
  rig.exchange(go_online);
  rig.circuit().set_offline(rig.sender(), true);
  rig.run(11s);
  ASSERT_EQ(rig.connect(usual_prm, with_mailbox), ready);
  EXPECT_EQ(rig.exchange(go_online).substr(12), "0A 80 00 00");
  EXPECT_EQ(rig.circuit().master().phase(), asi::Phase::offline);
  ASSERT_EQ(rig.connect(usual_prm, with_mailbox), ready);
  EXPECT_EQ(rig.exchange("00 00 00 00 01 80 01 00").substr(12), "01 80 0F 00");
}

TEST_P(EveryLink, AMasterThatReconnectsInClearLiftsNoStop) {
  DpRig rig(GetParam(), {dp_slaves});
  const std::string watchdog_of_1s = "B8 0A 0A 00";
  const auto stopped_after_zeros = [&](asi::Time duration) {
    for (const asi::Time end = rig.now + duration; rig.now < end;) {
      rig.exchange(times(8));
    }
    return (rig.circuit().master().host_flags() & asi::hi::offline) != 0;
  };
  ASSERT_EQ(rig.connect(usual_prm, with_mailbox, watchdog_of_1s), ready);
  rig.exchange("30 " + times(7));
  rig.global_control("02 00");
  for (int outages = 0; outages < 2; ++outages) {
    rig.run(2s);
    ASSERT_EQ(rig.connect(usual_prm, with_mailbox, watchdog_of_1s), ready);
    EXPECT_TRUE(stopped_after_zeros(3s));
  }
  EXPECT_FALSE(rig.circuit().master().projection().offline_on_error.empty());
  EXPECT_FALSE(stopped_after_zeros(2s)) << "no Clear has come, so the PLC runs";
}

TEST(DpClear, AFailSafeMastersEmptyOutputsResetTheMailboxToo) {
  DpRig rig(Link::uart, {dp_slaves});
  ASSERT_EQ(rig.connect("C0 00 00", with_mailbox), ready);
  rig.exchange("00 00 00 00 02 80 01 07");
  EXPECT_EQ(rig.exchange(""), "01 30 00 00 00 00 00 00");
  EXPECT_EQ(rig.exchange("00 00 00 00 02 80 01 03"), "01 30 00 00 02 80 03 00");
}

TEST_P(EveryLink, ACommandThatOutlastsClearDoesNotAnswerForTheNext) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, with_mailbox), ready);
  rig.disk_paused = true;
  rig.exchange("00 00 00 00 43 80 02 05");  // SET_PP
  stop_and_run(rig);
  EXPECT_EQ(rig.exchange("00 00 00 00 02 80 01 03"), "01 30 00 00 00 00 00 00");
  rig.disk_paused = false;
  EXPECT_EQ(rig.exchange("00 00 00 00 02 80 01 03", 300ms), "01 30 00 00 02 80 03 00");
  EXPECT_EQ(rig.store.settings().circuits[0].parameters[at("2")], 5);
}

TEST_P(EveryLink, ClearLiftsNoStopAndLeavesTheLos) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, with_mailbox), ready);
  rig.exchange("30" + times(7));
  rig.global_control("02 00");
  // The last zeros of the Clear state and its end both come between two polls of a chip.
  rig.host_paused = true;
  rig.ask(DpRig::no_sap, times(8));
  rig.global_control("00 00");
  rig.host_paused = false;
  rig.run(500ms);
  EXPECT_EQ(rig.circuit().master().phase(), asi::Phase::offline);
  EXPECT_TRUE(rig.circuit().master().projection().offline_on_error.has(at("31B")));
  rig.exchange(times(8), 500ms);
  EXPECT_EQ(rig.circuit().master().phase(), asi::Phase::normal);
}

TEST_P(EveryLink, AManagementCommandAfterClearRunsWithTheSameFirstByte) {
  DpRig rig(GetParam(), {dp_slaves}, options_1999, false);
  ASSERT_EQ(rig.connect("20", "00 B2"), ready);
  EXPECT_EQ(rig.exchange("03 01 07", 500ms), "03 00 07");
  stop_and_run(rig);
  EXPECT_EQ(rig.exchange("03 01 03"), "03 00 03");

  rig.disk_paused = true;
  rig.exchange("01 02 05");
  stop_and_run(rig);
  EXPECT_EQ(rig.exchange("01 02 06"), "00 00 00");
  rig.disk_paused = false;
  rig.run(300ms);
  EXPECT_EQ(rig.exchange("01 02 06", 300ms), "01 00 00");
  EXPECT_EQ(rig.store.settings().circuits[0].parameters[at("2")], 6);
}

TEST_P(EveryLink, ClearResetsTheParameterAndProgramWindows) {
  DpRig rig(GetParam(), {{slave("1", "70FF")}}, options_1999);
  ASSERT_EQ(rig.connect("09 07 0F" + times(64, "FF"), "38"), ready);
  rig.scan();
  const std::string requests = "01 06 82 00 04" + times(4);
  EXPECT_EQ(rig.exchange(requests), requests);
  rig.global_control("02 00");
  EXPECT_EQ(rig.exchange(times(9)), times(9).substr(1));
  rig.await([&](auto done) { rig.circuit().write_parameter(at("1"), 1, done); });
  rig.global_control("00 00");
  EXPECT_EQ(rig.exchange(requests), requests);
  EXPECT_EQ(rig.device("1").parameter(), 6);
}

}  // namespace asigw::test

#include "panel/hardware.hpp"
#include "panel_rig.hpp"

namespace asigw::test {
namespace {

/// Steps to an address with Set, holds Set until it blinks, and confirms.
void give_address(PanelRig& rig, const std::string& address) {
  for (int n = 0; n < 70 && (n == 0 || rig.number() != address); ++n) {
    rig.press(Button::set);
  }
  rig.hold(Button::set);
  EXPECT_EQ(rig.seen(1s, &PanelRig::number), (Seen{"", address}));
  rig.press(Button::set);
  rig.run(500ms);
}

TEST(Classic, TheFirstCommissioningOfTheManualByButtonsAlone) {
  PanelRig rig(Plant(1));
  EXPECT_EQ(rig.number(), "88");
  EXPECT_EQ(rig.leds(), "power net config_error u_asi asi_active prg_enable prj_mode");
  rig.run(1s);
  EXPECT_EQ(rig.leds(), "power config_error u_asi prj_mode");
  EXPECT_EQ(rig.number(), "41");

  rig.cable().plug(slave("0", "70FF"));
  rig.scan();
  EXPECT_EQ(rig.leds(), "power config_error u_asi asi_active prj_mode");
  EXPECT_EQ(rig.number(), "0");
  give_address(rig, "1A");
  EXPECT_EQ(rig.seen(2s, &PanelRig::number), Seen{"1A"});

  rig.cable().plug(slave("0", "00FF"));
  rig.scan();
  give_address(rig, "2A");
  EXPECT_EQ(rig.seen(2s, &PanelRig::number), (Seen{"1A", "2A"}));

  rig.hold(Button::mode);
  EXPECT_EQ(rig.leds(), "power u_asi asi_active");
  EXPECT_EQ(rig.screen(), "AS-i 1||no error|");
  EXPECT_EQ(rig.circuit().master().projection().projected, list("1 2"));
  EXPECT_TRUE(rig.log.has("circuit 1: front panel: change the address of slave 0 to 2A"));
}

TEST(Classic, AButtonThatWasDownWhenItsChipWasLostDoesNothing) {
  PanelRig rig({{slave("1", "70FF")}});
  rig.panel.set_button(Button::mode, true);
  rig.run(1s);
  rig.panel.forget_presses();
  rig.run(6s);
  rig.panel.set_button(Button::mode, false);
  rig.run(1s);
  EXPECT_FALSE(rig.circuit().master().projection().is_protected());
}

struct ClassicPlant : testing::Test {
  ClassicPlant() {
    rig.commission();
    rig.run(1s);
  }
  PanelRig rig{{{slave("1", "70FF"), slave("2", "00FF"), slave("3B", "0A70")}}};
};

TEST_F(ClassicPlant, OnlyALongPressLeavesProtectedModeAndAShortOneReturnsWithoutStoring) {
  rig.press(Button::mode, 4800ms);
  EXPECT_EQ(rig.leds(), "power u_asi asi_active");
  rig.hold(Button::mode);
  EXPECT_EQ(rig.leds(), "power u_asi asi_active prj_mode");
  rig.unplug("2");
  rig.press(Button::mode);
  EXPECT_EQ(rig.leds(), "power config_error u_asi asi_active prg_enable");
  EXPECT_EQ(rig.screen(), "AS-i 1|2A|missing slave|");
}

TEST_F(ClassicPlant, ALongSetErasesTheAddressShownAndSlave0ThenBlocksProtectedMode) {
  rig.hold(Button::mode);
  rig.run_until([&] { return rig.number() == "2A"; });
  rig.hold(Button::set);
  EXPECT_EQ(rig.number(), "0");
  EXPECT_EQ(rig.circuit().master().image().detected, list("0 1 3B"));
  rig.hold(Button::mode);
  EXPECT_EQ(rig.number(), "80");
  EXPECT_EQ(rig.circuit().master().projection().projected, list("1 2 3B"));
}

TEST_F(ClassicPlant, SeveralFailedSlavesAreReplacedByHandBesideARunningPlc) {
  rig.own({"Modbus", "10.0.0.1"});
  rig.unplug("2");
  rig.unplug("3B");
  rig.cable().plug(slave("9", "70FF"));
  rig.scan();
  give_address(rig, "3B");
  EXPECT_EQ(rig.number(), "90");
  rig.cable().plug(slave("0", "00FF"));
  rig.scan();
  give_address(rig, "3B");
  EXPECT_EQ(rig.number(), "94");
  give_address(rig, "9A");
  EXPECT_EQ(rig.number(), "95");
  rig.device("0").set_defect(sim::Defect::no_address);
  give_address(rig, "2A");
  EXPECT_EQ(rig.number(), "92");
  rig.device("0").set_defect(sim::Defect::none);
  give_address(rig, "2A");
  EXPECT_EQ(rig.circuit().master().image().active, list("1 2"));
  EXPECT_TRUE(rig.log.has("(forced, while a host owns the outputs)"));
}

TEST_F(ClassicPlant, TheWebPagesButtonsDoNotGetPastARunningPlc) {
  rig.own({"Modbus", "10.0.0.1"});
  rig.remote = "web user at 10.0.0.5";
  rig.hold(Button::mode);
  EXPECT_EQ(rig.screen(), "AS-i 1|82|host is running|");
  EXPECT_EQ(rig.leds(), "power net u_asi asi_active");
}

TEST_F(ClassicPlant, APageThatNeverLetsGoMakesNoLongPress) {
  rig.panel.set_button(Button::mode, true, "web user at 10.0.0.5");
  rig.run(20s);
  EXPECT_TRUE(rig.circuit().master().projection().is_protected());
}

TEST_F(ClassicPlant, SetShowsTheLastShortError) {
  rig.device("2").drop(6);
  rig.scan();
  ASSERT_EQ(rig.number(), "");
  rig.press(Button::set);
  EXPECT_EQ(rig.number(), "2A");
  rig.cable().set_faults({.power_failure = true}, rig.now);
  rig.run(3s);
  EXPECT_EQ(rig.screen(), "AS-i 1|40|AS-i power fail|");
  EXPECT_EQ(rig.leds(), "power config_error");
  rig.cable().set_faults({}, rig.now);
  rig.scan();
  rig.press(Button::set);
  EXPECT_EQ(rig.number(), "39");
}

TEST_F(ClassicPlant, APeripheralFaultBlinksUnlessThereIsAConfigurationError) {
  rig.device("1").set_peripheral_fault(true);
  rig.scan();
  EXPECT_EQ(rig.seen(2s, &PanelRig::leds),
            (Seen{"power u_asi asi_active", "power config_error u_asi asi_active"}));
  rig.cable().plug(slave("9", "70FF"));
  rig.scan();
  EXPECT_EQ(rig.seen(2s, &PanelRig::leds), Seen{"power config_error u_asi asi_active"});
}

TEST_F(ClassicPlant, LockedButtonsDoNothing) {
  rig.gateway.shared().buttons_locked = true;
  rig.hold(Button::mode);
  rig.press(Button::ok);
  EXPECT_EQ(rig.screen(), "AS-i 1|82|buttons locked|");
  EXPECT_TRUE(rig.circuit().master().projection().is_protected());
}

TEST_F(ClassicPlant, AFullDiskIs70) {
  rig.disk.fill_disk();
  rig.hold(Button::mode);
  EXPECT_EQ(rig.number(), "70");
}

TEST_F(ClassicPlant, BothButtonsSetTheStationAddress) {
  std::uint32_t station = 3;
  const auto set = [&](std::uint32_t value, const asi::Completion& done) {
    station = value;
    done({});
  };
  rig.gateway.shared().adjustables.push_back(
      {"DP ADDRESS", [&] { return station; }, set, {1, 2, 3, 4}, true});
  rig.panel.set_button(Button::mode, true);
  rig.hold(Button::set);
  rig.panel.set_button(Button::mode, false);
  EXPECT_EQ(rig.number(), "3");
  rig.press(Button::set);
  rig.press(Button::set);
  rig.press(Button::mode);
  EXPECT_EQ(station, 1);
  EXPECT_TRUE(rig.circuit().master().projection().is_protected());
}

TEST(Classic, UnreadableSettingsAre74) {
  MemoryFiles damaged;
  damaged.files["state/settings.json"] = "";
  PanelRig rig({{slave("1", "70FF")}}, damaged);
  rig.run(1s);
  EXPECT_EQ(rig.number(), "74");
}

TEST(Classic, CircuitsTakeTurnsUntilAButtonIsPressed) {
  PanelRig rig({{slave("1", "70FF")}, {slave("7", "70FF")}});
  rig.run(1s);
  EXPECT_EQ(rig.seen(5s, &PanelRig::screen),
            (Seen{"AS-i 1|1A|config. mode|", "AS-i 2|7A|config. mode|"}));
  rig.run_until([&] { return rig.line(0) == "AS-i 2"; });
  rig.hold(Button::mode);
  EXPECT_FALSE(rig.circuit(1).master().projection().is_protected());
  EXPECT_TRUE(rig.circuit(2).master().projection().is_protected());
  rig.panel.set_button(Button::mode, true);
  rig.press(Button::set);
  rig.panel.set_button(Button::mode, false);
  EXPECT_EQ(rig.seen(5s, &PanelRig::screen), Seen{"AS-i 1|1A|config. mode|"});
}

TEST(Debouncer, ABurstOfEdgesIsReadOnceWhenItIsOver) {
  panel::Debouncer debouncer;
  for (asi::Time now{}; now <= 50ms; now += 10ms) {
    EXPECT_FALSE(debouncer.settled(now));
    debouncer.edge(now);
  }
  EXPECT_FALSE(debouncer.settled(69ms));
  EXPECT_TRUE(debouncer.settled(70ms));
  EXPECT_FALSE(debouncer.settled(71ms));
}

}  // namespace
}  // namespace asigw::test

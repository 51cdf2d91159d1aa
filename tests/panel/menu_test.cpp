#include <random>

#include "panel_rig.hpp"

namespace asigw::test {
namespace {

struct Menus : testing::Test {
  Menus() {
    rig.run(1s);
    rig.press(Button::ok);
  }
  const asi::Projection& projection() { return rig.circuit().master().projection(); }
  void back(int levels) {
    for (int n = 0; n < levels; ++n) {
      rig.press(Button::escape);
    }
  }

  PanelRig rig{
      {{slave("1", "70FF", 0b0101),
        slave("2", "0BFF", 0b0011),
        slave("3", "73F5"),
        {.address = at("4"), .profile = profile("73FD"), .analog_inputs = {2500, 0x7FFF}}}}};
};

TEST_F(Menus, QuickSetupWarnsAndThenStoresAndRuns) {
  rig.choose({"QUICK SETUP"});
  EXPECT_EQ(rig.screen(), ">WARNING:|OUTPUTS MAY BE|RESET|OK = GO ON");
  rig.press(Button::ok);
  rig.choose({"STORE + RUN"});
  EXPECT_EQ(rig.screen(), "|OK||");
  EXPECT_EQ(rig.circuit().master().execution_flags(), 0x0125);
}

TEST_F(Menus, TheAddressToolFollowsANewSlaveAndNamesAFailure) {
  rig.choose({"SLAVE ADR TOOL"});
  EXPECT_EQ(rig.line(0), ">CONNECT NEW SLV");
  rig.cable().plug(slave("21A", "0A70"));
  rig.scan();
  EXPECT_EQ(rig.screen(), ">SLAVE ADDRESS|OLD ADDRESS 21A|NEW ADDRESS 1A|PRG");
  rig.choose({"PRG"});
  EXPECT_EQ(rig.line(1), "FAILED: SD2");
  rig.run(2s);
  rig.choose({"NEW ADDRESS"});
  rig.dial(-2);
  rig.choose({"PRG"});
  rig.scan();
  EXPECT_EQ(rig.circuit().master().image().active, list("1 2 3 4 31B"));
}

TEST_F(Menus, SetupEditsTheProjection) {
  rig.choose({"SETUP", "PERMANENT PARAM", "2A"});
  rig.dial(-3);
  EXPECT_EQ(projection().parameters[at("2")], 0xC);
  back(1);
  rig.choose({"PERMANENT CFG", "9A", "IO"});
  rig.dial(1);
  rig.choose({"STORE"});
  EXPECT_EQ(projection().projected, list("9"));
  EXPECT_EQ(projection().profiles[at("9")], profile("0FFF"));
  back(2);
  rig.choose({"ADDR. ASSISTANT", "CHANGE"});
  rig.run(2s);
  EXPECT_EQ(rig.screen(), "ASSISTANT ON|>CHANGE|CONNECT NEXT:|9A 0FFF");
  back(1);
  rig.choose({"LOS", "SET ALL"});
  rig.run(2s);
  rig.choose({"1A"});
  EXPECT_EQ(projection().offline_on_error, asi::SlaveList::possible() - list("1"));
  back(1);
  rig.choose({"AUTO ADDR", "CHANGE"});
  EXPECT_FALSE(projection().auto_address);
  back(1);
  rig.choose({"FACTORY RESET", "DO RESET"});
  EXPECT_EQ(projection(), asi::Projection{});
}

TEST_F(Menus, EscapeCancelsAnEdit) {
  rig.choose({"SETUP", "PERMANENT PARAM", "2A"});
  rig.press(Button::set);
  EXPECT_EQ(rig.line(2), "[E]");
  rig.press(Button::escape);
  EXPECT_EQ(rig.disk.operations, 0);
}

TEST_F(Menus, NothingChangesWhileAHostOwnsTheCircuit) {
  rig.own({"Modbus", "10.0.0.1"});
  rig.choose({"SETUP", "OPERATION MODE", "CHANGE"});
  EXPECT_EQ(rig.screen(), "|FAILED: NG|host is running|");
  back(2);
  rig.choose({"IO + PARAM TEST", "WARNING", "BINARY OUTPUTS", "1A"});
  rig.dial(1);
  EXPECT_EQ(rig.line(2), "host is running");
  EXPECT_EQ(rig.device("1").outputs(), 0);
  EXPECT_EQ(rig.disk.operations, 0);
}

TEST_F(Menus, TestOutputsLastUntilThePageIsLeftOrTheMenuTimesOut) {
  rig.choose({"IO + PARAM TEST", "WARNING", "BINARY OUTPUTS", "1A"});
  rig.dial(3);
  rig.run(10s);
  EXPECT_EQ(rig.device("1").outputs(), 3);
  back(1);
  EXPECT_EQ(rig.device("1").outputs(), 0);

  rig.choose({"ANALOG OUTPUTS", "3A.2"});
  rig.press(Button::mode, 4s);
  rig.press(Button::ok);
  EXPECT_GT(rig.device("3").terminals().analog_outputs[1], 1000);
  rig.run(121s);
  EXPECT_EQ(rig.device("3").terminals().analog_outputs[1], 0);
  EXPECT_EQ(rig.line(0), "AS-i 1");
}

TEST_F(Menus, ATestFromAfarLapses) {
  rig.remote = "web user at 10.0.0.5";
  rig.choose({"IO + PARAM TEST", "WARNING", "BINARY OUTPUTS", "1A"});
  rig.dial(3);
  EXPECT_EQ(rig.device("1").outputs(), 3);
  rig.run(3s);
  EXPECT_EQ(rig.device("1").outputs(), 0);
}

TEST_F(Menus, ReadingsAreLive) {
  rig.choose({"SLAVE TEST TOOL", "WARNING", "TEST 1A"});
  EXPECT_EQ(rig.screen(), ">SLAVE 1A|unknown slave|INPUTS 0101|OUTPUTS 0000");
  back(3);
  rig.choose({"IO + PARAM TEST", "WARNING", "ANALOG INPUTS"});
  EXPECT_EQ(rig.screen(), ">4A.1 2500|4A.2 OVERFL||");
  back(3);
  rig.choose({"DIAGNOSIS", "FLAGS"});
  EXPECT_EQ(rig.screen(), ">FLAGS: 0130 05|1 PERIPHERY_OK|0 OFFLINE_READY|0 AS-I_PWR_FAIL");
  back(1);
  rig.choose({"ACTUAL CONFIG"});
  EXPECT_EQ(rig.line(0), ">1A 70FF D");
  back(2);
  rig.choose({"AS-I SAFETY", "SAFETY SLAVES"});
  EXPECT_EQ(rig.line(0), ">2A RX");
}

TEST_F(Menus, ItsCountsAreItsOwn) {
  rig.device("1").drop(2);
  rig.cable().set_faults({.noise = true, .redundant_supply_lost = true}, rig.now);
  rig.cable().set_faults({}, rig.now);
  rig.choose({"ADV. DIAGNOSIS", "ERROR COUNTERS"});
  EXPECT_EQ(rig.screen(), ">RESET|APF 0|1A 2|");
  back(1);
  rig.choose({"FAULT DETECTOR"});
  EXPECT_EQ(rig.line(2), "---- ---- NOIS");
  rig.press(Button::ok);
  EXPECT_EQ(rig.line(2), "---- ---- ----");
  EXPECT_EQ(rig.circuit().take_error_count(at("1")), 2);
}

TEST_F(Menus, MessagesComeInFiveLanguages) {
  rig.commission();
  rig.unplug("1");
  rig.choose({"LANGUAGE"});
  for (const auto& [language, message] : {std::pair{"DEUTSCH", "Slave fehlt"},
                                          {"FRANCAIS", "esclave absent"},
                                          {"ITALIANO", "slave mancante"},
                                          {"ESPANOL", "falta esclavo"},
                                          {"ENGLISH", "missing slave"}}) {
    rig.choose({language});
    back(2);
    EXPECT_EQ(rig.line(2), message);
    rig.press(Button::ok);
    rig.run(2s);
    rig.choose({"LANGUAGE"});
  }
}

TEST(MenuWalk, RandomPressesAlwaysLeaveAScreenThatFits) {
  PanelRig rig({{slave("1", "70FF"), slave("3", "73F5")}, {slave("2B", "7A75")}});
  rig.await([&](auto done) {
    rig.workshop.set_name({"test"}, rig.circuit(), at("1"), "F\xC3\xB6rderband mit langem Namen",
                          done);
  });
  std::mt19937 random(1);
  std::set<std::string> screens;
  for (int n = 0; n < 20'000; ++n) {
    const auto button = static_cast<Button>(random() % 4);
    rig.panel.set_button(button, true);
    rig.panel.set_button(button, false);
    rig.run(10ms);
    for (const std::string& line : rig.panel.view().screen) {
      ASSERT_EQ(line.size(), 16);
      ASSERT_TRUE(std::ranges::all_of(line, [](char c) { return c >= ' ' && c <= '~'; }));
    }
    screens.insert(rig.screen());
  }
  EXPECT_GT(screens.size(), 200);
}

}  // namespace
}  // namespace asigw::test

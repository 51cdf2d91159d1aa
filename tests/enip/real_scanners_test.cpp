// What scanners and clients send in good faith, and projects that were made for an original.
#include <nlohmann/json.hpp>

#include "enip/originator.hpp"

namespace asigw::test {
namespace {

constexpr unsigned multicast = 0x2800 | 18;
const std::string with_short_mailbox = "20 04 24 01 2C 89 2C 65";

enip::Options options_of(const std::string& section) {
  return enip::Options::read(base::JsonField(nlohmann::json::parse(section)));
}

TEST_F(Enip, AfterAnOwnersTimeOutItsStreamFallsSilentAndTheOthersReconnect) {
  drive({.in = multicast});
  const std::string stream = slice(plc.opened, 8, 4);
  other.open(watcher(2, "C6", multicast));
  other.open(watcher(3, "C7", multicast));
  other.open(watcher(4, "C6"));
  rig.pass(40ms);
  ASSERT_EQ(rig.adapter.io.all().size(), 1) << "unicast goes on";
  EXPECT_TRUE(rig.log.has("10.0.0.9 must reconnect"));
  rig.produced.clear();
  other.open(watcher(2, "C6", multicast));
  rig.pass(100ms);
  ASSERT_GT(rig.produced.size(), 15);
  for (const Sent& packet : rig.produced) {
    EXPECT_NE(slice(packet.bytes, 6, 4), stream);
  }
}

TEST_F(Enip, AnOwnerThatClosesLeavesTheStreamToTheOthers) {
  plc.open({.in = multicast});
  other.open(watcher(2, "C6", multicast));
  plc.close({});
  EXPECT_EQ(rig.adapter.io.all().size(), 1);
}

TEST_F(Enip, ZerosThatClientsAddAreIgnoredAndNothingElseIs) {
  expect_all(
      {{plc.ask("0E 03 20 01 24 01 30 02 00 00"), "8E 00 00 00 0C 00"},
       {slice(bytes(plc.ask("01 02 20 01 24 01 00 00")), 0, 6), "81 00 00 00 FF FF"},
       {plc.ask("03 02 20 01 24 01 01 00 02 00 00 00"), "83 00 00 00 01 00 02 00 00 00 0C 00"},
       {plc.set(0x64, 1, 110, "01 00"), ""},
       {plc.set(0x64, 1, 110, "01 00 00"), ""},
       {plc.set(0x64, 1, 110, "01 00 00 00"), ""},
       {plc.set(0x66, 1, 164, "01 00 02 00 00 00"), ""},
       {plc.get(0x66, 1, 164), "01 00 02 00 00 00 00 00"},
       {plc.set(0x68, 1, 100, "45 80" + zeros(12)), ""},
       {plc.set(4, 136, 3, image_with(9) + "00 00"), ""},
       {plc.set(4, 136, 3, image_with(1) + "00 01"), "status 15"},
       {plc.set(4, 136, 3, image_with(1) + zeros(16)), "status 15"},
       // Its second byte is missing, and the route's first must not pass for address 0.
       {plc.set(0x64, 1, 109, "01 00 00"), "status 15"}});
  rig.pass(10ms);
  EXPECT_EQ(rig.driven(), 9);
  EXPECT_EQ(slice(bytes(plc.ask(Open{}.text() + " 00 00")), 2, 1), "00");
  EXPECT_EQ(slice(bytes(plc.ask("4E 02 20 06 24 01 0A 0E " + Open{}.triad() + "01 20 04")), 2, 1),
            "00");
}

TEST_F(Enip, ARouteToSlot0OrNoRouteAtAllMeansTheGateway) {
  const std::string send = "52 02 20 06 24 01 0A 0E 08 00 0E 03 20 01 24 01 30 02 ";
  expect_all({{plc.ask(send + "01 00 01 00"), "8E 00 00 00 0C 00"},
              {plc.ask(send), "8E 00 00 00 0C 00"},
              {plc.ask(send + "01 00 01 01"), "D2 00 01 01 11 03 00 00"}});
  plc.open({1, "01 00 20 02 24 01", 0x43F4, 0x43F4, 2'000'000, 0xA3});
}

TEST_F(Enip, ConfigurationInstance0AndTheApplicationTriggerAreAccepted) {
  drive({.path = "20 04 24 00 2C 88 2C 64", .transport = 0x21});
}

TEST_F(Enip, AHeartbeatMayHaveACountAndAHeaderOrNeither) {
  for (const unsigned size : {0, 2, 4, 6}) {
    const std::uint32_t id = plc.open({size, "20 04 24 01 2C C6 2C 64", 0x4800 | size});
    rig.adapter.io.receive(
        0x0A000001,
        bytes("02 00 02 80 08 00" + le(id, 4) + le(1, 4) + "B1 00" + le(size, 2) + zeros(size)),
        rig.just_now());
  }
  rig.pass(41ms);
  EXPECT_EQ(rig.adapter.io.timeouts(), 4) << "each has counted as a first packet";
}

TEST_F(Enip, MulticastToAnotherSubnetIsRefusedWhileItsTtlIs1) {
  Originator far(rig, "10.0.1.1");
  EXPECT_EQ(far.refusal({.in = multicast}), "01 13 08");
  EXPECT_TRUE(rig.log.has("use unicast"));
  far.open(watcher(2, "C6"));
  far.set(0xF5, 1, 8, "02");
  far.open({.in = multicast});
}

TEST_F(Enip, ClosingTheAnalogConnectionClearsOnlyWhatItCarries) {
  const Open analog{2, "20 04 24 01 2C E8 2C D0", 0x4800 | 182, 0x4800 | 178};
  const std::uint32_t digital = plc.open({1, "20 04 24 01 2C 91 2C 6D", 0x4800 | 38, 0x4800 | 34});
  plc.produce(digital, run_with(9) + zeros(16));
  plc.produce(plc.open(analog), "01 00 00 00" + zeros(160) + "12 34" + zeros(14));
  plc.set(0x66, 1, 141, "07 00 00 00");
  const asi::Master& master = rig.circuit().master();
  ASSERT_EQ(master.words().outputs[30][0], 0x1234);
  plc.close(analog);
  EXPECT_EQ(master.words().outputs[30][0], 0);
  EXPECT_EQ(master.image().outputs[at("3")], 9);
  EXPECT_EQ(master.words().outputs[7][0], 7) << "a message has set it";
}

TEST_F(Enip, ACyclicMailboxAndOneByMessagesAreApartWhileTheConnectionIsOpen) {
  const Open request{1, with_short_mailbox, 0x4800 | 34, 0x4800 | 30};
  const auto cyclic = [&](std::uint32_t id, const std::string& command) {
    plc.produce(id, run_with(0) + command + zeros(9));
    rig.pass(10ms);
    return slice(rig.produced.back().bytes, 36, 3);
  };
  const auto message = [&](const std::string& command) {
    plc.set(0x68, 1, 100, command + zeros(9));
    return plc.get(0x68, 1, 100).substr(0, 8);
  };
  expect_all({{message("01 80 01"), "01 80 0F"}});
  std::uint32_t id = plc.open(request);
  expect_all({{cyclic(id, "00 00 00"), "00 00 00"},
              {plc.get(0x68, 1, 100).substr(0, 8), "01 80 0F"},
              {cyclic(id, "28 80 01"), "28 80 FF"},
              {message("03 00 01"), "03 00 0F"},
              {cyclic(id, "28 80 01"), "28 80 FF"},
              {plc.get(0x68, 1, 100).substr(0, 8), "03 00 0F"}});
  plc.close(request);
  expect_all({{message("01 80 01"), "01 80 0F"}, {message("03 00 01"), "03 00 0F"}});
  id = plc.open(request);
  expect_all({{cyclic(id, "7F 80 00"), "28 80 FF"}});
}

TEST_F(Enip, AMessageDuringAnOutageNeitherRepeatsNorDropsACommand) {
  const Open request{1, with_short_mailbox, 0x4800 | 34, 0x4800 | 30};
  const std::string unlock_buttons = run_with(0) + "75 80 00" + zeros(9);
  bool& locked = rig.gateway.shared().buttons_locked;
  plc.set(0x68, 1, 100, "75 80 01" + zeros(9));
  plc.produce(plc.open(request), unlock_buttons);
  EXPECT_FALSE(locked) << "the message's toggle was 1 too";
  plc.close(request);
  plc.set(0x68, 1, 100, "75 00 01" + zeros(9));
  EXPECT_TRUE(locked);
  plc.produce(plc.open(request), unlock_buttons);
  EXPECT_TRUE(locked) << "the cyclic request is still the old one";
  plc.close(request);
  plc.set(0x68, 1, 100, "01 80 01" + zeros(9));
  EXPECT_EQ(plc.get(0x68, 1, 100).substr(0, 8), "01 80 0F");
}

TEST_F(Enip, TheAdviceNamesEveryFieldOfAKeyAndWhatKeepsTheProjectUnchanged) {
  plc.refusal({.path = "34 04 85 02 0C 00 52 09 02 03 20 04 24 01 2C 88 2C 64"});
  EXPECT_TRUE(rig.log.has("vendor 645, device type 12, product code 2386, revision 2.3"));
  plc.refusal({1, "20 04 24 01 2C 96 2C 72", 0x4800 | 98, 0x4800 | 94});
  EXPECT_TRUE(rig.log.has(R"(or configure "long_mailbox": 36)"));

  AdapterRig single({}, {{slave("1", "70FF")}});
  Originator(single).refusal({1, "20 04 24 01 2C 9A 2C 76", 0x4800 | 38, 0x4800 | 34});
  EXPECT_TRUE(single.log.lines.back().ends_with("1 circuit(s); it needs two"));
}

TEST_F(Enip, OtherwiseTheyAreOne) {
  const Open request{1, with_short_mailbox, 0x4800 | 34, 0x4800 | 30};
  plc.produce(plc.open(request), run_with(0) + "45 81" + zeros(10));
  plc.close(request);
  EXPECT_EQ(plc.get(0x68, 1, 100).substr(0, 8), "45 80 02");
  plc.open({2, "20 04 24 01 2C 88 2C 65", 0x4800 | 22, 0x4800 | 30});
  plc.set(0x68, 1, 100, "01 00 01" + zeros(9));
  rig.pass(1ms);
  EXPECT_EQ(slice(rig.produced.back().bytes, 36, 3), "01 00 0F");
}

TEST(EnipCircuits, TheEighthHasDigitalDataAndAnalog10To31Together) {
  AdapterRig rig({}, Plant(8, {slave("3", "80FF"), slave("31", "73F5")}));
  Originator plc(rig);
  plc.produce(plc.open({1, "20 04 24 01 2C FF 2C CF", 0x4800 | 38, 0x4800 | 58}),
              run_with(9) + zeros(16));
  plc.produce(plc.open({2, "20 04 24 01 2C EF 2C D7", 0x4800 | 182, 0x4800 | 178}),
              "01 00 00 00" + zeros(168) + "12 34" + zeros(6));
  EXPECT_EQ(rig.circuit(8).master().image().outputs[at("3")], 9);
  EXPECT_EQ(rig.circuit(8).master().words().outputs[31][0], 0x1234);
}

TEST_F(Enip, TheRefusalOfAnInstanceThatWeLackSuggestsAnAlias) {
  EXPECT_EQ(plc.refusal({1, "20 04 24 01 2C C6 2C AC", 0x4800 | 2, 0x4800 | 178}), "01 2B 01");
  EXPECT_TRUE(rig.log.has(R"(ethernet_ip.aliases, as in {"172": 208})"));
  EXPECT_EQ(plc.refusal(watcher(1, "C1")), "01 2A 01");
  EXPECT_TRUE(rig.log.has(R"(ethernet_ip.aliases, as in {"193": 198})"));
}

TEST(EnipAliases, StandForAssembliesAndHeartbeats) {
  AdapterRig rig(options_of(R"({"aliases": {"172": 208, "0xB3": 232, "254": 198, "185": 215}})"));
  Originator plc(rig);
  plc.open({1, "20 04 24 01 2C B3 2C AC", 0x4800 | 182, 0x4800 | 178});
  plc.open(watcher(2, "FE"));
  EXPECT_EQ(plc.get(4, 172, 3), plc.get(4, 208, 3));
  EXPECT_EQ(plc.get(4, 172, 4), "B0 00");
  EXPECT_EQ(plc.refusal({3, "20 04 24 01 2C C6 2C B9", 0x4800 | 2}), "01 2B 01");
  EXPECT_TRUE(rig.log.has("2 circuit(s); ethernet_ip.aliases maps it to 215"));
  for (const char* bad : {R"({"208": 172})", R"({"114": 208})", R"({"x": 208})", R"([172])",
                          R"({"172": 208, "0xAC": 209})"}) {
    EXPECT_THROW(options_of(R"({"aliases": )" + std::string(bad) + "}"), base::InputError) << bad;
  }
}

TEST(EnipTrigger, RisingRunsNothingOnAFallingToggle) {
  AdapterRig rig(options_of(R"({"mailbox_trigger": "rising"})"));
  Originator plc(rig);
  const std::uint32_t id = plc.open({1, with_short_mailbox, 0x4800 | 34, 0x4800 | 30});
  plc.produce(id, run_with(0) + "75 80 01" + zeros(9));
  plc.produce(id, run_with(0) + "75 00 00" + zeros(9));
  rig.pass(1ms);
  EXPECT_EQ(slice(rig.produced.back().bytes, 36, 2), "75 00");
  EXPECT_TRUE(rig.gateway.shared().buttons_locked);
}

TEST_F(Enip, GetAndClearGivesTheLinkCountersAndStartsThemAgain) {
  rig.interface.counters[0] = 700;
  rig.interface.media_counters[1] = 5;
  expect_all({{plc.ask("4C 03 20 F6 24 01 30 04"), "CC 00 00 00 BC 02 00 00" + zeros(40)},
              {plc.get(0xF6, 1, 4), zeros(44)},
              {plc.ask("4C 03 20 F6 24 01 30 05"), "CC 00 00 00 00 00 00 00 05" + zeros(43)},
              {plc.ask("4C 03 20 F6 24 01 30 01"), "CC 00 14 00"}});
  rig.interface.counters[0] = 703;
  rig.pass(1s);
  expect_all({{plc.get(0xF6, 1, 4), "03" + zeros(43)}});
}

}  // namespace
}  // namespace asigw::test

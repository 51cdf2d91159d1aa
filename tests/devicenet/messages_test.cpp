// Going online, allocation, explicit messages, and DeviceNet's own objects.
#include <nlohmann/json.hpp>
#include <random>

#include "devicenet/scanner.hpp"

namespace asigw::test {
namespace {

const std::string our_check = "44F: 00 FF FF 78 56 34 12";
const std::string their_check = "44F: 00 05 00 01 00 00 00";

TEST_F(DeviceNet, ItChecksItsMacIdTwiceAndThenDefendsIt) {
  expect_each({{bus.pass(999ms), our_check},
               {bus.pass(1ms), our_check},
               {bus.pass(999ms), ""},
               {bus.allocate("01"), ""},
               {bus.pass(1ms), ""},
               {bus.send(their_check), "44F: 80 FF FF 78 56 34 12"},
               {bus.send("78A: 09 4B 02 34 | 456: 0A 4B 03 01 01 0A | 44C: 0A 0E 01 01 01"), ""},
               {bus.allocate("01"), "44B: 0A CB 00"}});
}

TEST_F(DeviceNet, ADuplicateMacIdKeepsItSilent) {
  bus.pass(1500ms);
  expect_each({{bus.send(their_check), ""},
               {bus.pass(30s), ""},
               {bus.allocate("01") + bus.send(their_check), ""}});
  EXPECT_TRUE(bus.log.has("another node (vendor 5, serial 0x00000001) has MAC ID 9"));
}

TEST_F(DeviceNet, TheFactoryStateIsMacId63At125Kilobits) {
  const auto section = nlohmann::json::parse(R"({"driver": "slcan", "device": "/dev/ttyACM0"})");
  Scanner fresh(cip_plant(), {}, devicenet::Options::read(base::JsonField(section)));
  fresh.pass(2s);
  expect_each({{fresh.send("5FE: 00 4B 03 01 03 00"), "5FB: 00 CB 00"},
               {fresh.send("5FC: 00 0E 03 01 02"), "5FB: 00 8E 00"},
               {fresh.send("5FC: 00 0E 0F 01 01"), "5FB: 00 8E 76 9A"}});
}

TEST_F(DeviceNet, EachRefusedAllocationHasItsCodes) {
  bus.pass(2s);
  expect_each({{bus.allocate("00"), "44B: 0A 94 09 02"},
               {bus.allocate("31"), "44B: 0A 94 09 02"},
               {bus.allocate("41"), "44B: 0A 94 09 02"},
               {bus.allocate("05"), "44B: 0A 94 02 02"},
               {bus.send("44E: 0A 4B 03 01 01 40"), "44B: 0A 94 20 FF"},
               {bus.send("44E: 0A 4B 03 01 01"), "44B: 0A 94 13 FF"},
               {bus.send("44E: 4A 0E 01 01 01"), "44B: 4A 94 02 03"},
               {bus.allocate("01"), "44B: 0A CB 00"},
               {bus.allocate("03"), "44B: 0A 94 0B 02"},
               {bus.send("44E: 0B 4B 03 01 02 0B"), "44B: 0B 94 0C 01"},
               {bus.send("44E: 0B 4C 03 01 01"), "44B: 0B 94 0C 01"},
               {bus.ask("4C 03 01 02"), "94 0B 02"},
               {bus.ask("4B 03 01 02 0A"), "CB 00"},
               {bus.ask("0E 03 01 05"), "8E 03 0A"},
               {bus.ask("0E 01 01 05"), "8E 01 00"},
               {bus.send("44E: 0A 4C 03 01 03"), "44B: 0A CC"},
               {bus.send("44E: 0B 4B 03 01 01 0B"), "44B: 0B CB 00"}});
}

TEST_F(DeviceNet, TheLogSaysWhyAnIdleExplicitConnectionWasClosed) {
  bus.connect("01");
  bus.pass(9999ms);
  EXPECT_EQ(bus.node.connections.choice(), 1U);
  bus.pass(1ms);
  EXPECT_TRUE(bus.log.has(
      "DeviceNet host 10 sent no request for 10000 ms, four times the expected packet rate, so its "
      "explicit connection is closed; to keep one open, ask more often or set attribute 9 of class "
      "5, instance 1 to 0"));
  EXPECT_EQ(bus.send("44C: 0A 0E 01 01 01"), "");
  EXPECT_TRUE(bus.log.has("ignored a request of master 10"));

  bus.connect("01");
  EXPECT_EQ(bus.ask("10 05 01 09 00 00"), "90 00 00");
  bus.pass(11s);
  EXPECT_EQ(bus.ask("0E 05 01 01"), "8E 03");
}

TEST_F(DeviceNet, AReleaseTakesWhicheverOfItsConnectionsAreLeft) {
  // With the master's MAC ID, as in an Allocate; and with every kind of connection.
  for (const std::string release : {"03", "03 0A", "7F"}) {
    bus.connect("03");
    bus.ask("10 05 01 09 0A 00");
    drive();
    bus.pass(50ms);
    ASSERT_EQ(bus.node.connections.choice(), 2U);
    EXPECT_EQ(bus.send("44E: 0A 4C 03 01 " + release), "44B: 0A CC");
    expect_off("released its connection");
  }
}

TEST_F(DeviceNet, AFixedAttributeMayBeSetToTheValueThatItHas) {
  devicenet::Options options = slave_nine();
  options.driver = devicenet::Options::Driver::socketcan;
  Scanner tool({cip_plant()[0]}, {}, options);
  tool.connect("03");
  expect_each({{tool.ask("10 03 01 02 00"), "90"},
               {tool.ask("10 03 01 02 01"), "94 0E FF"},
               {tool.ask("10 05 02 0C 00"), "90"},
               {tool.ask("10 05 02 0C 02"), "94 0E FF"}});
}

TEST_F(DeviceNet, ABadRequestGetsItsErrorAndKeepsItsTransactionBit) {
  bus.connect("01");
  expect_each({{bus.send("44C: 4A 0E 01 01 01"), "44B: 4A 8E FF FF"},
               {bus.send("44C: 4A 0E 70 01 01"), "44B: 4A 94 16 FF"},
               {bus.send("44C: | 44C: 0A | 44C: 8A | 44C: 0A 8E 01 01 01 | 44E: | 44E: 0A"), ""},
               {bus.ask("0E 05 02 01"), "94 16 FF"},
               {bus.ask("0E 01 01 64"), "94 14 FF"},
               {bus.ask("0E 01 01"), "94 13 FF"},
               {bus.ask("32 01 01"), "94 08 FF"},
               {bus.ask("10 01 01 01 05 00"), "94 0E FF"},
               {bus.ask("10 03 01 01 40"), "94 09 FF"},
               {bus.ask("10 03 01 02 00 01"), "94 15 FF"},
               {bus.ask("0E 66 01 A6"), "94 11 FF"},
               {bus.ask("10 64 01 6D 02 01"), "94 0C 04"}});
}

TEST_F(DeviceNet, TheVendorClassesHavePlainFlagsAndLowBytesFirst) {
  bus.commission();
  bus.connect("01");
  expect_each({{bus.ask("0E 64 01 64"), "8E 25 01"},
               {bus.ask("0E 64 01 69"), "8E 8E 00 00 C0 20 00 00 00"},
               {bus.ask("0E 04 72 03"),
                tidy("8E 01 30" + zeros(16) + "05" + zeros(13) + "22 11 44 33" + zeros(56))},
               {bus.ask("10 69 01 64 45 80" + zeros(34)), "90"},
               {bus.ask("0E 69 01 64"), tidy("8E 45 80 8E 00 00 C0 20" + zeros(29))}});
}

TEST_F(DeviceNet, WithFourCircuitsInstancesHave16Bits) {
  Scanner wide({{}, {}, {}, {slave("31B", "0A70")}});
  wide.pass(2s);
  expect_each({{wide.allocate("01"), "44B: 0A CB 01"}, {wide.ask("0E 65 00 01 64"), "8E 0F A0"}});
}

TEST_F(DeviceNet, ARepeatedRequestFragmentCountsOnceAndAGapAbandonsTheRequest) {
  bus.connect("01");
  const std::string first = "44C: 8A 00 10 66 01 66 00 09";
  const std::string second = "44C: 8A 41" + zeros(6);
  const std::string third = "44C: 8A 42" + zeros(6);
  const std::string last = "44C: 8A 83 00 00";
  expect_each({{bus.send(first), "44B: 8A C0 00"},
               {bus.send(third + "|" + second + "|" + last), ""},
               {bus.pass(10ms), ""}});
  EXPECT_EQ(bus.driven(), 0);
  expect_each({{bus.send(first + "|" + second), "44B: 8A C0 00 | 44B: 8A C1 00"},
               {bus.send(second + "|" + third), "44B: 8A C1 00 | 44B: 8A C2 00"},
               {bus.send(last), "44B: 8A C3 00 | 44B: 0A 90"},
               {bus.send(last), "44B: 8A C3 00"},
               {bus.pass(990ms), ""}});
  EXPECT_EQ(bus.driven(), 9);
  bus.pass(10ms);
  expect_off("stopped writing");
}

TEST_F(DeviceNet, ARequestOfMoreThan204BytesIsTooMuch) {
  bus.connect("01");
  for (unsigned n = 0; n < 34; ++n) {
    EXPECT_EQ(bus.send("44C: 8A" + le(n == 0 ? 0 : 0x40 + n, 1) + zeros(6)).substr(11), "00");
  }
  EXPECT_EQ(bus.send("44C: 8A A2 00"), "44B: 8A E2 01");
}

TEST_F(DeviceNet, AnAnswersFragmentWaitsForItsAcknowledgementAndIsRepeatedOnce) {
  bus.connect("01");
  expect_each({{bus.send("44C: 0A 0E 01 01 07"), "44B: 8A 00 8E 12 61 73 69 67"},
               {bus.send("44C: 8A C1 00"), ""},
               {bus.pass(1199ms), ""},
               {bus.pass(1ms), "44B: 8A 00 8E 12 61 73 69 67"},
               {bus.send("44C: 8A C0 00"), "44B: 8A 41 77 20 41 53 2D 69"},
               {bus.pass(5s), "44B: 8A 41 77 20 41 53 2D 69"},
               {bus.send("44C: 8A C1 00"), ""}});
}

TEST_F(DeviceNet, TheConnectionsHaveTheManualsAttributes) {
  bus.connect("13");
  const std::array<std::array<const char*, 4>, 13> table = {{
      {"01", "03", "01", "01"},
      {"02", "00", "01", "01"},
      {"03", "83", "83", "12"},
      {"04", "4B 04", "C9 03", "49 03"},
      {"05", "4C 04", "4D 04", "4A 04"},
      {"06", "21", "01", "01"},
      {"07", "CC 00", "10 00", "10 00"},
      {"08", "CC 00", "10 00", "00 00"},
      {"09", "C4 09", "00 00", "00 00"},
      {"0C", "01", "00", "00"},
      {"0E", "", "20 04 24 64 30 03", "20 04 24 64 30 03"},
      {"0F", "00 00", "06 00", "04 00"},
      {"10", "", "20 04 24 88 30 03", "20 2B 24 01"},
  }};
  for (const auto& row : table) {
    for (const unsigned column : {1, 2, 3}) {
      EXPECT_EQ(bus.ask("0E 05" + le(1U << (column - 1), 1) + row[0]),
                tidy(std::string("8E") + row.at(column)))
          << row[0] << " in column " << column;
    }
  }
}

TEST_F(DeviceNet, TheIoPathsAreCheckedAndStored) {
  bus.connect("03");
  expect_each({{bus.ask("0E 0F 01 01"), "8E 64 88"},
               {bus.ask("10 0F 01 01 96 72"), "94 09 FF"},
               {bus.ask("10 0F 01 01 76 9A"), "94 09 FF"},
               {bus.ask("10 0F 01 01 72 96"), "90"},
               {bus.ask("0E 05 02 07"), "8E 5C 00"},
               {bus.ask("0E 05 02 08"), "8E 5C 00"},
               {bus.ask("10 05 02 10 20 04 24 89 30 03"), "90"},
               {bus.ask("0E 0F 01 01"), "8E 72 89"},
               {bus.ask("10 05 02 0E 20 04 24 65 30 04"), "94 09 FF"},
               {bus.ask("10 05 02 0E 20 04 24 65 30 03"), "90"},
               {bus.ask("0E 0F 01 01"), "8E 00 00"},
               {bus.ask("10 05 02 09 64 00"), "90 64 00"},
               {bus.ask("10 0F 01 01 72 96"), "94 0C FF"}});
  Scanner restarted({{}}, bus.disk);
  restarted.connect("03");
  EXPECT_EQ(restarted.ask("0E 05 02 0E"), "8E 20 04 24 65 30 03");
}

TEST_F(DeviceNet, ANewMacIdIsStoredAndCheckedAndAFactoryResetUndoesIt) {
  bus.connect("03");
  drive();
  expect_each({{bus.ask("10 03 01 01 05"), "90"}});
  expect_off("has restarted the node");
  expect_each({{bus.pass(2100ms), "42F: 00 FF FF 78 56 34 12 | 42F: 00 FF FF 78 56 34 12"},
               {Scanner({{}}, bus.disk).heard, "42F: 00 FF FF 78 56 34 12"},
               {bus.send("42E: 0A 4B 03 01 01 0A | 42C: 0A 05 01 01 01"), "42B: 0A CB 00"},
               {bus.pass(100ms), "42B: 0A 85 | " + our_check}});
}

TEST_F(DeviceNet, TheFrontPanelSetsTheMacIdTheRateAndTheAssemblies) {
  const auto& settings = bus.gateway.shared().adjustables;
  const auto set = [&](std::string_view label, std::uint32_t value) {
    const auto setting = std::ranges::find(settings, label, &gateway::Adjustable::label);
    return bus.await([&](auto done) { setting->set(value, done); }).ok();
  };
  bus.connect("03");
  EXPECT_EQ(bus.gateway.connected_hosts().at(0).to_string(), "DeviceNet host 10");
  EXPECT_TRUE(set("COS IN", 101));
  EXPECT_EQ(bus.node.connections.assembly(devicenet::IoPath::unasked_inputs).instance, 101U);
  drive();
  EXPECT_FALSE(set("POLL OUT", 137));
  EXPECT_TRUE(set("MAC ID", 5));
  expect_off("has restarted the node");
  EXPECT_EQ(bus.pass(2100ms), "42F: 00 FF FF 78 56 34 12 | 42F: 00 FF FF 78 56 34 12");
  EXPECT_TRUE(bus.gateway.connected_hosts().empty());
  EXPECT_TRUE(set("KBIT/S", 500));
  EXPECT_EQ(bus.node.stored_rate_code(), 2U);
}

TEST_F(DeviceNet, ANewRateTakesAResetAndANewLink) {
  bus.connect("01");
  expect_each({{bus.ask("10 03 01 02 02"), "90"}, {bus.ask("05 01 01"), "85"}, {bus.pass(1s), ""}});
  EXPECT_EQ(bus.node.phase(), devicenet::Node::Phase::no_link);
  EXPECT_EQ(bus.node.stored_rate_code(), 2);
}

TEST_F(DeviceNet, TheHeartbeatFollowsItsInterval) {
  bus.connect("01");
  const std::string beat = "44B: 09 CD 01 00 03 00 00 00";
  expect_each({{bus.ask("10 01 01 0A 02"), "90"}, {bus.pass(5s), beat + " | " + beat}});
}

TEST_F(DeviceNet, TheExplicitConnectionIsDeletedAfterTenSilentSeconds) {
  bus.connect("03");
  bus.pass(9999ms);
  EXPECT_EQ(bus.node.connections.choice(), 3);
  bus.pass(1ms);
  expect_each({{bus.send("44C: 0A 0E 01 01 01"), ""},
               {bus.send("44E: 0B 4B 03 01 03 0B"), "44B: 0B CB 00"}});
}

TEST_F(DeviceNet, RandomFramesLeaveNothingOnOnceTheyStop) {
  bus.connect("13");
  const std::array<const char*, 9> frames = {
      "44E: 0A 4B 03 01 13 0A",    "44E: 0A 4C 03 01 02", "44C: 0A 10 05 02 09 10 00",
      "44C: 0A 10 05 04 09 00 00", "44C: 0A 09 05 01",    "44C: 0A 05 05 00",
      "44C: 8A 00 10 66 01 66 00", "44C: 0A 0E 05 04 0E", "44A: 00"};
  std::minstd_rand random(1);
  int driven = 0;
  for (int n = 0; n < 20'000; ++n) {
    hal::CanFrame frame = frame_of(frames.at(random() % frames.size()));
    frame.data.at(random() % 8) ^= static_cast<std::uint8_t>(1 << random() % 16);
    bus.node.take_frame(frame, bus.just_now());
    bus.send(poll_with(9));
    bus.pass(3ms);
    driven += bus.driven() == 9 ? 1 : 0;
  }
  EXPECT_GT(driven, 100);
  bus.pass(270s);
  EXPECT_EQ(bus.driven(), 0);
}

}  // namespace
}  // namespace asigw::test

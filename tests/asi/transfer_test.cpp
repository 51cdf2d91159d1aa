#include <gtest/gtest.h>

#include <numeric>

#include "asi/single_call.hpp"
#include "support/transfer_rig.hpp"

namespace asigw::test {
namespace {

using asi::Channels;
using JobKind = asi::Job::Kind;

constexpr Channels four_values = {0x1234, 0xFF38, 0x8000, 0x7FFE};
constexpr Channels four_substitutes = {0x7FFF, 0x7FFF, 0x7FFF, 0x7FFF};

TEST(Ctt1, Id2GivesChannelsAndDirection) {
  WordRig rig({analog("1", "73FC", four_values), analog("2", "73FD", four_values),
               analog("3", "73FE", four_values), analog("4", "73F5", four_values)});
  rig.write("4", four_values);
  EXPECT_EQ(rig.inputs("1"), (Channels{0x1234}));
  EXPECT_EQ(rig.inputs("2"), (Channels{0x1234, 0xFF38}));
  EXPECT_EQ(rig.inputs("3"), four_values);
  EXPECT_EQ(rig.inputs("4"), Channels{});
  EXPECT_EQ(rig.driven("4"), (Channels{0x1234, 0xFF38}));
}

TEST(Ctt1, AValueTravelsInThePublishedTriples) {
  // Channel 000, the value 1010 0101 1100 0011, no overflow, valid.
  WordRig rig({analog("1", "73FC", {0xA5C3})});
  std::string triples;
  for (const auto& result : rig.trace) {
    triples += result.slot == asi::Slot::data ? std::to_string(result.reply & 7) : "";
  }
  EXPECT_NE(triples.find("05134150513415"), std::string::npos);
}

TEST(Ctt1, AChannelUpdatesInSevenCyclesWhereverItsSlaveIs) {
  for (const char* address : {"1", "16", "17", "31"}) {
    auto slaves = full_circuit("70FF");
    slaves.at(at(address).index() - 1) = slave(address, "73FC");
    WordRig rig(slaves);
    EXPECT_EQ(cycles_between_updates(rig, address, 5), std::vector<long>(5, 7)) << address;
    EXPECT_EQ(rig.master.cycle_time(), 32 * 154us);
  }
}

TEST(Ctt1, ItsDigitalBitsReadZeroAndIgnoreWrites) {
  WordRig rig({analog("1", "73FE", four_values)});
  rig.master.set_output(at("1"), 0xF);
  for (int n = 0; n < 100; ++n) {
    rig.step();
    ASSERT_EQ(rig.image().inputs[at("1")], 0);
    ASSERT_EQ(rig.inputs("1"), four_values);
  }
}

TEST(Substitutes, AnInvalidChannelShows7FFFIfAnalogAndZeroIfTransparent) {
  WordRig rig({analog("1", "73FD", four_values), analog("2", "73F9", four_values)});
  rig.device("1").terminals().invalid_channels = 0b10;
  rig.device("2").terminals().invalid_channels = 0b01;
  rig.run(1s);
  EXPECT_EQ(rig.inputs("1"), (Channels{0x1234, 0x7FFF}));
  EXPECT_EQ(rig.inputs("2"), (Channels{0, 0xFF38}));
}

TEST(Substitutes, ShowWhenTheSlaveIsLostFrozenOfflineOrNeverSeen) {
  WordRig rig({analog("1", "73FE", four_values), analog("2", "73FE", four_values),
               analog("3", "73FE", four_values)});
  rig.unplug("1");
  rig.device("2").terminals().frozen = true;
  rig.run(1s);
  EXPECT_EQ(rig.inputs("1"), four_substitutes);
  EXPECT_EQ(rig.inputs("2"), four_substitutes);
  rig.device("2").terminals().frozen = false;
  rig.run(1s);
  EXPECT_EQ(rig.inputs("2"), four_values);
  rig.master.hold_offline(asi::OfflineCause::host_request, true);
  EXPECT_EQ(rig.inputs("3"), four_substitutes);
  const MasterRig empty({}, provisional(), rig.master.projection());
  EXPECT_EQ(empty.master.words().inputs[3], four_substitutes);
}

TEST(WordOutputs, GoOffWithTheOtherOutputsByEveryRoute) {
  const std::vector<std::function<void(WordRig&)>> routes = {
      [](WordRig& rig) { rig.master.clear_outputs(); },
      [](WordRig& rig) { rig.master.set_data_exchange(false); },
      [](WordRig& rig) { rig.master.hold_offline(asi::OfflineCause::shutdown, true); },
      [](WordRig& rig) { rig.now += 120ms; }};
  for (const auto& switch_off : routes) {
    WordRig rig({without_watchdog(slave("1", "73F6")), without_watchdog(slave("2", "75F5")),
                 without_watchdog(slave("3", "7A77"))});
    rig.master.set_output(at("3"), 0xF);
    rig.write("1", four_values);
    rig.write("2", four_values);
    ASSERT_EQ(rig.driven("1"), four_values);
    ASSERT_EQ(rig.driven("2"), four_values);
    switch_off(rig);
    rig.run(1s);
    EXPECT_EQ(rig.driven("1"), Channels{});
    EXPECT_EQ(rig.driven("2"), Channels{});
    EXPECT_EQ(rig.device("3").outputs(), 0);
    EXPECT_EQ(rig.master.corrupted(), list(""));
  }
}

TEST(Provisional, WithoutTheSettingACombinedSlaveGetsNoParameterAndNoData) {
  std::vector<sim::SlaveSpec> slaves = {slave("20", "70FF"), slave("21", "7BF0", 0xF),
                                        slave("22", "7EFF")};
  for (const char* codes :
       {"73FE", "74F0", "75F5", "7A75", "BA75", "7A77", "7A7A", "7A78", "7A79", "60FA", "60F5"}) {
    slaves.push_back(slave(std::to_string(slaves.size()), codes));
  }
  WordRig rig(slaves, {});
  EXPECT_EQ(rig.image().active, list("20 21 22"));
  EXPECT_EQ(rig.master.verdict().undriven, list("3 4 5 6 7 8 9 10 11 12 13"));
  EXPECT_FALSE(rig.job("4", {JobKind::read_id}).outcome.ok());
  EXPECT_FALSE(rig.job("22", {JobKind::write_inverter, Bytes(9)}).outcome.ok());
  for (const auto& result : rig.trace) {
    ASSERT_TRUE(result.request.control || result.address.number() >= 20);
  }
  EXPECT_EQ(rig.device("22").parameter(), 0xF);
  EXPECT_EQ(rig.inputs("3"), four_substitutes);
}

TEST(Strings, AreReadAndWrittenBetweenValues) {
  WordRig rig({analog("1", "74FD", four_values)});
  EXPECT_EQ(hex(rig.job("1", {JobKind::read_id}).data), "23 2D 07 02 02 03 FF 00 01");
  EXPECT_EQ(hex(rig.job("1", {JobKind::read_diagnosis}).data), "00 00 01");
  for (const std::size_t size : {1, 2, 219, 220}) {
    Bytes string(size);
    std::iota(string.begin(), string.end(), 0x80);
    ASSERT_TRUE(rig.job("1", {JobKind::write_parameters, string}).outcome.ok());
    EXPECT_EQ(rig.device("1").terminals().parameter_string, string);
    EXPECT_EQ(rig.job("1", {JobKind::read_parameters}).data, string);
  }
  EXPECT_EQ(rig.job("1", {JobKind::write_parameters, Bytes(221)}).outcome.code,
            asi::Code::out_of_range);
  rig.device("1").terminals().analog_inputs = {5, 6};
  rig.run(1s);
  EXPECT_EQ(rig.inputs("1"), (Channels{5, 6}));
  EXPECT_FALSE(rig.perform<asi::WriteParameter>(at("1"), 0xD).ok());
}

TEST(Strings, FailWhenTheSlaveFreezesOrLeaves) {
  WordRig rig({slave("1", "74FD"), slave("2", "70FF")});
  rig.device("1").terminals().frozen = true;
  EXPECT_EQ(rig.job("1", {JobKind::read_id}).outcome.code, asi::Code::failed);
  rig.unplug("1");
  EXPECT_EQ(rig.job("1", {JobKind::read_id}).outcome.code, asi::Code::failed);
  EXPECT_EQ(rig.job("1", {JobKind::read_id}).outcome.code, asi::Code::slave_not_detected);
}

TEST(Strings, DoNotDelayTheClearingOfOutputs) {
  WordRig rig({slave("1", "74F0")});
  rig.master.set_output(at("1"), 0xF);
  rig.run(10ms);
  std::optional<asi::Code> code;
  rig.master.submit(at("1"), {JobKind::write_parameters, Bytes(220)},
                    [&](const asi::JobResult& r) { code = r.outcome.code; });
  rig.run(100ms);
  ASSERT_EQ(rig.device("1").outputs(), 0xF);
  rig.master.clear_outputs();
  rig.run(3 * rig.master.cycle_time());
  EXPECT_EQ(rig.device("1").outputs(), 0);
  EXPECT_EQ(code, asi::Code::failed);
  EXPECT_EQ(rig.device("1").terminals().parameter_string, Bytes(2));
}

TEST(Ctt2, CarriesWordsAndPlainBitsWithAAndBSharingTheChannels) {
  auto standard = analog("1", "75F5", four_values);
  standard.inputs = 0b1110;
  WordRig rig({standard, analog("2A", "7A75", {1, 2}), analog("2B", "BA75", {3, 4})});
  for (const char* address : {"1", "2A", "2B"}) {
    rig.master.set_output(at(address), 0xF);
  }
  rig.write("1", {9, 8, 7, 6});
  rig.write("2", four_values);
  EXPECT_EQ(rig.inputs("1"), four_values);
  EXPECT_EQ(rig.inputs("2"), (Channels{1, 2, 3, 4}));
  EXPECT_EQ(rig.driven("1"), (Channels{9, 8, 7, 6}));
  EXPECT_EQ(rig.driven("2A"), (Channels{0x1234, 0xFF38}));
  EXPECT_EQ(rig.driven("2B"), (Channels{0x8000, 0x7FFE}));
  EXPECT_EQ(rig.image().inputs[at("1")], 0b0010);
  EXPECT_EQ(rig.device("1").outputs(), 0b1100);
  EXPECT_EQ(rig.device("2A").outputs(), 0b0100);
  EXPECT_EQ(rig.device("2B").outputs(), 0);
}

TEST(Ctt2, ServesThePublishedMessages) {
  WordRig rig({slave("1", "75F5")});
  const auto ask = [&](const std::string& message) {
    return hex(rig.job("1", {JobKind::message, bytes(message)}).data);
  };
  EXPECT_EQ(ask("11 07 02 AB CD"), "51");
  EXPECT_EQ(ask("10 07 02"), "50 AB CD");
  EXPECT_EQ(ask("10 08 02"), "90 01");
  EXPECT_EQ(ask("11 07 03 AB"), "91 02");
  EXPECT_EQ(ask("13 09 01 EE"), "53");
  EXPECT_EQ(ask("12 09 01"), "52 EE");
  EXPECT_EQ(ask("1D 09 02 02 12 34"), "5D 12 34");
  EXPECT_EQ(ask("20"), "A0 03");
  EXPECT_FALSE(rig.job("1", {JobKind::message, bytes("01 1111 2222 3333 4444")}).outcome.ok());
  EXPECT_EQ(rig.driven("1"), Channels{});
}

TEST(Ctt3, FourOutputsChangeTogetherOnAnABSlave) {
  WordRig rig({slave("1B", "7A77", 0b1010)});
  for (const std::uint8_t value : Bytes{0xF, 0x0, 0x9, 0x6}) {
    const std::uint8_t before = rig.device("1B").outputs();
    rig.master.set_output(at("1B"), value);
    rig.run_until([&] { return rig.device("1B").outputs() != before; });
    EXPECT_EQ(rig.device("1B").outputs(), value);
  }
  EXPECT_EQ(rig.image().inputs[at("1B")], 0b1010);
}

TEST(Ctt3, EightBitsAreTheLowByteOfAChannel) {
  WordRig rig({analog("1B", "7A7A", {0xC6})});
  rig.write("1", {0, 0, 0x1B});
  EXPECT_EQ(rig.inputs("1"), (Channels{0, 0, 0xC6}));
  EXPECT_EQ(rig.driven("1B"), (Channels{0x1B}));
}

TEST(Ctt4, CarriesOneWordAndAnOutputOrTwoWords) {
  WordRig rig({analog("1A", "7A38", four_values), analog("1B", "7A79", four_values),
               analog("2", "7A68", {1})});
  rig.master.set_output(at("1A"), 0xF);
  rig.run(50ms);
  EXPECT_EQ(rig.inputs("1"), (Channels{0x1234, 0, 0x1234, 0xFF38}));
  EXPECT_EQ(rig.device("1A").outputs(), 0b0100);
  rig.master.restart();
  EXPECT_EQ(rig.inputs("1"), (Channels{0, 0, 0x7FFF, 0x7FFF}));
  EXPECT_EQ(rig.inputs("2"), (Channels{0x7FFF}));
}

TEST(Ctt5, AShortValueIsLeftJustifiedAndTheHighestAddressHasTheSign) {
  WordRig rig({analog("1", "60FA", {0xABCD}), slave("2", "60F5"), analog("3", "60FB", {0xABCD}),
               slave("4", "60F6"), slave("5", "60F5"), analog("6", "60FC", {0xABCD}),
               slave("7", "60F7"), slave("8", "60F6"), slave("9", "60F5")});
  rig.write("3", {0x1234});
  rig.write("6", {0x1234});
  EXPECT_EQ(rig.inputs("1")[0], 0xAB00);
  EXPECT_EQ(rig.inputs("3")[0], 0xABC0);
  EXPECT_EQ(rig.inputs("6")[0], 0xABCD);
  EXPECT_EQ(rig.driven("3")[0], 0x1230);
  EXPECT_EQ(rig.driven("6")[0], 0x1234);
  EXPECT_EQ(std::ranges::find_if(
                rig.trace.rbegin(), rig.trace.rend(),
                [](const auto& r) { return r.slot == asi::Slot::data && r.address == at("9"); })
                ->reply,
            0xA);

  rig.unplug("8");
  rig.scan();
  EXPECT_EQ(rig.inputs("6")[0], 0x7FFF);
  rig.plug(slave("8", "60F6"));
  rig.scan();
  EXPECT_EQ(rig.inputs("6")[0], 0xABCD);
}

}  // namespace
}  // namespace asigw::test

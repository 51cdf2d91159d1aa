// The objects of src/cip and the network's own, against the manual's tables.
#include "enip/originator.hpp"

namespace asigw::test {
namespace {

TEST_F(Enip, TheAssembliesHaveTheSizesOfTheManualsTable) {
  const std::array sizes = {16, 28, 54,  40, 52, 78,  64, 76,  102, 32,  44,  70,
                            56, 68, 94,  80, 92, 118, 32, 44,  70,  56,  68,  94,
                            80, 92, 118, 64, 76, 102, 88, 100, 126, 112, 124, 150};
  for (unsigned n = 0; n < 72; ++n) {
    EXPECT_EQ(bytes(plc.get(4, 100 + n, 3)).size(), sizes.at(n % 36)) << 100 + n;
  }
  expect_all({{plc.get(4, 172, 3), "status 05"}, {plc.get(4, 114, 4), "5E 00"}});
}

TEST_F(Enip, ASingleMasterHasOnlyItsOwnAssemblies) {
  AdapterRig single({}, {{}});
  std::vector<unsigned> inputs;
  for (const cip::Assembly& assembly : single.adapter.assemblies) {
    if (!assembly.output) {
      inputs.push_back(assembly.instance);
    }
  }
  EXPECT_EQ(inputs, (std::vector<unsigned>{100, 101, 102, 103, 104, 105, 109, 110, 111, 112, 113,
                                           114, 200, 208, 216}));
}

TEST_F(Enip, AnAssemblyIsDigitalThenAnalogHighByteFirstThenTheMailbox) {
  rig.commission();
  rig.scan();
  const std::string side_a = "01 30 " + zeros(14);
  const std::string side_b = "00 00 05 " + zeros(13);
  const std::string analog = "11 22 33 44 " + zeros(20);
  expect_all({{plc.get(4, 114, 3), side_a + side_b + analog + zeros(38)},
              {plc.get(4, 118, 3), side_a + "02 " + zeros(15)},
              {plc.get(4, 133, 3), side_a + side_b + "02" + zeros(31) + analog + zeros(24)},
              {plc.get(4, 201, 3), "02" + zeros(55)},
              {plc.get(4, 208, 3), zeros(168) + "11 22 33 44" + zeros(4)},
              {slice(bytes(plc.get(4, 216, 3)), 0, 4), "00 00 06 06"},
              {plc.set(4, 139, 3, image_with(6) + zeros(8) + "12 34" + zeros(14)), ""},
              {plc.get(0x66, 1, 135 + 29), "34 12" + zeros(6)},
              {plc.set(4, 240, 3, zeros(20) + "05" + zeros(11)), ""},
              {plc.get(0x6B, 1, 131 + 19), "05"}});
  rig.pass(200ms);
  EXPECT_EQ(rig.driven(), 6);
  EXPECT_EQ(rig.device("30").terminals().analog_outputs[0], 0x1234);
}

TEST_F(Enip, SettingsSwapAnalogBytesAndShortenTheMailbox) {
  enip::Options options;
  options.cip.analog_high_byte_first = false;
  options.cip.long_mailbox = 36;
  AdapterRig swapped(options);
  swapped.scan();
  const Bytes data = bytes(Originator(swapped).get(4, 114, 3));
  EXPECT_EQ(data.size(), 92);
  EXPECT_EQ(slice(data, 32, 4), "22 11 44 33");
}

TEST_F(Enip, TheMasterObjectCommissionsACircuit) {
  const std::string slaves = "8E 00 00 C0 20 00 00 00";
  expect_all({{plc.get(0x64, 1, 102), "01"},
              {plc.get(0x64, 1, 103), slaves},
              {plc.get(0x64, 1, 104), zeros(8)},
              {plc.set(0x64, 1, 107, "00"), ""},
              {plc.get(0x64, 1, 104), zeros(8)},
              {plc.set(0x64, 1, 107, "01"), ""},
              {plc.get(0x64, 1, 104), slaves},
              {plc.set(0x64, 1, 102, "00"), ""},
              {plc.get(0x64, 1, 100), "00 00"},
              {plc.get(0x64, 1, 101), "05"},
              {plc.get(0x64, 1, 105), slaves},
              {plc.get(0x64, 1, 106), zeros(8)},
              {plc.set(0x64, 1, 104, zeros(8)), "status 0C 01 00"},
              {plc.set(0x64, 2, 104, "06" + zeros(7)), ""},
              {plc.get(0x64, 2, 104), "06" + zeros(7)},
              {plc.set(0x64, 1, 109, "02 01"), "status 0C 04 00"},
              {plc.set(0x64, 1, 109, "20 01"), "status 09"},
              {plc.set(0x64, 1, 109, "25 26"), ""},
              {plc.set(0x64, 1, 110, "01"), ""},
              {plc.get(0x64, 1, 110), "01"},
              {plc.set(0x64, 1, 101, "03"), ""},
              {plc.get(0x64, 1, 101), "03"},
              {plc.set(0x64, 1, 101, "08"), "status 09"}});
  EXPECT_NO_THROW(rig.device("6B"));
  EXPECT_TRUE(rig.gateway.shared().buttons_locked);
  EXPECT_EQ(rig.circuit().master().phase(), asi::Phase::offline);
}

TEST_F(Enip, TheSlaveObjectHasCodesAndParameters) {
  rig.cable(2).plug(slave("0", "0A70"));
  rig.scan();
  expect_all({{plc.get(0x65, 8, 100), "EF 37"},
              {plc.get(0x65, 38, 100), "0F A0"},
              {plc.get(0x65, 66, 100), "FF 07"},
              {plc.get(0x65, 129, 100), "status 05"},
              {plc.get(0x65, 33, 101), "status 14"},
              {plc.set(0x65, 2, 102, "05"), ""},
              {plc.get(0x65, 2, 102), "05"},
              {plc.get(0x65, 2, 103), "0F"},
              {plc.set(0x64, 1, 108, "01"), ""},
              {plc.get(0x65, 2, 103), "05"},
              {plc.set(0x65, 3, 103, "06"), ""},
              {plc.get(0x65, 3, 103), "06"},
              {plc.set(0x65, 3, 103, "10"), "status 09"},
              {plc.set(0x65, 21, 102, "01"), "status 0C 02 00"},
              {plc.set(0x65, 5, 101, "21 43"), ""},
              {plc.get(0x65, 5, 101), "21 43"},
              {plc.set(0x65, 2, 104, "03"), "status 0E"},
              {plc.set(0x65, 65, 104, "03"), ""}});
  rig.scan();
  EXPECT_EQ(plc.get(0x65, 65, 104), "03");
  EXPECT_EQ(rig.circuit().master().projection().profiles[at("4")], profile("3412"));
}

TEST_F(Enip, TheDataObjectHasImagesAndLittleEndianChannels) {
  rig.scan();
  const std::string seven = "02 01 04 03 06 05 FE FF ";
  const std::string last = "22 11 44 33 " + zeros(4);
  expect_all({{plc.get(0x66, 1, 100), "91 30" + zeros(14)},
              {plc.get(0x66, 1, 101), "00 00 05" + zeros(13)},
              {plc.get(0x66, 1, 0x6E), seven},
              {plc.get(0x66, 1, 166), zeros(48) + seven + zeros(184) + last},
              {plc.get(0x66, 1, 167), zeros(168) + last},
              {plc.set(0x66, 1, 103, "00 00 00 A0" + zeros(12)), ""},
              {plc.get(0x66, 1, 103), "00 00 00 A0" + zeros(12)},
              {plc.get(0x66, 1, 102), zeros(16)},
              {plc.set(0x66, 1, 0x8D, "01 00 02 00"), ""},
              {plc.get(0x66, 1, 0x8D), "01 00 02 00" + zeros(4)},
              {plc.set(0x66, 1, 0x8D, "01 00"), "status 13"},
              {plc.set(0x66, 1, 0x8D, seven), ""},
              {plc.set(0x66, 1, 169, last + zeros(168)), ""},
              {plc.get(0x66, 1, 168), zeros(48) + seven + zeros(16) + last + zeros(168)},
              {plc.set(0x66, 1, 168, last + zeros(240)), ""},
              {plc.get(0x66, 1, 135), last},
              {plc.get(0x66, 1, 169), zeros(176)},
              {plc.get(0x66, 1, 170), "status 14"},
              {plc.get(0x6B, 1, 130), "06 06 06 06 06 06 06 06"},
              {plc.set(0x6B, 1, 161, "0A"), ""},
              {plc.get(0x6B, 1, 161), "0A"}});
}

TEST_F(Enip, DiagnosticsHaveTheLosAndCountersThatClearOnRead) {
  rig.unplug("2");
  rig.scan();
  expect_all({{plc.get(0x67, 1, 101), "00 00 06" + zeros(29)},
              {plc.get(0x67, 1, 101), zeros(32)},
              {plc.get(0x67, 1, 102), zeros(32)},
              {plc.set(0x67, 2, 100, "02 00 00 00 20 00 00 00"), ""}});
  EXPECT_EQ(rig.circuit(2).master().projection().offline_on_error, list("1 5B"));
}

TEST_F(Enip, EachHostHasItsOwnShortAndLongMailbox) {
  expect_all({{plc.set(0x68, 1, 100, "45 80" + zeros(10)), ""},
              {plc.get(0x68, 1, 100), "45 80 8E 00 00 C0 20 00 00 00 00 00"},
              {slice(bytes(plc.get(4, 101, 3)), 16, 3), "45 80 8E"},
              {other.get(0x68, 1, 100), zeros(12)},
              {plc.get(0x69, 1, 100), zeros(38)},
              {plc.set(0x69, 1, 100, "45 81" + zeros(34)), "status 13"},
              {plc.set(0x69, 1, 100, "42 80" + image_with(3) + zeros(20)), ""}});
  rig.pass(900ms);
  EXPECT_EQ(rig.driven(), 3);
  rig.pass(100ms);
  expect_off("stopped writing");
}

TEST_F(Enip, FlagsInTheOutputsActWhenTheyChange) {
  plc.set(0x64, 1, 107, "01");
  plc.set(4, 136, 3, "80" + zeros(15));
  rig.scan();
  EXPECT_EQ(plc.get(0x64, 1, 102), "00");
  plc.set(0x64, 1, 102, "01");
  plc.set(4, 136, 3, "80" + zeros(15));
  rig.scan();
  EXPECT_EQ(plc.get(0x64, 1, 102), "01");
}

TEST_F(Enip, ExplicitOutputsBelongToOneHostUntilItStopsWriting) {
  expect_all({{plc.set(0x66, 1, 102, image_with(5)), ""},
              {other.set(0x66, 1, 102, image_with(1)), "status 10"},
              {other.set(4, 154, 3, zeros(32)), "status 10"},
              {other.refusal({}), "01 06 01"}});
  EXPECT_TRUE(rig.circuit(2).ownership().owners().empty());
  rig.pass(900ms);
  plc.set(0x64, 1, 110, "00");
  rig.pass(900ms);
  EXPECT_EQ(rig.driven(), 5);
  plc.get(0x66, 1, 100);
  rig.pass(100ms);
  expect_off("outputs cleared: EtherNet/IP host 10.0.0.1 stopped writing");
  EXPECT_EQ(other.set(0x66, 1, 102, image_with(1)), "");
}

TEST_F(Enip, TheStandardObjectsDescribeTheDeviceAndItsInterface) {
  const std::string name = "12" + hex(std::string("asigw AS-i gateway"));
  const std::string addresses = "02 00 00 0A 00 FF FF FF FE 00 00 0A" + zeros(10);
  expect_all({{plc.ask("01 02 20 01 24 01"),
               "81 00 00 00 FF FF 0C 00 01 00 01 01 30 00 00 00 00 00" + name},
              {plc.get(2, 1, 1),
               "0F00 0100 0200 0400 0600 4700 4800 6400 6500 6600 6700 6800 6900 6B00 F500 F600"},
              {plc.get(0x65, 0, 2), "80 00"},
              {plc.get(4, 0, 3), "56 00"},
              {plc.ask("01 02 20 47 24 01"), "81 00 00 00" + zeros(16)},
              {plc.get(0xF5, 1, 4), "02 00 20 F6 24 01"},
              {plc.get(0xF5, 1, 5), addresses},
              {plc.get(0xF5, 1, 6), "03 00 61 73 69 00"},
              {plc.get(0xF5, 1, 9), "00 00 20 00 20 01 C0 EF"},
              {plc.get(0xF5, 1, 13), "78 00"},
              {plc.set(0xF5, 1, 5, addresses), "status 0E"},
              {plc.set(0xF5, 1, 13, "11 0E"), "status 09"},
              {plc.set(0xF5, 1, 8, "00"), "status 09"},
              {plc.set(0xF5, 1, 9, "01 00 02 00 01 00 00 0A"), "status 09"},
              {plc.get(0xF6, 1, 1), "64 00 00 00"},
              {plc.get(0xF6, 1, 2), "0F 00 00 00"},
              {plc.get(0xF6, 1, 3), "02 03 04 05 06 07"},
              {plc.get(0xF6, 1, 11), "02 00 00 00 01 64 00 01"}});
}

TEST_F(Enip, QosIsStoredUntilAResetToTheFactoryState) {
  expect_all({{plc.ask("03 02 20 48 24 01 05 00 04 00 05 00 06 00 07 00 08 00"),
               "83 00 00 00 0500 0400 0000 37 0500 0000 2F 0600 0000 2B 0700 0000 1F 0800 0000 1B"},
              {plc.set(0x48, 1, 5, "40"), "status 09"},
              {plc.set(0x48, 1, 1, "01"), "status 09"},
              {plc.set(0x48, 1, 5, "2E"), ""}});
  drive();
  EXPECT_EQ(rig.produced.back().route.dscp, 46);
  AdapterRig restarted({}, cip_plant(), rig.disk);
  expect_all({{Originator(restarted).get(0x48, 1, 5), "2E"},
              {other.ask("05 02 20 01 24 01"), "85 00 10 00"},
              {plc.ask("05 02 20 01 24 01 02"), "85 00 20 00"},
              {plc.ask("05 02 20 01 24 01 01"), "85 00 00 00"},
              {plc.get(0x48, 1, 5), "2F"}});
  expect_off("a reset of the Identity object");
}

}  // namespace
}  // namespace asigw::test

// Each refusal has its own status, changes nothing, and tells the programmer what to change.
#include <nlohmann/json.hpp>
#include <random>

#include "enip/originator.hpp"

namespace asigw::test {
namespace {

const std::string usual_ends = "20 04 24 01 2C 88 2C 64";

TEST_F(Enip, ABadForwardOpenGetsItsStatusAndAHint) {
  struct Case {
    Open request;
    const char* status;
    const char* hint;
  };
  const std::vector<Case> cases = {
      {{.out = 0x4800 | 20}, "01 27 01 16 00", "size of instance 136 to 16 bytes"},
      {{.in = 0x4800 | 16}, "01 28 01 12 00", "size of instance 100 to 16 bytes"},
      {{.path = "20 04 24 01 2C C6 2C 64"}, "01 27 01 02 00", "instance 198 to 0 bytes"},
      {{.path = usual_ends + "80 01 00 00"}, "01 26 01 00 00", "configuration size to 0"},
      {{.path = "20 04 25 00 00 01 2C 88 2C 64"}, "01 29 01", "from 0 to 255"},
      {{.path = "20 04 24 01 2C 64 2C 64"}, "01 2A 01", "try 136"},
      {{.path = "20 04 24 01 2C 88 2C CA"}, "01 2B 01", "2 circuit(s)"},
      {{.path = "20 04 24 01"}, "01 15 03", "an output and an input"},
      {{.path = usual_ends + "E0 00"}, "01 15 03", "unknown"},
      {{.path = "01 02" + usual_ends}, "01 11 03", "end the path"},
      {{.path = "34 04 05 00 00 00 00 00 00 00" + usual_ends}, "01 14 01", "vendor 5"},
      {{.path = "34 04 00 00 00 00 52 09 00 00" + usual_ends}, "01 14 01", "product code 2386"},
      {{.path = "34 04 00 00 2B 00 00 00 00 00" + usual_ends}, "01 15 01", "device type 43"},
      {{.path = "34 04 00 00 00 00 00 00 02 00" + usual_ends}, "01 16 01", "ours is 1.1"},
      {{.path = "34 04 00 00 00 00 00 00 81 02" + usual_ends}, "01 16 01", "revision 1.2"},
      {{.path = "34 04 00 00 00 00 00 00 81 00" + usual_ends}, "01 16 01", "revision 1.0"},
      {{.path = "43 0B" + usual_ends, .transport = 0x11}, "01 1B 01", "inhibit"},
      {{.rpi = 999}, "01 11 01", "from 1 ms"},
      {{.transport = 0x02}, "01 03 01", "class 1"},
      {{.multiplier = 8}, "01 08 01", "multiplier"},
      {{.out = 0x2800 | 22}, "01 23 01", "O->T"},
      {{.in = 18}, "01 24 01", "T->O"},
      {{.out = 0xC800 | 22}, "01 25 01", "redundant"},
      {{.out = 0, .in = 0}, "01 32 01", "null"},
      {{.transport = 0xA3}, "01 15 03", "class 2"},
      {{1, "20 02 24 01", 0x4204, 0x4204, 10'000, 0xA3}, "01 09 01 00 10", "sizes"},
  };
  for (const Case& each : cases) {
    EXPECT_EQ(plc.refusal(each.request), each.status) << each.hint;
    EXPECT_NE(rig.log.lines.back().find(each.hint), std::string::npos) << rig.log.lines.back();
  }
  EXPECT_TRUE(rig.adapter.io.all().empty());
  EXPECT_TRUE(rig.circuit().ownership().owners().empty());
}

TEST_F(Enip, EveryWayOfWritingTheSamePathOpens) {
  for (const std::string& path : std::vector<std::string>{
           usual_ends + "80 00", "20 04 2C 88 2C 64", "20 04 24 FF 24 88 20 04 24 64",
           "21 00 04 00 25 00 01 00 2D 00 88 00 2D 00 64 00", "34 04" + zeros(8) + usual_ends,
           "34 04 FF FF 0C 00 01 00 01 00" + usual_ends,
           "34 04 FF FF 0C 00 01 00 81 01" + usual_ends}) {
    plc.open({.path = path, .rpi = 1000});
    EXPECT_EQ(slice(bytes(plc.close({})), 2, 1), "00") << path;
  }
}

TEST_F(Enip, OutputsHaveOneOwningConnection) {
  plc.open({});
  expect_all({{plc.refusal({}), "01 00 01"},
              {plc.refusal({.serial = 2}), "01 06 01"},
              {other.refusal({3, "20 04 24 01 2C E8 2C 64", 0x4800 | 182}), "01 06 01"}});
  plc.open({4, "20 04 24 01 2C E8 2C 64", 0x4800 | 182});
  other.open({5, "20 04 24 01 2C E1 2C 64", 0x4800 | 62});
}

TEST_F(Enip, ABadRequestGetsItsStatus) {
  expect_all({{plc.get(0x70, 1, 1), "status 05"},
              {plc.get(0x64, 3, 100), "status 05"},
              {plc.get(0x64, 1, 99), "status 14"},
              {plc.set(0x64, 1, 105, zeros(8)), "status 0E"},
              {plc.set(4, 100, 3, zeros(16)), "status 0E"},
              {plc.set(4, 136, 3, zeros(15)), "status 13"},
              {plc.set(4, 136, 3, zeros(17)), "status 15"},
              {plc.ask("4C 02 20 64 24 01"), "CC 00 08 00"},
              {plc.ask("0E 02 20 64 24 01"), "8E 00 04 00"},
              {plc.ask("4C 02 91 02 41 42"), "CC 00 04 00"},
              {plc.ask("0E 09 20 64"), "8E 00 26 00"},
              {plc.ask("03 02 20 01 24 01 01 00 63 00"), "83 00 0A 00 01 00 63 00 14 00"}});
  EXPECT_TRUE(rig.log.has("class 0x04, instance 136, attribute 3 with 0x13: it sent 15 bytes"));
  EXPECT_TRUE(rig.circuit().ownership().owners().empty());
}

TEST_F(Enip, HostsOutsideAllowWriteMayOnlyRead) {
  const auto section = nlohmann::json::parse(R"({"allow_write": ["10.0.0.8/31"]})");
  AdapterRig guarded(enip::Options::read(base::JsonField(section)));
  Originator reader(guarded);
  reader.open(watcher(2, "C6"));
  expect_all({{reader.set(0x64, 1, 110, "01"), "status 0F"},
              {reader.ask("05 02 20 01 24 01"), "85 00 0F 00"},
              {tidy(reader.refusal({})), "0F"},
              {Originator(guarded, "10.0.0.9").set(0x64, 1, 110, "01"), ""}});
}

TEST_F(Enip, ATruncatedRequestChangesNothing) {
  for (const std::string& request : {Open{}.text(), "10 03 20 04 24 88 30 03" + image_with(9)}) {
    for (Bytes cut = bytes(request); cut.pop_back(), cut.size() >= 2;) {
      EXPECT_NE(bytes(plc.ask(hex(cut))).at(2), 0) << hex(cut);
    }
  }
  EXPECT_TRUE(rig.circuit().ownership().owners().empty());
}

TEST_F(Enip, EveryDamagedRequestIsAnswered) {
  const std::vector<std::string> requests = {
      Open{}.text(),
      "0A 02 20 02 24 01 02 00 06 00 0E 00 0E 03 20 66 24 01 30 A6 01 02 20 F5 24 01",
      "52 02 20 06 24 01 0A 0E 08 00 0E 03 20 65 24 01 30 64 00 00",
      "10 03 20 68 24 01 30 64 45 80" + zeros(10), "03 02 20 6B 24 01 02 00 64 00 83 00"};
  std::minstd_rand random(1);
  for (std::size_t n = 0; n < 5000; ++n) {
    Bytes packet = bytes(plc.unconnected(requests[n % requests.size()]));
    for (int damage = 0; damage < 2; ++damage) {
      packet[30 + random() % (packet.size() - 30)] ^= static_cast<std::uint8_t>(1 << random() % 8);
    }
    const Bytes answer = plc.send(hex(packet));
    ASSERT_EQ(answer.size(), 24 + number_at(answer, 2, 2)) << hex(packet);
  }
}

}  // namespace
}  // namespace asigw::test

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "daemon/config.hpp"
#include "support/literals.hpp"

namespace asigw::test {
namespace {

using testing::HasSubstr;

const std::string one_circuit = R"("circuits": [{"line": {"driver": "simulator"}}])";

std::string error_of(const std::string& text) {
  try {
    daemon::parse_config(text);
    return "accepted";
  } catch (const base::InputError& error) {
    return error.what();
  }
}
std::string error_with(const std::string& members) {
  return error_of("{" + one_circuit + "," + members + "}");
}
std::string error_of_slave(const std::string& members) {
  return error_of(R"({"circuits": [{"line": {"driver": "simulator", "slaves": [{)" + members +
                  "}]}}]}");
}

TEST(Config, ReadsEveryFormOfItsValues) {
  const auto config = daemon::parse_config(R"({
    // A comment
    "outputs": "Shared", /* another */
    "circuits": [
      {"line": {"driver": "SIMULATOR", "slaves": [
        {"address": 5, "profile": "70ff", "loopback": true},
        {"address": "5b", "profile": "s-0.a.0", "inputs": "0xA"},
        {"address": "31", "profile": "73FE", "analog_inputs": [100, -200]}]}},
      {"outputs": "exclusive", "bumpless_mode_change": true,
       "line": {"driver": "uio", "device": "/dev/uio0", "channel": 1, "watchdog_ms": 250}}]})");
  const auto& slaves = std::get<daemon::SimulatedLine>(config.circuits.at(0).line).slaves;
  EXPECT_EQ(slaves.at(0).address, at("5A"));
  EXPECT_EQ(slaves.at(1).address, at("5B"));
  EXPECT_EQ(slaves.at(1).profile, profile("0A70"));
  EXPECT_EQ(slaves.at(1).inputs, 10);
  EXPECT_EQ(slaves.at(2).analog_inputs[1], 0x10000 - 200);
  EXPECT_TRUE(config.circuits[0].options.shared_outputs);
  EXPECT_FALSE(config.circuits[1].options.shared_outputs);
  EXPECT_TRUE(config.circuits[1].options.master.bumpless_mode_change);
  EXPECT_EQ(std::get<daemon::UioLine>(config.circuits[1].line).channel, 1);
  EXPECT_EQ(config.circuits[1].line_watchdog, 250ms);
  EXPECT_TRUE(config.front_ends.empty());
}

TEST(Config, AListOfCodingsAllowsThoseProfilesAlone) {
  const auto circuit = [](const std::string& members) {
    return R"({"circuits": [{"line": {"driver": "simulator"}, )" + members + "}]}";
  };
  const auto config = daemon::parse_config(circuit(
      R"("provisional_codings": ["s-7.a.7", "S-7.3"], "bit_senses": {"ctt2_low_bit_first": true})"));
  const asi::TransferOptions& options = config.circuits[0].options.master.transfers;
  for (const auto& [codes, allowed] : {std::pair{"7AF7", true},
                                       {"73F5", true},
                                       {"73FE", true},
                                       {"7A7A", false},
                                       {"74FD", false}}) {
    EXPECT_EQ(options.provisional_codings.allows(profile(codes)), allowed) << codes;
  }
  EXPECT_EQ(options.senses, asi::BitSenses{.ctt2_low_bit_first = true});
  EXPECT_THAT(error_of(circuit(R"("provisional_codings": ["S-7.0"])")),
              HasSubstr("a profile with a provisional coding: S-7.3"));
  EXPECT_THAT(error_of(circuit(R"("provisional_codings": "S-7.A.7")")), HasSubstr("or a list"));
  EXPECT_THAT(error_of(circuit(R"("bit_senses": {"s7a7_selector_invert": true})")),
              HasSubstr("s7a7_selector_inverted"));
}

TEST(Config, AcceptsWhatWindowsEditorsSave) {
  const std::u16string wide =
      u"{\"state_dir\": \"S\u00fcd\",\r\n\"circuits\": [{\"line\": {\"driver\": "
      u"\"simulator\"}}]}\r\n";
  std::string little;
  std::string big;
  for (const char16_t unit : wide) {
    little += {static_cast<char>(unit), static_cast<char>(unit >> 8)};
    big += {static_cast<char>(unit >> 8), static_cast<char>(unit)};
  }
  const std::string utf8 =
      "\xEF\xBB\xBF{\"state_dir\": \"S\xC3\xBC"
      "d\",\r\n" +
      one_circuit + "}\r\n";
  for (const std::string& text : {"\xFF\xFE" + little, little, "\xFE\xFF" + big, big, utf8}) {
    EXPECT_EQ(daemon::parse_config(text).state_dir,
              "S\xC3\xBC"
              "d");
  }
  EXPECT_THAT(error_of("\xFF\xFE" + little + "x"), HasSubstr("save it as UTF-8"));
}

TEST(Config, SuggestsTheKeyMeantByATypo) {
  EXPECT_EQ(error_with(R"("modbsu": {})"), R"(modbsu: unknown key; did you mean "modbus"?)");
  EXPECT_EQ(error_with(R"("modbus": {"Listen": ""})"),
            R"(modbus.Listen: unknown key; did you mean "listen"?)");
  EXPECT_EQ(error_of(R"({"circuits": [{"line": {"drvier": "uio"}}]})"),
            R"(circuits[0].line.drvier: unknown key; did you mean "driver"?)");
  EXPECT_EQ(error_with(R"("log": {"colour": 1})"),
            R"(log.colour: unknown key; expected "target" or "level")");
}

TEST(Config, RefusesTwoCircuitsOnOneLine) {
  const auto error_with_second = [](const std::string& line) {
    return error_of(R"({"circuits": [{"line": {"driver": "uio", "device": "/plant/uio0"}},
                                     {"line": {"driver": "uio", )" +
                    line + "}}]}");
  };
  EXPECT_EQ(error_with_second(R"("device": "/plant/./uio0", "channel": 0)"),
            "circuits[1].line: circuit 1 already has channel 0 of /plant/uio0; expected another "
            "channel or device");
  EXPECT_EQ(error_with_second(R"("device": "/plant/uio0", "channel": 1)"), "accepted");
  EXPECT_EQ(error_with_second(R"("device": "/plant/uio1")"), "accepted");
}

TEST(Config, NamesTheKeyAndWhatWasExpected) {
  EXPECT_EQ(error_of("{}"), R"(the key "circuits" is missing)");
  EXPECT_EQ(error_of(R"({"circuits": []})"),
            "circuits: expected a list in [ ] of 1 to 8, found a list of 0");
  EXPECT_EQ(error_with(R"("outputs": "both")"),
            R"(outputs: expected "exclusive" or "shared", found "both")");
  EXPECT_EQ(error_of_slave(R"("address": 1, "profile": "70FF", "inputs": 16)"),
            "circuits[0].line.slaves[0].inputs: expected a whole number from 0 to 15, found 16");
  EXPECT_THAT(error_of_slave(R"("address": "32", "profile": "70FF")"),
              HasSubstr("address: expected a slave address"));
  EXPECT_THAT(error_of_slave(R"("address": 1.5, "profile": "70FF")"),
              HasSubstr("address: expected a slave address"));
  EXPECT_THAT(error_of_slave(R"("address": 1, "profile": 7000)"),
              HasSubstr("profile: expected a profile in quotes"));
  EXPECT_THAT(error_of_slave(R"("address": "1B", "profile": "70FF")"),
              HasSubstr("expected ID code A"));
  EXPECT_THAT(error_of_slave(R"("address": 1, "profile": "70FE", "legacy": true)"),
              HasSubstr("legacy"));
  EXPECT_THAT(error_with(R"("state_dir": "a/", "mirror_dir": "a")"),
              HasSubstr("other than state_dir"));
  EXPECT_THAT(error_with(R"("control_socket": ")" + std::string(108, 'x') + "\""),
              HasSubstr("107 bytes"));
  EXPECT_THAT(error_with(R"("modbus": {"allow_write": ["10.0.0.0/33"]})"),
              HasSubstr("modbus.allow_write[0]: expected an IP"));
}

TEST(Config, ListenTakesAnAddressWithOrWithoutAPort) {
  const auto with = [](const std::string& text) {
    return error_with(R"("modbus": {"listen": ")" + text + "\"}");
  };
  for (const char* text : {"0.0.0.0", "127.0.0.1:1502", "[::]:502", "[::1]", "LocalHost:502"}) {
    EXPECT_EQ(with(text), "accepted");
  }
  for (const char* text :
       {"", "502", "plc:502", "0.0.0.0:65536", "0.0.0.0:", "::1", "[1.2.3.4]:5"}) {
    EXPECT_THAT(with(text), HasSubstr("modbus.listen: expected an IP address and port")) << text;
  }
}

TEST(Config, RefusesDuplicateKeysHugeFilesAndDeepNesting) {
  EXPECT_EQ(error_of_slave(R"("address": 1, "profile": "70FF"}, {"address": 1, "address": 2)"),
            R"(duplicate key "circuits[0].line.slaves[1].address")");
  EXPECT_EQ(error_of("{" + one_circuit + "}" + std::string(1'000'000, ' ')),
            "it is larger than 1 MB");
  EXPECT_EQ(error_of(std::string(500'000, '[')), "it is nested more than 16 deep");
  EXPECT_THAT(error_of("{\n  \"circuits\": [],\n}"), HasSubstr("line 3, column 1"));
  EXPECT_THAT(error_of(""), HasSubstr("parse error at line 1, column 1"));
  EXPECT_THAT(error_with(R"("state_dir": 1e999)"), HasSubstr("overflow"));
}

TEST(Config, AMessageIsOneLineWhateverTheFileHolds) {
  EXPECT_EQ(error_with(R"("log": {"a\nb": 1})").find('\n'), std::string::npos);
}

}  // namespace
}  // namespace asigw::test

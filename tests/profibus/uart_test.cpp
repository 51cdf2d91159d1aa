#include <random>

#include "profibus/dp_rig.hpp"

namespace asigw::test {
namespace {

const std::string status_request = "10 03 02 49 4E 16";
const std::string status_answer = "10 02 03 00 05 16";

/// With a timeout in 10 ms, and the addresses 01 02 of the master and 03 04 of the slave.
std::string initiate(const std::string& timeout = "00 32") {
  return "57 00 00 00 " + timeout + " 01 00 00 00 00 00 00 02 00 02 01 02 03 04";
}

}  // namespace

TEST(UartLink, DamagedFramesAreCountedAndTheNextGoodOneIsServed) {
  DpRig rig(Link::uart, {dp_slaves});
  std::uint64_t count = 0;
  for (const std::string damaged :
       {"10 03 02 49 4F 16", "10 03 02 49 4E 17", "68 05 06 68 83 82 6D 3C 3E EC 16", "FF 00 55",
        "68 FA FA 68", "10 03 02", "10 83 02 4D D2 16", "DC"}) {
    EXPECT_EQ(rig.raw(damaged), "") << damaged;
    EXPECT_EQ(rig.raw(status_request), status_answer) << damaged;
    EXPECT_EQ(rig.uart->damaged_frames(), ++count) << damaged;
  }
  EXPECT_EQ(rig.raw("68 F0 F0 68 83 82"), "");
  rig.run(20ms);
  EXPECT_EQ(rig.raw(status_request), status_answer);
  EXPECT_LOGGED(rig, "damaged PROFIBUS frame (9 so far)");
}

TEST(UartLink, NoSingleBitErrorSwitchesAnOutput) {
  DpRig rig(Link::uart, {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  const Bytes good = bytes(rig.frame(3, 0x6D, DpRig::no_sap, "0F 00"));
  for (std::size_t bit = 0; bit < 8 * good.size(); ++bit) {
    Bytes bad = good;
    bad[bit / 8] ^= static_cast<std::uint8_t>(1 << bit % 8);
    EXPECT_EQ(rig.raw(hex(bad)), "");
    EXPECT_EQ(rig.driven(), 0U);
  }
  rig.raw(hex(good));
  EXPECT_EQ(rig.driven(), 15U);
}

TEST(UartLink, FindsItsFramesAmongOtherTrafficHoweverTheBytesArrive) {
  DpRig rig(Link::uart, {dp_slaves});
  // A token, a request whose data looks like a frame for us, and two answers.
  const std::string others =
      "DC 02 02 " + rig.frame(4, 0x7D, DpRig::no_sap, status_request) + " E5 10 02 04 00 06 16 ";
  EXPECT_EQ(rig.raw(others + status_request), status_answer);
  std::string answers;
  for (const std::uint8_t byte : bytes(others + status_request)) {
    answers += rig.raw(hex(Bytes{byte}));
  }
  EXPECT_EQ(answers, status_answer);
  EXPECT_EQ(rig.raw(status_request + " DC 02 02"), "");  // the master has moved on
  EXPECT_EQ(rig.uart->damaged_frames(), 0U);
}

TEST(UartLink, TakesAFrameWithEightFixedDataBytes) {
  DpRig rig(Link::uart, {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, "27"), ready);
  EXPECT_EQ(rig.raw("A2 03 02 6D 09 00 00 00 00 00 00 00 7B 16"), "E5");
  EXPECT_EQ(rig.driven(), 9U);
  EXPECT_EQ(rig.exchange(""), "SC");  // a fail-safe master's Clear
  EXPECT_EQ(rig.driven(), 0U);
}

TEST(UartLink, AnswersNoSoonerThanMinTsdrAndNeverAfterMaxTsdr) {
  DpRig rig(Link::uart, {dp_slaves}, {.baud = 9600});
  rig.set_prm("", "00 01 01 60");  // 96 bit times, without a lock
  rig.run(20ms);
  rig.uart->receive(bytes(status_request), gateway::Arrival::at(rig.now));
  EXPECT_EQ(hex(rig.uart->poll(rig.now + 9999us)), "");
  EXPECT_EQ(hex(rig.uart->poll(rig.now + 10'001us)), status_answer);
  rig.uart->receive(bytes(status_request), gateway::Arrival::at(rig.now + 20ms));
  EXPECT_EQ(hex(rig.uart->poll(rig.now + 60ms)), "");
}

TEST(UartLink, AnswersWithinTheMaxTsdrOfEarlierGsdFilesAtEveryRate) {
  for (const unsigned baud : {93'750U, 187'500U}) {
    DpRig rig(Link::uart, {dp_slaves}, {.baud = baud});
    rig.uart->receive(bytes(status_request), gateway::Arrival::at(rig.now));
    EXPECT_EQ(hex(rig.uart->poll(rig.now + 19ms)), status_answer);
  }
}

TEST(UartLink, NamesTheWrongStandardByteOfSetPrm) {
  DpRig rig(Link::uart, {dp_slaves});
  for (const auto& [telegram, message] :
       {std::pair("88 01 01 00 12 34 00", "the ident number, are 0x1234; expected 0x1745"),
        {"89 01 01 00 17 45 00", "byte 1 is 89"},
        {"88 00 01 00 17 45 00", "the watchdog's factors, are 00 01"},
        {"88 01", "it has 2 bytes; expected 7 to 88"}}) {
    EXPECT_EQ(rig.ask(61, telegram), "SC");
    EXPECT_EQ(rig.diagnosis(), "42 05 00 FF 17 45");
    EXPECT_LOGGED(rig, message);
  }
}

TEST(UartLink, Class2ConnectsWithoutDataExchange) {
  DpRig rig(Link::uart, {dp_slaves});
  EXPECT_EQ(rig.ask(48), "RS");
  EXPECT_EQ(rig.ask(49, initiate()), "56 30 00 0A");
  EXPECT_EQ(rig.ask(48), "57 F0 01 00 00 00 00 00 00 02 00 02 03 04 01 02");
  EXPECT_EQ(rig.acyclic(48, "5F 01 10 02 46 00"), "5F 01 10 02");  // GET_LDS
  EXPECT_EQ(rig.acyclic(48, "5E 01 10 F0"), "5E 01 10 0A 46 00 06 00 00 00 20 00 00 00");
  EXPECT_EQ(rig.acyclic(48, "51 01 10 04 02 00 01 06"), "51 01 10 03 02 00 06");
  EXPECT_EQ(rig.acyclic(48, "48"), "48");

  rig.master = 1;
  EXPECT_EQ(rig.ask(48, "48"), "RS");
  EXPECT_EQ(rig.ask(49, initiate()), "56 2F 00 0A");
  EXPECT_EQ(rig.ask(49, initiate()), "RS");
  EXPECT_EQ(rig.ask(47, "58 00 20"), "SC");
  for (const auto& [request, abort] :
       {std::pair<std::string, std::string>(initiate("00 01"), "58 00 16"),
        {"57 00", "58 00 12"}}) {
    EXPECT_EQ(rig.ask(49, request), "56 2F 00 0A");
    EXPECT_EQ(rig.ask(47), abort);
    EXPECT_EQ(rig.ask(47), "RS");
  }
}

TEST(UartLink, Class2OutputsEndWithTheConnection) {
  DpRig rig(Link::uart, {dp_slaves});
  for (const bool silent : {true, false}) {
    rig.ask(49, initiate());
    rig.ask(48);
    EXPECT_EQ(rig.acyclic(48, "51 01 10 22 42 00 0B" + times(31)), "51 01 10 02 42 00");
    for (int n = 0; n < 3; ++n) {
      rig.run(500ms);
      rig.acyclic(48, "48");
    }
    EXPECT_EQ(rig.driven(), 11U);
    silent ? rig.run(1s) : static_cast<void>(rig.ask(48, "58 00 20"));
    EXPECT_EQ(rig.driven(), 0U);
  }
  EXPECT_LOGGED(rig, "its connection timed out");
}

TEST(UartLink, Class2DoesNotFeedTheCyclicWatchdogOfTheSameMaster) {
  DpRig rig(Link::uart, {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes, "88 0A 01 00"), ready);
  rig.exchange("05 00");
  rig.ask(49, initiate());
  rig.ask(48);
  ASSERT_EQ(rig.driven(), 5U);
  for (int n = 0; n < 55; ++n) {
    ASSERT_EQ(rig.acyclic(48, "48"), "48");
  }
  EXPECT_EQ(rig.driven(), 0U);
}

TEST_P(EveryLink, SurvivesRandomTelegramsToEverySap) {
  std::mt19937 random(1745);
  for (const profibus::Options& options : {profibus::Options{}, options_1999}) {
    DpRig rig(GetParam(), {dp_slaves, dp_slaves}, options);
    const bool v3 = options.layout == profibus::Generation::v3;
    const std::string user = v3 ? usual_prm : "20";
    const std::string modules = v3 ? "C1 87 87 03" : "31 30 B4";
    for (int round = 0; round < 400; ++round) {
      rig.set_prm(user);
      if (round % 4 != 0) {
        rig.ask(62, modules);
      }
      for (const int sap : {DpRig::no_sap, 49, 48, 51, 62, 61}) {
        Bytes data(sap == DpRig::no_sap ? 8 : random() % 12);
        std::ranges::generate(
            data, [&] { return static_cast<std::uint8_t>(random() >> (24 + random() % 4)); });
        EXPECT_NE(sap == 61 ? rig.set_prm(hex(data)) : rig.ask(sap, hex(data)), "");
      }
    }
    EXPECT_EQ(rig.connect(user, modules), ready);
  }
}

}  // namespace asigw::test

// For how long a frame with the last one's count bit gets the stored answer.
#include "profibus/dp_rig.hpp"

namespace asigw::test {
namespace {

constexpr int counted = 0x5D;
const std::string service_not_active = "10 02 03 03 08 16";
const std::string inputs_answer = "68 05 05 68 02 03 08 01 30 3E 16";

/// A request whose count bit is valid, and the same each time.
std::string again(DpRig& rig, int sap, const std::string& data = "") {
  return rig.raw(rig.frame(3, counted, sap, data));
}

}  // namespace

TEST_P(EveryLink, TheStoredAnswerEndsWithTheWatchdog) {
  DpRig rig(GetParam(), {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes, "88 1E 01 00"), ready);
  EXPECT_EQ(again(rig, DpRig::no_sap, "05 00"), inputs_answer);
  rig.run(310ms);
  EXPECT_EQ(again(rig, DpRig::no_sap, "05 00"), service_not_active);
}

TEST_P(EveryLink, TheStoredAnswerEndsWithTheConnection) {
  DpRig rig(GetParam(), {dp_slaves}, {.fallback_watchdog = 400ms});
  for (const bool silent : {true, false}) {
    rig.count_bits.clear();
    ASSERT_EQ(rig.connect(usual_prm, two_bytes, "80 01 01 00"), "00 04");
    EXPECT_EQ(again(rig, DpRig::no_sap, "05 00"), inputs_answer);
    silent ? rig.run(420ms) : rig.global_control("01 00");
    EXPECT_EQ(again(rig, DpRig::no_sap, "05 00"), service_not_active);
  }
}

TEST(DpRetry, TheStoredAnswerLastsAsLongAsTheWatchdog) {
  DpRig rig(Link::uart, {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  again(rig, DpRig::no_sap, "05 00");
  rig.device("1").set_inputs(8);
  rig.run(9s);
  EXPECT_EQ(again(rig, DpRig::no_sap, "05 00"), inputs_answer);
}

TEST(DpRetry, TheStoredAnswerOfClass2EndsWithItsConnection) {
  DpRig rig(Link::uart, {dp_slaves});
  rig.ask(49, "57 00 00 00 00 0A 01 00 00 00 00 00 00 02 00 02 01 02 03 04");
  const std::string first = again(rig, 48);
  EXPECT_THAT(first, testing::HasSubstr("57 F0"));
  EXPECT_EQ(again(rig, 48), first);
  rig.run(210ms);
  EXPECT_EQ(again(rig, 48), service_not_active);
}

TEST(DpRetry, WithoutAConnectionTheStoredAnswerLastsTwoSeconds) {
  DpRig rig(Link::uart, {dp_slaves});
  const std::string parameters = "88 1E 01 00 17 45 00";
  EXPECT_EQ(again(rig, 61, "88 1E 01 00 12 34 00"), "E5");
  rig.run(2s);
  again(rig, 61, parameters);
  rig.ask(62, two_bytes);
  EXPECT_TRUE(rig.app->exchanging());
}

TEST(DpRetry, AMasterThatRestartsWithinTheWatchdogGetsItsDiagnosis) {
  DpRig rig(Link::uart, {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  again(rig, DpRig::no_sap, "05 00");
  EXPECT_THAT(again(rig, 60), testing::HasSubstr("82 83 08 3E 3C 00 0C 00 02 17 45"));
}

TEST(DpRetry, ARequestThatIsNotCountedHasNoRetry) {
  DpRig rig(Link::uart, {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  rig.raw(rig.frame(3, 0x4D, DpRig::no_sap, "05 00"));
  again(rig, DpRig::no_sap, "06 00");
  EXPECT_EQ(rig.driven(), 6U);
}

}  // namespace asigw::test

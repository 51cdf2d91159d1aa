#include "hal/slcan_opening.hpp"

#include "devicenet/scanner.hpp"

namespace asigw::test {
namespace {

class SlcanOpening : public testing::Test {
 protected:
  using Sign = hal::SlcanOpening::Sign;
  using State = hal::CanLink::State;

  /// Both give the commands that have been sent meanwhile.
  std::string pass(asi::Time duration) {
    std::string sent;
    const asi::Time end = now + duration;
    while (opening.status().deadline <= end) {
      now = std::max(now, opening.status().deadline);
      sent += opening.run(now);
    }
    now = end;
    return sent;
  }
  std::string answer(Sign sign) {
    opening.hear(sign);
    return std::string(opening.run(now));
  }
  void open_channel() {
    pass(100ms);
    answer(Sign::accepted);
    answer(Sign::accepted);
    ASSERT_EQ(state(), State::open);
  }
  State state() const { return opening.status().state; }

  asi::Time now{};
  hal::SlcanOpening opening{500'000};
};

TEST_F(SlcanOpening, AClosedChannelMayRefuseToCloseAndThenOpens) {
  EXPECT_EQ(pass(0ms), "\rC\r");
  EXPECT_EQ(answer(Sign::refused), "");
  EXPECT_EQ(pass(100ms), "S6\r");
  EXPECT_EQ(answer(Sign::traffic), "");
  EXPECT_EQ(answer(Sign::accepted), "O\r");
  EXPECT_EQ(state(), State::opening);
  answer(Sign::accepted);
  EXPECT_EQ(state(), State::open);
  EXPECT_EQ(pass(9s), "");
}

TEST_F(SlcanOpening, AnAdapterThatHasPassedNothingFor10sIsOpenedAgain) {
  open_channel();
  for (int n = 0; n < 3; ++n) {
    EXPECT_EQ(pass(9s), "");
    answer(Sign::traffic);
  }
  EXPECT_EQ(pass(10s), "C\rS6\rO\r");
  for (const Sign sign : {Sign::refused, Sign::accepted, Sign::accepted}) {
    answer(sign);
  }
  EXPECT_EQ(pass(9s), "");
  EXPECT_EQ(state(), State::open);
}

TEST_F(SlcanOpening, ARefusalIsNamedAndTriedAgain) {
  pass(100ms);
  answer(Sign::refused);
  EXPECT_EQ(opening.status().refusal, "the adapter refuses the command S, which sets the rate");
  EXPECT_EQ(pass(700ms), "\rC\rS6\r");
  answer(Sign::accepted);
  answer(Sign::refused);
  EXPECT_EQ(state(), State::opening);
  EXPECT_EQ(opening.status().refusal, "the adapter refuses the command O, which opens the channel");
  EXPECT_EQ(pass(900ms), "\rC\rS6\r");
  answer(Sign::accepted);
  answer(Sign::accepted);
  EXPECT_EQ(state(), State::open);
  EXPECT_EQ(opening.status().refusal, "");
}

TEST_F(SlcanOpening, ASilentAdapterIsOpenedAgainUntilAFrameComes) {
  EXPECT_EQ(pass(300ms), "\rC\rS6\rO\r");
  EXPECT_EQ(state(), State::assumed);
  EXPECT_EQ(pass(6s), "C\rS6\rO\rC\rS6\rO\r");
  EXPECT_EQ(opening.status().repetitions, 2U);
  answer(Sign::traffic);
  EXPECT_EQ(state(), State::open);
  EXPECT_EQ(pass(9s), "");
}

TEST_F(SlcanOpening, OneThatWakesUpIsOpenedFromTheStart) {
  pass(200ms);
  answer(Sign::accepted);  // the last command, without having had its rate
  EXPECT_EQ(state(), State::assumed);
  EXPECT_EQ(answer(Sign::refused), "\rC\r");
  EXPECT_EQ(state(), State::opening);
}

TEST_F(SlcanOpening, OneThatAcknowledgesOnlyFramesIsOpenAtTheSecondAttempt) {
  pass(300ms);
  EXPECT_EQ(answer(Sign::accepted), "\rC\r");
  EXPECT_EQ(pass(600ms), "S6\rO\r");
  EXPECT_EQ(answer(Sign::accepted), "");
  EXPECT_EQ(state(), State::open);
}

TEST_F(SlcanOpening, AFullBufferIsBorneAndARestartedAdapterIsOpenedAgain) {
  open_channel();
  EXPECT_FALSE(opening.status().frames_refused);
  answer(Sign::refused);
  EXPECT_TRUE(opening.status().frames_refused);
  pass(999ms);
  answer(Sign::traffic);
  EXPECT_EQ(pass(5s), "");
  answer(Sign::refused);
  pass(600ms);
  answer(Sign::refused);
  pass(400ms);
  EXPECT_EQ(state(), State::opening);
  EXPECT_EQ(pass(500ms), "\rC\r");
}

}  // namespace
}  // namespace asigw::test

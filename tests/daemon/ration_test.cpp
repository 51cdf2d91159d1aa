#include "daemon/ration.hpp"

#include <gtest/gtest.h>

#include "support/gateway_rig.hpp"

namespace asigw::test {
namespace {

struct Rationed : testing::Test {
  /// Works and idles in turns, and gives the share of the processor that it took.
  double run(asi::Time work, asi::Time idle, asi::Time duration) {
    const asi::Time start = now;
    const asi::Time used_before = used;
    while (now < start + duration) {
      now += work;
      used += work;
      const asi::Time rest = ration.rest(now);
      longest_rest = std::max(longest_rest, rest);
      now += rest + idle;
    }
    return std::chrono::duration<double>(used - used_before) / (now - start);
  }

  asi::Time now{};
  asi::Time used{};
  asi::Time longest_rest{};
  EventLog log;
  daemon::Ration ration{now, [this] { return used; }, log};
};

TEST_F(Rationed, AFloodGetsThreeFifthsInShortTurnsAndIsLoggedOnce) {
  run(10us, 10ms, 60s);
  EXPECT_NEAR(run(150us, 0us, 5s), 0.6, 0.01);
  EXPECT_LE(longest_rest, 200us);
  EXPECT_EQ(log.lines.size(), 1);
}

TEST_F(Rationed, AHalfLoadAndABurstNeverRest) {
  run(500us, 500us, 5s);
  run(1ms, 0ms, 8ms);
  EXPECT_EQ(longest_rest, 0us);
  EXPECT_TRUE(log.lines.empty());
}

TEST_F(Rationed, LongTurnsGetNoMoreAndOneOfThemIsNotLogged) {
  run(20ms, 1s, 1s);
  EXPECT_TRUE(log.lines.empty());
  EXPECT_NEAR(run(3ms, 0us, 5s), 0.6, 0.01);
}

TEST_F(Rationed, NoRestIsLongAndAFloodIsSoonForgotten) {
  run(50ms, 0ms, 5s);
  EXPECT_EQ(longest_rest, 5ms);
  run(50us, 1ms, 50ms);
  longest_rest = {};
  run(50us, 1ms, 1s);
  EXPECT_EQ(longest_rest, 0us);
}

}  // namespace
}  // namespace asigw::test

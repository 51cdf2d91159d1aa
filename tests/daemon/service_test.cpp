#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "daemon/progress.hpp"
#include "daemon/rate_limit.hpp"
#include "support/gateway_rig.hpp"

namespace asigw::test {
namespace {

struct RateLimit : testing::Test {
  void say(std::string_view name, std::string_view address = "1") {
    limit.report({store::Severity::info, name, std::string(name), 0, at(address)});
  }
  asi::Time now{};
  EventLog log;
  daemon::RateLimit limit{[this] { return now; }, log};
};

TEST_F(RateLimit, AFlappingSlaveIsCutShortAndTheLogEndsOnItsTrueState) {
  for (int n = 0; n < 100; ++n) {
    say("missing");
    say("back");
  }
  say("missing");
  say("missing", "2");
  limit.flush(9s);
  EXPECT_EQ(log.lines.size(), 11);
  log.lines.clear();
  limit.flush(now = 10s);
  say("back");
  EXPECT_THAT(log.lines,
              testing::ElementsAre("back (the last of 95 such messages held back)",
                                   "missing (the last of 96 such messages held back)", "back"));
}

TEST_F(RateLimit, AHeldBackLineNeverHasTheLastWordOverALaterOne) {
  for (int n = 0; n < 6; ++n) {
    say("missing");
  }
  now = 5s;
  say("back");
  limit.flush(10s);
  EXPECT_EQ(log.lines.back(), "back (repeated, as it came later)");
}

TEST(Progress, NeedsEveryCircuitToWorkOrToBeOfflineForAReason) {
  GatewayRig rig({{slave("1", "70FF")}, {}});
  daemon::Progress progress;
  EXPECT_TRUE(progress.made(rig.gateway));
  EXPECT_FALSE(progress.made(rig.gateway));

  rig.now += 50ms;
  rig.circuit(1).poll(rig.now);
  EXPECT_FALSE(progress.made(rig.gateway));

  rig.circuit(2).set_offline(rig.sender(), true);
  rig.run(50ms);
  progress.made(rig.gateway);
  rig.run(50ms);
  EXPECT_TRUE(progress.made(rig.gateway));
}

}  // namespace
}  // namespace asigw::test

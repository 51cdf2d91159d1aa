#include <gtest/gtest.h>

#include "support/gateway_rig.hpp"

namespace asigw::test {
namespace {

struct SlowDisks : testing::Test {
  /// How long it takes.
  asi::Time set(const std::string& name, std::uint32_t value) {
    const asi::Time start = rig.now;
    EXPECT_TRUE(rig.await([&](auto done) { rig.store.set_value(name, value, 0, done); }).ok());
    return rig.now - start;
  }
  bool mirrored() {
    return rig.disk.files["card/settings.json"] == rig.disk.files["state/settings.json"];
  }

  GatewayRig rig{{{slave("1", "70FF")}}, simulated_line, {}, "card"};
};

TEST_F(SlowDisks, ASoundMirrorHasASettingOnceThatIsAcknowledged) {
  set("a", 1);
  EXPECT_TRUE(mirrored());
}

TEST_F(SlowDisks, AHungMirrorDelaysOneAnswerIsLoggedAndCatchesUp) {
  rig.mirror_paused = true;
  EXPECT_LT(set("a", 1), 270ms);
  EXPECT_LT(set("a", 2), 10ms);
  EXPECT_LT(set("a", 3), 10ms);
  rig.run(3s);
  EXPECT_TRUE(rig.log.has("the mirror has not answered for 3 s"));
  EXPECT_FALSE(rig.store.flushed());
  rig.mirror_paused = false;
  rig.run(20ms);
  EXPECT_TRUE(mirrored());
}

TEST_F(SlowDisks, AnEditThatChangesNothingWaitsOnlyForEditsOfItsOwnPart) {
  rig.disk_paused = true;
  rig.store.set_value("a", 1, 0, [](const asi::Outcome&) {});
  EXPECT_EQ(set("b", 0), 0ms);
  bool done = false;
  rig.store.set_value("a", 0, 0, [&](const asi::Outcome&) { done = true; });
  rig.run(4s);
  EXPECT_FALSE(done);
  EXPECT_TRUE(rig.log.has("the disk has not answered for 3 s"));
  rig.disk_paused = false;
  rig.run_until([&] { return done; });
  EXPECT_EQ(rig.store.settings().value("a", 9), 0);
}

}  // namespace
}  // namespace asigw::test

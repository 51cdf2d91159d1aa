// A card that is put in while the gateway runs.
#include <gmock/gmock.h>

#include "support/gateway_rig.hpp"

namespace asigw::test {
namespace {

using testing::HasSubstr;
using Card = std::map<std::string, std::string>;

struct LateCard : testing::Test {
  static Card card_of(const GatewayRig& unit) {
    Card card = unit.disk.files;
    std::erase_if(card, [](const auto& file) { return !file.first.starts_with("card/"); });
    return card;
  }
  static void set(GatewayRig& unit, const std::string& name, std::uint32_t value) {
    ASSERT_TRUE(unit.await([&](auto done) { unit.store.set_value(name, value, 0, done); }).ok());
  }

  LateCard() {
    old.commission();
    set(old, "control.flags", gateway::control_flag::auto_start);
    card = card_of(old);
    take_out();
  }
  void take_out() {
    std::erase_if(spare.disk.files, [](const auto& f) { return f.first.starts_with("card/"); });
    spare.disk.missing_directory = "card";
    spare.run(1100ms);
  }
  void put_in() {
    spare.disk.missing_directory.clear();
    spare.disk.files.insert(card.begin(), card.end());
  }
  std::string awaited() {
    spare.run(1100ms);
    return spare.gateway.waits().front().reason();
  }
  bool taken() const { return spare.store.settings() == old.store.settings(); }

  Plant plant{{slave("1", "70FF")}};
  GatewayRig old{plant, simulated_line, {}, "card"};
  GatewayRig spare{plant, simulated_line, {}, "card"};
  Card card;
};

TEST_F(LateCard, ASpareTakesItStartsNoProgramAndThenKeepsItUpToDate) {
  EXPECT_THAT(awaited(), HasSubstr("cannot write to card"));
  spare.await([&](auto done) {
    spare.gateway.control().set_flags(spare.just_now(), 0xFF, gateway::control_flag::run, done);
  });
  put_in();
  EXPECT_EQ(awaited(), "");
  EXPECT_TRUE(taken());
  EXPECT_EQ(spare.circuit().master().execution_flags(), 0x0125);
  EXPECT_EQ(spare.gateway.control().flags(), gateway::control_flag::auto_start);
  EXPECT_TRUE(spare.log.has("settings restored from the mirror card, which came late"));
  EXPECT_EQ(card_of(spare), card);

  set(spare, "a", 1);
  EXPECT_EQ(spare.disk.files["card/settings.json"], spare.disk.files["state/settings.json"]);
  EXPECT_EQ(GatewayRig(plant, simulated_line, spare.disk, "card").store.failure(), "");
}

TEST_F(LateCard, ItIsNotTakenWhileAHostOwnsOutputs) {
  spare.own().write(spare.just_now());
  put_in();
  EXPECT_THAT(awaited(), HasSubstr("stop the PLC"));
  EXPECT_FALSE(taken());
  spare.leases.clear();
  EXPECT_EQ(awaited(), "");
  EXPECT_TRUE(taken());
}

TEST_F(LateCard, AChangeThatOvertakesTheLookNeitherOverwritesItNorIsLost) {
  spare.disk_paused = true;
  spare.store.set_value("a", 1, 0, [](const asi::Outcome&) {});
  put_in();
  spare.run(2s);
  spare.disk_paused = false;
  spare.run(1s);
  EXPECT_THAT(awaited(), HasSubstr("another gateway, and is left alone. To use them, reset"));
  EXPECT_EQ(card_of(spare), card);
  EXPECT_EQ(spare.store.settings().value("a", 0), 1);
}

TEST_F(LateCard, BothRemediesWork) {
  set(spare, "a", 1);
  put_in();
  set(spare, "a", 2);
  EXPECT_EQ(card_of(spare), card);
  spare.await([&](auto done) { spare.store.replace([](auto& all) { all = {}; }, done); });
  EXPECT_EQ(awaited(), "");
  EXPECT_TRUE(taken());

  GatewayRig third(plant, simulated_line, {}, "card");
  set(third, "b", 1);
  take_out();
  card = card_of(third);
  put_in();
  EXPECT_THAT(awaited(), HasSubstr("another gateway"));
  spare.disk.files.erase("card/settings.json");
  spare.disk.files.erase("card/settings.copy.json");
  EXPECT_EQ(awaited(), "");
  EXPECT_EQ(spare.disk.files["card/settings.json"], spare.disk.files["state/settings.json"]);
}

TEST_F(LateCard, NewerSettingsOfOurOwnLineageAreNotOverwrittenWhenOursCatchUp) {
  put_in();
  ASSERT_EQ(awaited(), "");
  take_out();
  set(old, "newer", 1);
  card = card_of(old);
  put_in();
  EXPECT_THAT(awaited(), HasSubstr("newer settings"));
  for (const unsigned value : {1U, 2U, 3U}) {
    set(spare, "a", value);
  }
  EXPECT_EQ(card_of(spare), card);
  const GatewayRig restarted(plant, simulated_line, spare.disk, "card");
  EXPECT_THAT(restarted.store.failure(), HasSubstr("two different gateways"));
  EXPECT_EQ(card_of(restarted), card);
}

TEST_F(LateCard, AUnitThatWasResetNoLongerOwnsTheCardsThatItHasHad) {
  put_in();
  ASSERT_EQ(awaited(), "");
  take_out();
  spare.await([&](auto done) { spare.store.replace([](auto& all) { all = {}; }, done); });
  MemoryFiles at_boot = spare.disk;
  at_boot.files.insert(card.begin(), card.end());
  EXPECT_EQ(GatewayRig(plant, simulated_line, at_boot, "card").store.settings(),
            old.store.settings());
  set(spare, "a", 1);
  put_in();
  EXPECT_THAT(awaited(), HasSubstr("another gateway"));
  EXPECT_EQ(card_of(spare), card);
}

TEST_F(LateCard, AResetReachesTheCardThatIsIn) {
  old.await([&](auto done) { old.store.replace([](auto& all) { all = {}; }, done); });
  old.run(3s);
  EXPECT_TRUE(old.store.settings().in_factory_state());
  EXPECT_EQ(old.disk.files["card/settings.json"], old.disk.files["state/settings.json"]);
}

TEST_F(LateCard, TheBareMountPointIsNotWrittenTo) {
  set(spare, "a", 1);
  spare.disk.missing_directory.clear();
  spare.disk.mounts = 0;
  EXPECT_THAT(awaited(), HasSubstr("the card of card is not mounted"));
  EXPECT_EQ(card_of(spare), Card{});
}

TEST_F(LateCard, AFullCardIsSparedAndItsSuccessorIsSeenAtOnce) {
  set(spare, "a", 1);
  spare.disk.missing_directory.clear();
  spare.disk.fill_disk();
  spare.disk.operations = 0;
  spare.run(14s);
  EXPECT_THAT(awaited(), HasSubstr("No space left"));
  EXPECT_EQ(spare.disk.operations, 2);
  put_in();
  EXPECT_THAT(awaited(), HasSubstr("another gateway"));
}

TEST_F(LateCard, OurOwnCardCatchesUpWithoutAChange) {
  put_in();
  ASSERT_EQ(awaited(), "");
  take_out();
  set(spare, "a", 1);
  put_in();
  EXPECT_EQ(awaited(), "");
  EXPECT_EQ(spare.disk.files["card/settings.json"], spare.disk.files["state/settings.json"]);
  spare.disk.operations = 0;
  spare.run(5s);
  EXPECT_EQ(spare.disk.operations, 0);
}

TEST_F(LateCard, DamagedFilesOfUnknownOriginAreLeftAlone) {
  for (auto& file : card) {
    file.second.resize(100);
  }
  put_in();
  set(spare, "a", 1);
  EXPECT_THAT(awaited(), HasSubstr("damaged settings that may be another gateway's"));
  EXPECT_EQ(card_of(spare), card);
  EXPECT_EQ(card_of(GatewayRig(plant, simulated_line, spare.disk, "card")), card);
}

TEST_F(LateCard, AFullDiskPutsTheTakingOffAndLosesNothing) {
  spare.disk.fill_disk();
  put_in();
  EXPECT_THAT(awaited(), HasSubstr("not taken yet: the settings could not be written"));
  spare.disk.before = nullptr;
  EXPECT_EQ(awaited(), "");
  EXPECT_TRUE(taken());
  EXPECT_EQ(card_of(spare), card);
}

TEST_F(LateCard, ItIsNotTakenByAGatewayThatIsStopping) {
  put_in();
  spare.gateway.shut_down();
  spare.run(2s);
  EXPECT_FALSE(taken());
}

}  // namespace
}  // namespace asigw::test

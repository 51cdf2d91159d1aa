// "Off" is worked towards until the slave has acknowledged it. No slave here has a watchdog.
#include <gtest/gtest.h>

#include "asi/change_address.hpp"
#include "asi/single_call.hpp"
#include "support/master_rig.hpp"

namespace asigw::test {
namespace {

using asi::OfflineCause;
using sim::Contact;

struct Off : testing::Test {
  Off() {
    rig.commission();
    rig.master.set_output(at("3"), 0xF);
    rig.run(20ms);
  }
  void SetUp() override { ASSERT_EQ(outputs(), 0xF); }
  unsigned outputs() { return rig.device("3").outputs(); }
  void contact(Contact how) { rig.device("3").set_contact(how); }

  MasterRig rig{{without_watchdog(slave("3", "70FF")), slave("4", "70FF")}};
};

TEST_F(Off, StoppingResumingAndStoppingDataExchangeEndsOffWhateverTheTiming) {
  for (auto gap = 0us; gap < 8ms; gap += 250us) {
    for (const bool enabled : {false, true, false}) {
      rig.master.set_data_exchange(enabled);
      rig.now += gap;
    }
    rig.run(30ms);
    ASSERT_EQ(outputs(), 0) << gap.count();
    rig.master.set_data_exchange(true);
    rig.run(30ms);
    ASSERT_EQ(outputs(), 0xF);
  }
}

TEST_F(Off, ASlaveWhoseLossTakesTheCircuitOfflineIsReset) {
  rig.change([](asi::Projection& p) { p.offline_on_error = asi::SlaveList::possible(); });
  rig.device("3").drop(30);
  rig.run(50ms);
  EXPECT_EQ(rig.master.offline_cause(), OfflineCause::configuration_error);
  EXPECT_EQ(outputs(), 0);
  EXPECT_TRUE(rig.master.silent());
}

TEST_F(Off, AnOfflineLineResetsADeafSlaveUntilItHearsAndThenFallsSilent) {
  contact(Contact::deaf);
  rig.master.hold_offline(OfflineCause::host_request, true);
  rig.run(5s);
  EXPECT_EQ(rig.master.driving(), list("3"));
  EXPECT_FALSE(rig.master.silent());
  contact(Contact::good);
  rig.run(30ms);
  EXPECT_EQ(outputs(), 0);
  EXPECT_TRUE(rig.master.silent());
  EXPECT_EQ(rig.master.phase(), asi::Phase::offline);
}

TEST_F(Off, ResettingDoesNotKeepTheCircuitFromStartingAgain) {
  contact(Contact::deaf);
  rig.master.hold_offline(OfflineCause::host_request, true);
  rig.run(100ms);
  rig.master.hold_offline(OfflineCause::host_request, false);
  rig.run(300ms);
  EXPECT_EQ(rig.image().active, list("4"));
}

TEST_F(Off, ASlaveThatWasLostAndCanOnlyListenIsReset) {
  contact(Contact::deaf);
  rig.run(1s);
  contact(Contact::mute);
  rig.run(400ms);
  EXPECT_EQ(outputs(), 0);
}

TEST_F(Off, ASlaveThatMissedARestartAndIsNoLongerProjectedIsReset) {
  contact(Contact::deaf);
  rig.change([](asi::Projection& p) { p.projected = list("4"); });
  rig.run(1s);
  contact(Contact::good);
  rig.run(400ms);
  EXPECT_EQ(outputs(), 0);
}

TEST_F(Off, ANewMasterResetsWhatAnEarlierOneLeftOnAndItsBroadcastMissed) {
  contact(Contact::deaf);
  asi::Projection projection = rig.master.projection();
  projection.projected = list("4");
  hal::LineDriver driver(rig.core, 0);
  asi::Master next(driver, rig, projection);
  for (int ms = 0; ms < 2000; ++ms) {
    contact(ms < 500 ? Contact::deaf : Contact::good);
    next.poll(rig.now += 1ms);
  }
  EXPECT_EQ(outputs(), 0);
}

TEST_F(Off, AShutdownGoesOnUntilADeafSlaveHears) {
  contact(Contact::deaf);
  rig.master.hold_offline(OfflineCause::shutdown, true);
  rig.run(1s);
  EXPECT_FALSE(rig.master.silent());
  contact(Contact::good);
  rig.run_until([&] { return rig.master.silent(); });
  EXPECT_EQ(outputs(), 0);
}

TEST_F(Off, ASlaveThatMissesItsOffCallIsResetBeforeItsAddressIsDeleted) {
  // Three tries of the off call, and a data call or two that are already on their way.
  rig.change([](asi::Projection& p) { p.mode = asi::Mode::configuration; });
  sim::Slave& device = rig.device("3");
  device.drop(5);
  EXPECT_TRUE(rig.perform<asi::ExecuteCommand>(at("3"), std::uint8_t{0}).ok());
  EXPECT_EQ(device.number(), 0);
  EXPECT_EQ(device.outputs(), 0);
}

TEST_F(Off, ASlaveThatAcknowledgesNothingKeepsItsAddress) {
  contact(Contact::mute);
  EXPECT_EQ(rig.perform<asi::ExecuteCommand>(at("3"), std::uint8_t{0}).code,
            asi::Code::slave_not_detected);
  EXPECT_EQ(rig.device("3").number(), 3);
}

}  // namespace
}  // namespace asigw::test

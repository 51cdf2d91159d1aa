// Two slaves at one address, on a board with no collision detector.
#include <gtest/gtest.h>

#include "asi/change_address.hpp"
#include "support/master_rig.hpp"

namespace asigw::test {
namespace {

struct NoDetector : MasterRig {
  explicit NoDetector(const std::vector<sim::SlaveSpec>& slaves) : MasterRig(slaves) {
    core.cable().set_wiring({.collision_detector = false});
  }
  void probable_duplicate_changed(asi::SlaveAddress /*address*/, bool present) override {
    alarms += present ? 1 : 0;
  }
  void transaction(const asi::Result& /*result*/) override {}

  int alarms = 0;
};

TEST(ProbableDuplicate, IsFoundWhicheverCodeDiffersAndIfTheyAreAloneOnTheCable) {
  for (const char* codes : {"00FF", "71FF", "707F", "70FE"}) {
    NoDetector rig({slave("5", "70FF"), slave("5", codes)});
    rig.run(10s);
    EXPECT_EQ(rig.image().garbled, list("5")) << codes;
    EXPECT_EQ(rig.alarms, 1);
  }
}

TEST(ProbableDuplicate, IsFoundOnAFullAndNoisyCircuit) {
  auto slaves = full_circuit("70FF");
  slaves.push_back(slave("5", "00FF"));
  NoDetector rig(slaves);
  rig.set_faults({.noise = true});
  rig.run(10s);
  EXPECT_EQ(rig.image().garbled, list("5"));
}

TEST(ProbableDuplicate, SlavesThatAreNewAtZeroAreNotGivenAnAddressTogether) {
  NoDetector rig({slave("1", "70FF"), slave("0", "70FF"), slave("0", "00FF")});
  rig.run(5s);
  EXPECT_EQ(rig.image().garbled, list("0"));
  EXPECT_EQ(rig.perform<asi::ChangeAddress>(at("0"), at("9")).text(),
            "more than one slave seems to answer at address 0");
}

TEST(ProbableDuplicate, NoiseRaisesNone) {
  // Slaves that are not activated have their codes read in every round.
  NoDetector rig(full_circuit("73FE"));
  rig.set_faults({.noise = true});
  rig.run(60s);
  EXPECT_EQ(rig.alarms, 0);
}

TEST(ProbableDuplicate, NorDoBurstsOrACableOnWhichMostAnswersAreGarbled) {
  std::minstd_rand random(1);
  for (const unsigned percent : {5, 30, 60, 100}) {
    for (const unsigned burst : {1, 3, 40}) {
      asi::DuplicateWatch watch;
      bool garbled = false;
      for (unsigned n = 0; n < 100'000; ++n) {
        garbled = n % burst == 0 ? random() % 100 < percent : garbled;
        const asi::SlaveAddress address(1 + n / 4 % 31);
        watch.on_result({.address = address,
                         .reception = garbled ? asi::Reception::corrupt : asi::Reception::ok},
                        true);
        if (!garbled && n % 4 == 3) {
          watch.identified(address);
        }
        ASSERT_EQ(watch.probable(), list("")) << percent << "% in runs of " << burst;
      }
    }
  }
}

}  // namespace
}  // namespace asigw::test

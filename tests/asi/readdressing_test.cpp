// Seeded changes of address, with the power failing at any moment of them.
#include <gtest/gtest.h>

#include <random>

#include "asi/change_address.hpp"
#include "support/master_rig.hpp"

namespace asigw::test {
namespace {

class Readdressing {
 public:
  explicit Readdressing(unsigned seed) : random_(seed) {}

  struct Tally {
    int between_sides = 0;
    int automatic = 0;
    int interrupted = 0;
    int damaged = 0;
  };

  void run(Tally& tally) {
    const bool extended = below(3) != 0;
    const bool automatic = below(3) == 0;
    const asi::SlaveAddress source = at(extended && below(2) == 0 ? "5B" : "5");
    const asi::SlaveAddress target =
        automatic ? source : at(extended && below(2) == 0 ? "9B" : "9");
    const sim::SlaveSpec spec = draw(source, extended ? "7A70" : "70FF");
    std::vector<sim::SlaveSpec> slaves = {draw(at("1"), "70FF"), spec};
    if (extended && below(2) == 0) {
      slaves.push_back(draw(source.sibling(), "0A70"));
    }
    MasterRig rig(slaves, {.min_cycle_time = below(2) * 3000us});
    rig.core.cable().set_wiring({below(2) == 0, below(20) * 1us});
    rig.commission();
    const asi::SlaveList bystanders = rig.image().active - asi::SlaveList{source};

    std::optional<asi::Outcome> outcome;
    const sim::Slave* device = &rig.device(source.to_string());
    if (automatic) {
      rig.unplug(source.to_string());
      rig.run(50ms);
      sim::SlaveSpec spare = spec;
      spare.address = asi::address_zero;
      device = &rig.plug(spare);
      rig.run_until([&] { return device->memory().storing(); });
    } else {
      rig.master.submit(std::make_unique<asi::ChangeAddress>(source, target),
                        [&](const asi::Outcome& result) { outcome = result; });
    }
    for (int failures = below(4); failures > 0; --failures) {
      rig.run(below(automatic ? 150'000 : 300'000) * 1us);
      rig.set_faults({.power_failure = true});
      tally.damaged += device->memory().damaged() ? 1 : 0;
      rig.run(1ms + below(50) * 1ms);
      rig.set_faults({});
    }
    rig.run(3s);

    tally.between_sides += (automatic ? target.is_b() : source.is_b() != target.is_b()) ? 1 : 0;
    tally.automatic += automatic ? 1 : 0;
    const asi::SlaveAddress place = device->address();
    EXPECT_TRUE(rig.image().detected.has(place));
    EXPECT_EQ(rig.image().active & bystanders, bystanders);
    EXPECT_FALSE(device->memory().damaged());
    if (automatic) {
      EXPECT_EQ(place, target) << "automatic addressing tries again";
      tally.interrupted += rig.reports.size() > 1 ? 1 : 0;
    } else if (outcome.value().ok()) {
      EXPECT_EQ(place, target);
    } else if (place != source || !rig.reports.empty()) {
      ++tally.interrupted;
      EXPECT_TRUE(told(rig.reports, place)) << "it is at " << place.to_string();
    }
  }

 private:
  int below(int limit) { return static_cast<int>(random_() % limit); }

  sim::SlaveSpec draw(asi::SlaveAddress address, std::string_view codes) {
    const auto range = static_cast<int>((sim::longest_store - sim::shortest_store).count());
    return {.address = address,
            .profile = profile(codes),
            .chip = below(2) == 0 ? sim::Chip::sap5 : sim::Chip::asi4u,
            .ready_after = below(3) == 0 ? below(1000) * 1ms : 3ms,
            .store_time = sim::shortest_store + below(range) * 1us};
  }

  /// Automatic addressing may have taken it from 0 back to its old place since.
  static bool told(const std::vector<std::string>& reports, asi::SlaveAddress place) {
    return !reports.empty() &&
           (reports.back().ends_with("it is now at address " + place.to_string()) ||
            reports.back() == asi::Outcome{}.text());
  }

  std::mt19937 random_;
};

TEST(Readdressing, AThousandWithPowerFailuresStrandNoSlaveUnreported) {
  Readdressing::Tally tally;
  for (unsigned seed = 1; seed <= 1000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Readdressing(seed).run(tally);
  }
  std::cout << tally.between_sides << " between A and B, " << tally.automatic << " automatic, "
            << tally.interrupted << " interrupted, " << tally.damaged
            << " with a write cut short\n";
  EXPECT_GT(std::min({tally.between_sides, tally.automatic, tally.interrupted, tally.damaged}), 50);
}

}  // namespace
}  // namespace asigw::test

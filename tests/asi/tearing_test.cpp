#include <gtest/gtest.h>

#include <random>
#include <set>

#include "asi/single_call.hpp"
#include "support/transfer_rig.hpp"

namespace asigw::test {
namespace {

/// A 16-bit channel, and every value that its sender has ever had.
struct WatchedChannel {
  const char* address;
  unsigned channel;  ///< of the slave
  bool is_input;
  std::set<std::uint16_t> had = {0, 0x7FFF};
  std::set<std::uint16_t> seen;
};

std::vector<WatchedChannel> watched_channels() {
  return {{"1", 0, true},  {"1", 3, true},  {"2", 0, false}, {"2", 1, false}, {"3", 1, true},
          {"4", 0, false}, {"5", 0, true},  {"5", 3, false}, {"6A", 1, true}, {"6B", 1, false},
          {"7A", 0, true}, {"7B", 0, true}, {"7B", 1, true}, {"8", 0, true},  {"8", 0, false}};
}

void disturb(MasterRig& rig, std::mt19937& random) {
  auto& devices = rig.core.cable().slaves(rig.now);
  sim::Slave& device = *std::next(devices.begin(), static_cast<long>(random() % devices.size()));
  const auto choice = random() % 1000;
  if (choice < 60) {
    device.drop(static_cast<unsigned>(1 + random() % 5));
  } else if (choice < 120) {
    device.corrupt(static_cast<unsigned>(1 + random() % 5));
  } else if (choice < 220) {
    rig.now += 100us * (random() % 200);  // the host is late
  } else if (choice < 222) {
    rig.now += 200ms;  // so late that results are lost
  } else if (choice < 225) {
    device.drop(8);
  } else if (choice < 227) {
    device.reset(rig.now);
  } else if (choice < 232) {
    rig.master.submit(std::make_unique<asi::WriteParameter>(device.address(), 0xF),
                      [](const asi::Outcome&) {});
  } else if (choice < 236) {
    rig.master.submit(at(random() % 2 == 0 ? "3" : "4"), {asi::Job::Kind::read_id},
                      [](const auto&) {});
  } else if (choice == 236) {
    rig.master.restart();
  } else if (choice == 237) {
    rig.master.clear_outputs();
  }
}

TEST(Tearing, EveryValueReceivedIsOneThatItsSenderReallyHad) {
  std::vector<std::size_t> values_seen(watched_channels().size());
  for (unsigned seed = 1; seed <= 10; ++seed) {
    std::mt19937 random(seed);
    MasterRig rig({slave("1", "73FE"), slave("2", "73F5"), slave("3", "74FD"), slave("4", "74F4"),
                   slave("5", "75F5"), slave("6A", "7A75"), slave("6B", "BA75"),
                   slave("7A", "7A78"), slave("7B", "7A79"), slave("8", "60FC"), slave("9", "60F7"),
                   slave("10", "60F6"), slave("11", "60F5")},
                  {.min_cycle_time = {}, .transfers = {.provisional_codings = true}}, {}, 10s);
    rig.set_faults({.noise = seed % 2 == 0});
    auto channels = watched_channels();
    for (int step = 0; step < 20'000; ++step) {
      WatchedChannel& changing = channels[random() % channels.size()];
      const auto value = static_cast<std::uint16_t>(random());
      changing.had.insert(value);
      const auto address = at(changing.address);
      if (changing.is_input) {
        rig.device(changing.address).terminals().analog_inputs.at(changing.channel) = value;
      } else {
        rig.master.set_word_output(address, asi::first_channel(address) + changing.channel, value);
      }
      disturb(rig, random);
      rig.trace.clear();
      rig.step(rig.now + 50us * (1 + random() % 60));

      for (WatchedChannel& each : channels) {
        const auto where = at(each.address);
        const std::uint16_t received =
            each.is_input ? rig.master.words()
                                .inputs[where.number()][asi::first_channel(where) + each.channel]
                          : rig.device(each.address).terminals().analog_outputs.at(each.channel);
        ASSERT_TRUE(each.had.contains(received))
            << "seed " << seed << ", step " << step << ", slave " << each.address
            << (each.is_input ? " in " : " out ") << received;
        each.seen.insert(received);
      }
    }
    for (std::size_t n = 0; n < channels.size(); ++n) {
      values_seen[n] += channels[n].seen.size();
    }
  }
  // One seed's faults may keep a channel down nearly all the time.
  for (std::size_t n = 0; n < values_seen.size(); ++n) {
    EXPECT_GT(values_seen[n], 100) << "slave " << watched_channels()[n].address;
  }
}

}  // namespace
}  // namespace asigw::test

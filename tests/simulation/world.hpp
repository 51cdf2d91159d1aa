#pragma once

#include <list>
#include <map>
#include <random>

#include "sim/core_model.hpp"
#include "simulation/network.hpp"
#include "store/settings.hpp"
#include "support/memory_files.hpp"

namespace asigw::simulation {

/// All chance of a run. The standard's distributions differ between libraries, so none is used.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  unsigned below(std::uint64_t limit) { return static_cast<unsigned>(engine_() % limit); }
  bool one_in(std::uint64_t count) { return below(count) == 0; }
  Ms between(Ms least, Ms most) { return least + below(most - least + 1); }
  Ms pick(std::initializer_list<Ms> choices) { return choices.begin()[below(choices.size())]; }

 private:
  std::mt19937_64 engine_;
};

/// A place in the plant, and the slave that is plugged in there.
struct Place {
  sim::SlaveSpec spec;  ///< as projected
  sim::Slave* slave = nullptr;
  Ms disturbed_until = 0;
  Ms wrong_since = for_ever;
  Ms ready_after = 0;
  Ms ready_at = 0;
};

/// Everything that outlives the gateway's process.
struct World {
  /// The circuit after the last one has no hosts, and one slave that is readdressed.
  static constexpr unsigned spare_address = 5;
  /// The slaves from here on do not exist, and their permanent parameters hold the orders' mark.
  static constexpr unsigned mark_address = 20;
  static constexpr Ms explicit_watchdog = 400;
  static constexpr Ms fallback_watchdog = 700;

  explicit World(std::uint64_t seed) : dice(seed) {}

  asi::Time time() const { return std::chrono::milliseconds(now); }
  /// When a packet that is sent now arrives.
  Ms arrival() { return std::max(now + 1 + dice.below(2), dice.one_in(2) ? jam_until : 0); }
  void note(const std::string& line);
  /// Gives it a chip, and times within the limits of that chip's data sheet.
  void draw_chip(sim::SlaveSpec& spec);
  /// Null while the gateway is down.
  std::shared_ptr<Stream> connect(Fieldbus fieldbus, unsigned host_number);

  Dice dice;
  Ms now = 0;
  std::deque<std::string> trace;
  std::uint64_t digest = 0;  ///< of every line that the trace has had

  // What the seed has chosen.
  std::size_t circuits = dice.below(2) + 1;
  bool shared = dice.one_in(2);
  bool pooled = dice.one_in(3);
  bool can_stamps = dice.one_in(2);  ///< SocketCAN, and not a serial adapter
  Ms watchdog = dice.pick({60, 200, 1000, 1000});
  Referee referee{circuits + 1, shared, pooled, watchdog};
  store::Settings commissioned;

  std::deque<sim::CoreModel> cores;
  std::deque<Place> places;
  std::deque<Device> devices;  ///< the referee's view of each place

  test::MemoryFiles disk;
  int stores = 0;
  Ms disk_hung_until = 0;
  Ms disk_slow_until = 0;
  Ms disk_full_until = 0;
  Ms mirror_hung_until = 0;
  Ms jam_until = 0;
  Ms stalled_until = 0;
  bool gateway_up = false;
  unsigned last_mark = 0;

  std::list<std::shared_ptr<Stream>> streams;  ///< from their SYN
  int last_stream = 0;
  std::deque<Pipe::Packet> udp;
  std::deque<Pipe::Packet> can;
  std::deque<Pipe::Packet> uart;
  std::map<unsigned, Ms> last_udp_answer;  ///< by address
  std::deque<Pipe::Packet> can_answers;
  Bytes uart_answers;
};

inline std::shared_ptr<Stream> World::connect(Fieldbus fieldbus, unsigned host_number) {
  if (!gateway_up) {
    return nullptr;
  }
  return streams.emplace_back(std::make_shared<Stream>(
      Stream{fieldbus, "10.0.0." + std::to_string(host_number), ++last_stream}));
}

inline void World::draw_chip(sim::SlaveSpec& spec) {
  const auto between = [&](asi::Time least, asi::Time most) {
    return asi::Time(dice.between(least.count(), most.count()));
  };
  spec.chip = dice.one_in(2) ? sim::Chip::sap5 : sim::Chip::asi4u;
  const sim::DataSheet sheet = sim::data_sheet(spec.chip);
  spec.watchdog = dice.one_in(2);
  spec.watchdog_time = between(sheet.shortest_watchdog, sheet.longest_watchdog);
  spec.store_time = between(sim::shortest_store, sim::longest_store);
  spec.ready_after = std::chrono::milliseconds(dice.one_in(4) ? dice.between(3, 1000) : 3);
}

inline void World::note(const std::string& line) {
  constexpr std::size_t kept = 60;
  const std::string ms = std::to_string(1000 + now % 1000).substr(1);
  trace.push_back(std::to_string(now / 1000) + "." + ms + " " + line);
  for (const char letter : trace.back()) {
    digest = digest * 1099511628211U + static_cast<unsigned char>(letter);
  }
  if (trace.size() > kept) {
    trace.pop_front();
  }
}

}  // namespace asigw::simulation

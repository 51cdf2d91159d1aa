#pragma once

#include "simulation/world.hpp"

namespace asigw::simulation {

/// A PLC, an HMI or a tool. It runs, idles, falls silent and comes back as the dice say, and builds
/// its packets without the product's code.
class Host {
 public:
  Host(World& world, Referee::Party party);
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  virtual ~Host() = default;

  /// Its next millisecond.
  void tick();

 protected:
  enum class Mood : std::uint8_t { running, idle, silent, leaving };

  virtual void act() = 0;
  /// It is time for a scan.
  bool due();
  /// The next scan, of which the referee is told. An idle host's has no outputs.
  Scan next_scan();
  void note(const std::string& what) { world_.note(party_.name + " " + what); }

  World& world_;
  Referee::Party& party_;
  Mood mood_ = Mood::silent;
  Ms period_ = 10;
  bool has_stop_bit_ = false;

 private:
  Ms next_mood_;
  Ms next_scan_ = 0;
  Scan scan_;
};

inline Host::Host(World& world, Referee::Party party)
    : world_(world),
      party_(world.referee.add(std::move(party))),
      next_mood_(world.dice.below(6000)) {}

inline void Host::tick() {
  if (world_.now >= next_mood_) {
    constexpr std::array names = {"runs", "goes idle", "falls silent", "leaves"};
    Dice& dice = world_.dice;
    mood_ = mood_ == Mood::running ? static_cast<Mood>(1 + dice.below(3)) : Mood::running;
    next_mood_ = world_.now + (mood_ == Mood::running ? dice.pick({300, 4000, 12'000, 25'000})
                                                      : dice.pick({30, 800, 6000, 20'000}));
    note(names.at(static_cast<std::size_t>(mood_)));
  }
  act();
}

inline bool Host::due() {
  const bool now = world_.now >= next_scan_;
  next_scan_ = now ? world_.now + period_ : next_scan_;
  return now;
}

inline Scan Host::next_scan() {
  Dice& dice = world_.dice;
  if (dice.one_in(1 + 700 / period_)) {
    std::string text;
    for (unsigned address = 0; address < scan_.outputs.size(); ++address) {
      if ((party_.addresses >> address & 1) != 0) {
        scan_.outputs[address] = static_cast<std::uint8_t>(dice.below(16));
        text += "0123456789ABCDEF"[scan_.outputs[address]];
      }
    }
    note("wants " + text);
  }
  if (has_stop_bit_ && dice.one_in(1 + (scan_.stop_bit ? 1000 : 15'000) / period_)) {
    scan_.stop_bit = !scan_.stop_bit;
    note(std::string(scan_.stop_bit ? "sets" : "clears") + " its bit for " +
         (party_.stop_bit == offline ? "offline" : "no data exchange"));
  }
  scan_.sent = world_.now;
  Scan scan = scan_;
  scan.outputs = mood_ == Mood::idle ? Image{} : scan.outputs;
  world_.referee.sends(party_, scan);
  return scan;
}

// Each makes a host on a circuit, counted from 0. `number` is the last part of its IP address.
std::unique_ptr<Host> make_modbus_host(World& world, std::size_t circuit, unsigned number);
std::unique_ptr<Host> make_enip_message_host(World& world, std::size_t circuit, unsigned number);
std::unique_ptr<Host> make_enip_io_host(World& world, std::size_t circuit, unsigned number);
std::unique_ptr<Host> make_devicenet_host(World& world, std::size_t circuit);
std::unique_ptr<Host> make_profibus_host(World& world, std::size_t circuit);
/// One that gives commands, and writes no outputs.
std::unique_ptr<Host> make_tool(World& world, Fieldbus fieldbus, unsigned number);

/// The addresses at which the plant may have slaves with outputs: 1A to 7A, and 1B to 3B.
inline constexpr std::uint64_t a_addresses = 0xFE;
inline constexpr std::uint64_t b_addresses = std::uint64_t{0xE} << 32;

}  // namespace asigw::simulation

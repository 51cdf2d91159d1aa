#pragma once

#include <array>
#include <cstdint>
#include <list>
#include <random>
#include <span>
#include <vector>

#include "asi/line.hpp"
#include "sim/slave.hpp"

namespace asigw::sim {

/// What comes back on the cable after a request.
struct Echo {
  int speakers = 0;        ///< how many slaves answered
  std::uint8_t frame = 0;  ///< the first one's seven bits
  bool garbled = false;    ///< they disagreed, which leaves no valid Manchester code
  bool collision = false;  ///< the board's detector has seen more than one
};

/// What lies between the line core and the slaves.
struct Wiring {
  bool collision_detector = true;
  /// Of the transceiver and the repeaters, both ways together. Each answer comes that much later.
  asi::Time delay{};
};

/// A simulated circuit: the supply, the slaves on it and its faults.
class Cable {
 public:
  /// While noise is present, one frame in this many has a wrong bit.
  static constexpr unsigned noise_ratio = 100;

  /// Carries a request frame, whose end bit is over at `now`, to the slaves.
  Echo transmit(std::uint16_t frame, asi::Time now);

  /// A used address makes a duplicate. The reference holds until the slave is unplugged.
  Slave& plug(const SlaveSpec& spec);
  /// These two take the slave that was plugged last, if the address has several.
  bool unplug(asi::SlaveAddress address, asi::Time now);
  Slave* find(asi::SlaveAddress address, asi::Time now);
  /// All slaves, brought up to date.
  std::list<Slave>& slaves(asi::Time now);
  /// Complete up to the last call of `slaves`.
  const OutputRecord& output_changes() const { return output_changes_; }

  const Wiring& wiring() const { return wiring_; }
  void set_wiring(const Wiring& wiring) { wiring_ = wiring; }

  const asi::LineFaults& faults() const { return faults_; }
  void set_faults(const asi::LineFaults& faults, asi::Time now);

 private:
  unsigned disturbance(int frame_bits);

  /// Connects an address of an S-6.0 slave to the lowest one, for the call at hand.
  void join_group(Slave& slave);
  std::span<Slave* const> listeners(asi::Request request);
  std::span<Slave* const> numbered(unsigned number) const {
    return std::span(index_).subspan(starts_[number], starts_[number + 1] - starts_[number]);
  }

  OutputRecord output_changes_;
  std::list<Slave> slaves_;
  /// The slaves in the order of their numbers, and where each number starts. Stale once one may
  /// have moved.
  std::vector<Slave*> index_;
  std::array<std::uint16_t, 33> starts_{};
  bool index_stale_ = true;
  Wiring wiring_;
  asi::LineFaults faults_;
  std::minstd_rand noise_;
};

}  // namespace asigw::sim

#pragma once

#include <cstdint>

#include "asi/address.hpp"
#include "asi/profile.hpp"
#include "asi/slave_list.hpp"

namespace asigw::asi {

/// What the master knows about its slaves. All data is at host level: 1 is on.
struct Image {
  Nibbles inputs;              ///< IDI
  Nibbles outputs;             ///< ODI
  Nibbles parameters{0xF};     ///< PI
  PerSlave<Profile> profiles;  ///< CDI

  SlaveList detected;           ///< LDS
  SlaveList active;             ///< LAS
  SlaveList joining;            ///< on their way into the LAS
  SlaveList legacy;             ///< of the LDS: built to specification 2.0
  SlaveList peripheral_faults;  ///< LPF
  SlaveList released;           ///< safety slaves with both channels open
  SlaveList collisions;         ///< addresses at which several slaves answer at once
  SlaveList garbled;            ///< where that is probable, for want of a collision detector
  SlaveList unreadable;         ///< were given up because their data was garbled

  /// Addresses that more than one slave obeys: the collisions, and each B slave together with a
  /// standard slave of the same number, which would take the B slave's data for its own.
  SlaveList duplicates() const {
    SlaveList list = collisions;
    for (const SlaveAddress address : detected) {
      if (address.is_b() && may_be_standard(address.sibling())) {
        list |= {address, address.sibling()};
      }
    }
    return list;
  }

  /// Something answers at this A address, and is not known to be an A/B slave.
  bool may_be_standard(SlaveAddress address) const {
    return collisions.has(address) || (detected.has(address) && !profiles[address].extended());
  }
};

/// Totals since the master was made. Nothing resets them: each reader keeps its own baseline.
struct Counters {
  PerSlave<std::uint64_t> failed_calls;   ///< data calls, first tries and repeats alike
  PerSlave<std::uint64_t> silent_calls;   ///< those of them that got no answer
  PerSlave<std::uint64_t> corrupt_calls;  ///< and those that got an unreadable one
  PerSlave<std::uint64_t> configuration_errors;
  std::uint64_t power_failures = 0;
  std::uint64_t earth_faults = 0;
  std::uint64_t overvoltages = 0;
  std::uint64_t noise_bursts = 0;
  std::uint64_t cycles = 0;
  std::uint64_t transactions = 0;
};

}  // namespace asigw::asi

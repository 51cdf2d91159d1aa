#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "gateway/signals.hpp"

namespace asigw::cip {

inline constexpr std::size_t short_mailbox_size = 12;
inline constexpr std::size_t max_assembly_size = 176;

/// A run of bytes in an assembly.
struct Part {
  enum class Kind : std::uint8_t {
    digital_a,  ///< the flags, and the standard and A slaves
    digital_b,
    analog_last_three,  ///< slaves 31, 30 and 29
    analog_from_ten,    ///< slaves 10 to 31
    safety,             ///< the monitors' status, or their control bytes
    short_mailbox,
    long_mailbox,
  };

  Kind kind = Kind::digital_a;
  unsigned circuit = 0;  ///< from 0
  std::size_t size = 0;

  /// Of an analog part: the address whose channel is at this byte.
  unsigned analog_slave_at(std::size_t byte) const {
    const auto place = static_cast<unsigned>(byte / 8);
    return kind == Kind::analog_from_ten ? 10 + place : 31 - place;
  }
  bool is_mailbox() const { return kind == Kind::short_mailbox || kind == Kind::long_mailbox; }
};

struct Assembly {
  unsigned instance = 0;
  unsigned partner = 0;  ///< the instance that has its parts in the other direction
  bool output = false;
  std::vector<Part> parts;
  std::size_t size = 0;

  /// `circuit` counts from 0.
  bool covers(unsigned circuit) const;
  /// Whether both hold data of the same slaves.
  bool overlaps(const Assembly& other) const;
  /// "1 AB, 1 analog 29-31, long mailbox", where numbers are circuits.
  std::string contents() const;
};

/// The assemblies that a gateway with this many circuits has, by rising instance.
std::vector<Assembly> make_assemblies(std::size_t circuits, std::size_t long_mailbox);

/// Within a circuit's digital parts.
std::span<const gateway::SignalColumn> signal_columns();

}  // namespace asigw::cip

#pragma once

#include <array>
#include <cstdint>

#include "asi/address.hpp"

namespace asigw::asi {

/// A choice among a circuit's outputs.
struct OutputMask {
  Nibbles bits;
  /// For each address number, its four 16-bit channels from bit 0.
  std::array<std::uint8_t, 32> channels{};
  bool monitors = false;  ///< the control bits of all safety monitors

  bool has_channel(SlaveAddress number, unsigned channel) const {
    return (channels[number.number()] >> channel & 1U) != 0;
  }
  /// All the other outputs.
  OutputMask operator~() const {
    OutputMask others{.monitors = !monitors};
    for (unsigned index = 0; index < SlaveAddress::count; ++index) {
      const SlaveAddress address(index);
      others.bits[address] = ~bits[address] & 0xF;
      others.channels[address.number()] = ~channels[address.number()] & 0xF;
    }
    return others;
  }
  OutputMask& operator|=(const OutputMask& other) {
    for (unsigned index = 0; index < SlaveAddress::count; ++index) {
      const SlaveAddress address(index);
      bits[address] |= other.bits[address];
      channels[address.number()] |= other.channels[address.number()];
    }
    monitors = monitors || other.monitors;
    return *this;
  }
  bool operator==(const OutputMask&) const = default;
};

}  // namespace asigw::asi

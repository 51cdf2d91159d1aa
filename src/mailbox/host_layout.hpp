#pragma once

#include <cstdint>
#include <span>

#include "asi/slave_list.hpp"
#include "base/bits.hpp"
#include "gateway/cyclic_flags.hpp"
#include "gateway/signals.hpp"

// The byte layouts that the command interface shares with the front ends that carry bytes.
namespace asigw::mailbox {

using ByteSpan = std::span<std::uint8_t>;
using ConstByteSpan = std::span<const std::uint8_t>;

/// Two slaves to a byte, the even address in the high nibble, from address 0.
inline void pack_nibbles(const asi::Nibbles& data, ByteSpan bytes) {
  for (std::size_t n = 0; n < bytes.size(); ++n) {
    bytes[n] =
        static_cast<std::uint8_t>(data.values().at(2 * n) << 4 | data.values().at(2 * n + 1));
  }
}

/// Calls `take(address, nibble)` for each slave in such bytes.
template <typename Take>
void unpack_nibbles(ConstByteSpan bytes, Take take) {
  for (unsigned n = 0; n < bytes.size(); ++n) {
    take(asi::SlaveAddress(2 * n), static_cast<std::uint8_t>(bytes[n] >> 4));
    take(asi::SlaveAddress(2 * n + 1), static_cast<std::uint8_t>(bytes[n] & 0xF));
  }
}

/// Where that puts a bit, within a circuit's digital image.
inline std::optional<unsigned> byte_of(const gateway::Signal& signal) {
  return signal.is_channel ? std::nullopt : std::optional(signal.address.index() / 2);
}
inline std::optional<unsigned> bit_of(const gateway::Signal& signal) {
  return signal.is_channel ? std::nullopt
                           : std::optional((1 - signal.address.index() % 2) * 4 + signal.number);
}

/// F0 to F3 of the outputs, which take slave 0's place in such an image.
inline gateway::CyclicCommands commands_in_nibble(unsigned flags) {
  return {.offline = (flags & 1) != 0,
          .offline_on_any_error = (flags & 2) != 0,
          .to_configuration_mode = (flags & 4) != 0,
          .to_protected_mode = (flags & 8) != 0};
}

/// F0 to F3 of the inputs: configuration error, power failure, peripheral fault and configuration
/// mode.
inline std::uint8_t status_nibble(const asi::Master& master) {
  const unsigned faults = gateway::fault_flags(master);
  const auto bit = [&](unsigned flag, unsigned place) { return (faults & flag) != 0 ? place : 0; };
  return static_cast<std::uint8_t>(bit(asi::ec::config_ok, 1) | bit(asi::ec::power_failure, 2) |
                                   bit(asi::ec::periphery_ok, 4) |
                                   bit(asi::ec::configuration_active, 8));
}

/// Which bytes of a list are meant, and in which bit order.
struct ListLayout {
  std::size_t first_byte = 0;
  bool reversed = false;  ///< the lowest address is in the top bit, as on Siemens masters

  void pack(asi::SlaveList list, ByteSpan bytes) const {
    for (std::size_t n = 0; n < bytes.size(); ++n) {
      bytes[n] = ordered(list.byte(first_byte + n));
    }
  }
  void unpack(ConstByteSpan bytes, asi::SlaveList& list) const {
    for (std::size_t n = 0; n < bytes.size(); ++n) {
      list.set_byte(first_byte + n, ordered(bytes[n]));
    }
  }

 private:
  std::uint8_t ordered(std::uint8_t byte) const {
    return reversed ? base::reverse_byte(byte) : byte;
  }
};

}  // namespace asigw::mailbox

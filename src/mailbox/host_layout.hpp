#pragma once

#include <cstdint>
#include <span>

#include "asi/slave_list.hpp"
#include "base/bits.hpp"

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

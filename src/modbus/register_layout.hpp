#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "asi/slave_list.hpp"
#include "base/bits.hpp"

// The layouts of Modbus registers: ours, and those that are imported from an original gateway.
namespace asigw::modbus {

/// Circuit n has its blocks this many references above those of circuit n - 1.
inline constexpr unsigned circuit_stride = 4096;
// Where circuit 1's data starts. The 16-bit channels start at address 1.
inline constexpr unsigned inputs_reference = 4097;
inline constexpr unsigned outputs_reference = 4113;
inline constexpr unsigned word_outputs_reference = 5125;
inline constexpr unsigned word_inputs_reference = 5253;

/// Where each of a word's four slaves has its nibble: 1, 0, 3, 2 from the top down.
inline constexpr std::array<unsigned, 4> nibble_shift = {8, 12, 0, 4};

inline unsigned nibble_word(const asi::Nibbles& data, std::size_t word) {
  unsigned value = 0;
  for (std::size_t place = 0; place < 4; ++place) {
    value |= unsigned{data.values()[word * 4 + place]} << nibble_shift[place];
  }
  return value;
}

/// Calls `take(address, nibble)` for each slave in `values`, whose first is number `word`.
template <typename Take>
void unpack_nibbles(std::size_t word, std::span<const std::uint16_t> values, Take take) {
  auto index = static_cast<unsigned>(word * 4);
  for (const std::uint16_t value : values) {
    for (const unsigned shift : nibble_shift) {
      take(asi::SlaveAddress(index++), static_cast<std::uint8_t>(value >> shift & 0xF));
    }
  }
}

inline unsigned list_word(asi::SlaveList list, std::size_t word) {
  return base::word_of(list.byte(2 * word), list.byte(2 * word + 1));
}

inline void set_list_word(asi::SlaveList& list, std::size_t word, std::uint16_t value) {
  list.set_byte(2 * word, base::high_byte(value));
  list.set_byte(2 * word + 1, base::low_byte(value));
}

}  // namespace asigw::modbus

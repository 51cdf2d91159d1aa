#pragma once

#include <cstdint>
#include <string>

namespace asigw::base {

/// The low eight bits in the opposite order.
constexpr std::uint8_t reverse_byte(unsigned value) {
  value = (value & 0x0F) << 4 | (value & 0xF0) >> 4;
  value = (value & 0x33) << 2 | (value & 0xCC) >> 2;
  return static_cast<std::uint8_t>((value & 0x55) << 1 | (value & 0xAA) >> 1);
}

constexpr std::uint16_t word_of(unsigned high, unsigned low) {
  return static_cast<std::uint16_t>(high << 8 | low);
}
constexpr std::uint8_t high_byte(unsigned word) { return static_cast<std::uint8_t>(word >> 8); }
constexpr std::uint8_t low_byte(unsigned word) { return static_cast<std::uint8_t>(word); }

/// Upper-case digits without a prefix, at least `digits` of them.
inline std::string hex_digits(std::uint64_t value, unsigned digits = 2) {
  std::string text;
  for (; value != 0 || text.size() < digits; value >>= 4) {
    text.insert(text.begin(), "0123456789ABCDEF"[value & 0xF]);
  }
  return text;
}

}  // namespace asigw::base

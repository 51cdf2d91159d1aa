#pragma once

#include "asi/profile.hpp"

// Class 0x65 has a slave's codes as ID, IO, ID2 and ID1, from the top nibble down.
namespace asigw::cip {

inline unsigned configuration_word(const asi::Profile& profile) {
  return profile.id << 12U | profile.io << 8U | profile.id2 << 4U | profile.id1;
}

inline asi::Profile profile_in(std::uint32_t word) {
  const auto nibble = [&](unsigned shift) {
    return static_cast<std::uint8_t>(word >> shift & 0xF);
  };
  return {.io = nibble(8), .id = nibble(12), .id1 = nibble(0), .id2 = nibble(4)};
}

}  // namespace asigw::cip

#pragma once

#include <optional>

#include "profibus/layout.hpp"

namespace asigw::profibus::v1999 {

enum class Mode : std::uint8_t { easy, advanced, professional };

/// The first user byte.
namespace element {
inline constexpr std::uint8_t parameters = 0x01;
inline constexpr std::uint8_t user_memory = 0x02;
inline constexpr std::uint8_t program = 0x1C;  ///< half the number of data bytes, from bit 2
inline constexpr std::uint8_t professional = 0x20;
inline constexpr std::uint8_t inputs = 0x40;
inline constexpr std::uint8_t outputs = 0x80;
}  // namespace element

inline constexpr std::size_t statement_bytes = 4;
inline constexpr std::size_t table_bytes = 62;
inline constexpr std::size_t image_bytes = 16;
inline constexpr std::size_t memory_bytes = 128;

/// As a slave's codes.
inline constexpr std::uint8_t no_slave = 0xFF;

// The identifiers that have a fixed meaning.
inline constexpr std::uint8_t easy_module = 0x3F;
inline constexpr std::array<std::uint8_t, 2> management_modules = {0xB2, 0xB4};

/// A circuit's projection, as far as this generation knows it: no ID1, no ID2 and no B slaves.
struct SlaveTable {
  asi::SlaveList projected;
  asi::PerSlave<std::uint8_t> codes;  ///< the ID code in the high nibble, the IO code in the low
  asi::Nibbles parameters{0xF};
};

/// The user's part of Set_Prm.
struct Parameters {
  /// Throws Rejected.
  static Parameters parse(ConstByteSpan user);

  Mode mode = Mode::easy;
  std::uint8_t elements = 0;
  Sizes memory_start;
  Sizes memory_length;
  std::array<std::optional<SlaveTable>, layout_circuits> tables;
};

inline std::uint8_t codes_of(const asi::Profile& profile) {
  return base::low_byte(profile.id << 4 | profile.io);
}

/// A master of 1999 cannot name ID1 and ID2, so they are not compared. For hosts that read the
/// projection, they come from the first of the slaves `found` and `projected` that has these codes,
/// and are F otherwise.
inline asi::Profile complete_profile(std::uint8_t codes, const asi::Profile& found,
                                     const asi::Profile& projected) {
  asi::Profile profile{.io = base::low_byte(codes & 0xF), .id = base::low_byte(codes >> 4)};
  if (codes_of(found) == codes) {
    profile = found;
  } else if (codes_of(projected) == codes) {
    profile = projected;
  }
  profile.any_id1_id2 = codes != no_slave;
  return profile;
}

}  // namespace asigw::profibus::v1999

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace asigw::asi {

/// A slave's four configuration codes. The default, FFFF, stands for "no slave".
struct Profile {
  std::uint8_t io = 0xF;
  std::uint8_t id = 0xF;
  std::uint8_t id1 = 0xF;
  std::uint8_t id2 = 0xF;
  /// In a projection by a host that cannot name ID1 and ID2: a slave may have any.
  bool any_id1_id2 = false;

  /// Accepts four hex digits in the order IO, ID, ID1, ID2, or the catalogue form "S-7.3.E"
  /// (IO, ID and optionally ID2), which implies the factory value of ID1.
  static std::optional<Profile> parse(std::string_view text);
  std::string to_string() const;

  /// As hosts see it: ID2, ID1, ID and IO from the top nibble down.
  static Profile from_word(std::uint16_t word);
  std::uint16_t word() const;

  /// True for an A/B slave.
  bool extended() const { return id == 0xA; }
  /// Whether `other` has the codes that this one names. Bit 3 of an A/B slave's ID1 is part of its
  /// address and is ignored.
  bool matches(const Profile& other) const;

  /// The data bits that the IO code makes inputs or outputs.
  std::uint8_t input_bits() const;
  std::uint8_t output_bits() const;

  bool operator==(const Profile&) const = default;
};

/// In ID1 of an A/B slave: set for a B address.
inline constexpr std::uint8_t select_bit = 0x8;

}  // namespace asigw::asi

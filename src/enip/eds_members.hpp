#pragma once

#include <string>
#include <vector>

#include "cip/assembly.hpp"

namespace asigw::enip {

/// A named piece of an assembly.
struct Member {
  enum class Type : std::uint8_t { bits, byte, word };

  std::string name;
  Type type = Type::byte;
  std::vector<std::string> bits;  ///< from bit 0; an unused one has no name

  bool operator==(const Member&) const = default;
};

/// They cover the assembly, in its order. A tool takes a word for little-endian, so with
/// `high_byte_first` an analog value is two bytes.
std::vector<Member> members_of(const cip::Assembly& assembly, bool high_byte_first);

}  // namespace asigw::enip

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace asigw::control {

/// The file format of a program and of the retained bytes. Numbers have 4 bytes, high byte first.
///
///     0 magic    8 format version    12 size of the file    16 CRC-32 of all from byte 20 on
///     20 name, filled with zeros    52 content
struct Envelope {
  static constexpr std::string_view program_magic = "ASIGWPRG";
  static constexpr std::string_view retained_magic = "ASIGWRET";
  static constexpr std::uint32_t format_version = 1;
  static constexpr std::size_t header_size = 52;
  static constexpr std::size_t max_size = std::size_t{512} * 1024;

  std::string name;  ///< cut to 32 bytes of printable ASCII
  std::string content;

  std::string seal(std::string_view magic) const;
  /// These two throw base::InputError.
  static Envelope open(std::string_view magic, std::string_view file);
  /// The size of the file that begins like this, once its header is complete.
  static std::optional<std::size_t> announced_size(std::string_view magic, std::string_view start);
  /// Of a file that `open` accepts.
  static std::uint32_t checksum(std::string_view file);
};

}  // namespace asigw::control

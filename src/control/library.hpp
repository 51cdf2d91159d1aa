#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace asigw::control {

/// A program's shared library, checked and ready for its process.
struct Library {
  /// The dynamic linker finds no constructors in these bytes. The process calls them itself, when
  /// it has given up what linking needs.
  std::string bytes;
  // Relative to where the library is mapped, or 0.
  std::uint64_t init_function = 0;
  std::uint64_t init_array = 0;
  std::uint64_t init_array_size = 0;

  /// Throws base::InputError unless it is whole, for this processor and this `control.h`.
  static Library inspect(std::string_view elf);
};

struct Program {
  std::string name;
  std::string file;  ///< in its envelope
  Library library;

  /// Takes an envelope or a bare library. Throws base::InputError.
  static Program read(std::string_view bytes);
};

}  // namespace asigw::control

#pragma once

#include <array>
#include <cstdint>

#include "asigw/control.h"

// The packets between the daemon and a program's process, which take turns. The program can write
// anything into an answer, so every member is valid for any bytes, or is checked.
namespace asigw::control::wire {

/// The descriptors that the process starts with.
inline constexpr int library_descriptor = 0;
inline constexpr int socket_descriptor = 3;

inline constexpr std::size_t circuit_places = sizeof(asigw_image::circuits) / sizeof(asigw_circuit);

// Stored programs were compiled with this layout, which is the same on 32 and 64 bits.
static_assert(sizeof(asigw_circuit) == 680 && sizeof(asigw_image) == 5872);

/// It ends at the first zero, if there is one.
using Text = std::array<char, 200>;

struct Message {
  std::uint32_t size = 0;  ///< 0 if there is none
  std::array<std::uint8_t, ASIGW_MAILBOX_SIZE> bytes{};
};

/// The first call is for `asigw_init`.
struct Call {
  asigw_image image{};
  Message response;
};

struct Claims {
  std::array<std::uint8_t, 64> bits{};
  std::array<std::uint8_t, 32> channels{};
};

enum class Kind : std::uint32_t {
  linked,    ///< unasked: the library is fit, and none of its functions has been called
  returned,  ///< from a call
  ended,     ///< for good, with a `cause`
};

struct Answer {
  Kind kind = Kind::ended;
  Text cause{};
  asigw_image image{};
  std::array<Claims, circuit_places> claims{};
  Message request;
  std::uint32_t line_count = 0;  ///< with those that found no room
  std::array<Text, 5> lines{};
};

}  // namespace asigw::control::wire

#pragma once

#include <cstdint>
#include <optional>

#include "asi/address.hpp"

namespace asigw::asi {

/// What a master call carries, at wire level.
struct Request {
  bool control = false;     ///< CB: set for a command, clear for data and parameters
  std::uint8_t number = 0;  ///< A4..A0
  std::uint8_t info = 0;    ///< I4..I0

  /// CB, A4..A0 and I4..I0 in bits 10 to 0.
  constexpr std::uint16_t payload() const {
    return static_cast<std::uint16_t>((control ? 1U << 10 : 0U) | number << 5U | info);
  }
  static constexpr Request from_payload(unsigned bits) {
    return {(bits >> 10 & 1U) != 0, static_cast<std::uint8_t>(bits >> 5 & 31U),
            static_cast<std::uint8_t>(bits & 31U)};
  }

  constexpr bool is_data() const { return !control && number != 0 && info < 0x10; }
  constexpr bool is_parameter() const { return !control && number != 0 && info >= 0x10; }

  constexpr bool operator==(const Request&) const = default;
};

/// I4..I0 of the command calls, as a standard or A slave takes them. For a B slave I3 is inverted.
enum class Command : std::uint8_t {
  delete_address = 0b00000,
  read_io = 0b10000,
  read_id = 0b10001,
  read_id1 = 0b10010,
  read_id2 = 0b10011,
  reset = 0b11100,
  read_status = 0b11110,
};

/// I3, which tells an A slave's calls from a B slave's.
inline constexpr std::uint8_t side_bit = 0b01000;

/// Bits of the answer to `Command::read_status`.
namespace status {
inline constexpr std::uint8_t not_stored = 0x1;        ///< address or ID1 is still volatile
inline constexpr std::uint8_t peripheral_fault = 0x2;  ///< on a 2.0 slave: it saw a parity error
inline constexpr std::uint8_t memory_error = 0x8;
}  // namespace status

namespace call {

/// `outputs` is at host level (1 = on); the wire carries it inverted.
Request data(SlaveAddress address, bool extended, std::uint8_t outputs);
Request parameter(SlaveAddress address, bool extended, std::uint8_t value);
constexpr Request command(SlaveAddress address, Command code) {
  const unsigned info = static_cast<unsigned>(code) ^ (address.is_b() ? side_bit : 0U);
  return {true, address.number(), static_cast<std::uint8_t>(info)};
}
/// These two go to the slave at address 0.
Request assign_address(SlaveAddress target);
Request write_id1(std::uint8_t value);

inline constexpr Request broadcast_reset{true, 31, 0b10101};
/// Puts a widely used slave IC into its programming mode. It must never be sent.
inline constexpr Request enter_programming_mode{true, 0, 0b11101};

}  // namespace call

/// Whole frames with start, parity and end bit. The first bit on the wire is the highest.
inline constexpr int request_frame_bits = 14;
inline constexpr int response_frame_bits = 7;

constexpr unsigned frame_around(unsigned payload) {
  // Not std::popcount, which is a library call on most builds.
  return payload << 2 | __builtin_parity(payload) << 1 | 1U;
}

constexpr std::uint16_t encode_request(Request request) {
  return static_cast<std::uint16_t>(frame_around(request.payload()));
}

constexpr std::uint8_t encode_response(std::uint8_t nibble) {
  return static_cast<std::uint8_t>(frame_around(nibble & 0xFU));
}

/// These two are empty if the start, parity or end bit is wrong.
constexpr std::optional<Request> decode_request(std::uint16_t frame) {
  const Request request = Request::from_payload(frame >> 2U);
  return encode_request(request) == frame ? std::optional(request) : std::nullopt;
}

constexpr std::optional<std::uint8_t> decode_response(std::uint8_t frame) {
  const auto nibble = static_cast<std::uint8_t>(frame >> 2U & 0xFU);
  return encode_response(nibble) == frame ? std::optional(nibble) : std::nullopt;
}

}  // namespace asigw::asi

#include "asi/telegram.hpp"

namespace asigw::asi {
namespace {

unsigned frame_around(unsigned payload) {
  // Not std::popcount, which is a library call on most builds.
  const unsigned parity = __builtin_parity(payload);
  return payload << 2 | parity << 1 | 1U;
}

std::uint8_t with_side(SlaveAddress address, bool extended, unsigned info) {
  if (address.is_b()) {
    info &= ~unsigned{side_bit};
  } else if (extended) {
    info |= side_bit;
  }
  return static_cast<std::uint8_t>(info);
}

}  // namespace

namespace call {

Request data(SlaveAddress address, bool extended, std::uint8_t outputs) {
  return {false, address.number(), with_side(address, extended, ~unsigned{outputs} & 0xFU)};
}

Request parameter(SlaveAddress address, bool extended, std::uint8_t value) {
  return {false, address.number(), with_side(address, extended, 0x10U | (value & 0xFU))};
}

Request command(SlaveAddress address, Command code) {
  const unsigned info = static_cast<unsigned>(code) ^ (address.is_b() ? side_bit : 0U);
  return {true, address.number(), static_cast<std::uint8_t>(info)};
}

Request assign_address(SlaveAddress target) { return {false, 0, target.number()}; }

Request write_id1(std::uint8_t value) { return {true, 0, static_cast<std::uint8_t>(value & 0xF)}; }

}  // namespace call

std::uint16_t encode_request(Request request) {
  return static_cast<std::uint16_t>(frame_around(request.payload()));
}

std::uint8_t encode_response(std::uint8_t nibble) {
  return static_cast<std::uint8_t>(frame_around(nibble & 0xFU));
}

std::optional<Request> decode_request(std::uint16_t frame) {
  const Request request = Request::from_payload(frame >> 2U);
  return encode_request(request) == frame ? std::optional(request) : std::nullopt;
}

std::optional<std::uint8_t> decode_response(std::uint8_t frame) {
  const auto nibble = static_cast<std::uint8_t>(frame >> 2U & 0xFU);
  return encode_response(nibble) == frame ? std::optional(nibble) : std::nullopt;
}

}  // namespace asigw::asi

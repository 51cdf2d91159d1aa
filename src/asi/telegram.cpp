#include "asi/telegram.hpp"

namespace asigw::asi {
namespace {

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

Request assign_address(SlaveAddress target) { return {false, 0, target.number()}; }

Request write_id1(std::uint8_t value) { return {true, 0, static_cast<std::uint8_t>(value & 0xF)}; }

}  // namespace call

}  // namespace asigw::asi

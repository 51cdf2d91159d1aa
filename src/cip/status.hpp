#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace asigw::cip {

namespace service {
inline constexpr std::uint8_t get_attributes_all = 0x01;
inline constexpr std::uint8_t get_attribute_list = 0x03;
inline constexpr std::uint8_t reset = 0x05;
inline constexpr std::uint8_t delete_instance = 0x09;
inline constexpr std::uint8_t multiple_service_packet = 0x0A;
inline constexpr std::uint8_t get_attribute_single = 0x0E;
inline constexpr std::uint8_t set_attribute_single = 0x10;
inline constexpr std::uint8_t unconnected_send = 0x52;
/// Added to the service code of an answer.
inline constexpr std::uint8_t reply = 0x80;
}  // namespace service

/// The general status of an answer.
enum class Status : std::uint8_t {
  ok = 0x00,
  connection_failure = 0x01,
  resource_unavailable = 0x02,
  bad_path = 0x04,
  unknown_destination = 0x05,
  unknown_service = 0x08,
  bad_value = 0x09,
  attribute_list_error = 0x0A,
  already_so = 0x0B,
  object_state_conflict = 0x0C,
  not_settable = 0x0E,
  privilege_violation = 0x0F,
  device_state_conflict = 0x10,
  reply_too_large = 0x11,
  not_enough_data = 0x13,
  unknown_attribute = 0x14,
  too_much_data = 0x15,
  no_such_object = 0x16,
  embedded_service_error = 0x1E,
  bad_parameter = 0x20,
  key_failure = 0x25,
  bad_path_size = 0x26,
};

/// Thrown by whatever refuses a request, before it has changed anything.
struct Refusal {
  Status status = Status::ok;
  std::string why;  ///< for the log: what the PLC's programmer has to change
  std::vector<std::uint16_t> extended;
};

/// The first `wanted` bytes of a request's data. Refuses any other size, except for zeros that
/// clients add: one up to an even length, and two for an empty route.
inline std::span<const std::uint8_t> sized(std::span<const std::uint8_t> data, std::size_t wanted) {
  const std::size_t surplus = data.size() - std::min(wanted, data.size());
  const bool padding = (surplus % 2 == 0 || wanted % 2 != 0) && surplus <= 3 &&
                       std::ranges::count(data.last(surplus), 0) == std::ssize(data.last(surplus));
  if (data.size() < wanted || !padding) {
    throw Refusal{surplus == 0 ? Status::not_enough_data : Status::too_much_data,
                  "it sent " + std::to_string(data.size()) + " bytes of data; send " +
                      std::to_string(wanted)};
  }
  return data.first(wanted);
}

}  // namespace asigw::cip

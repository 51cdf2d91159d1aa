#pragma once

#include <array>
#include <optional>

#include "cip/bytes.hpp"
#include "cip/options.hpp"
#include "cip/status.hpp"

namespace asigw::cip {

/// The device that the originator expects to be talking to.
struct Key {
  std::uint16_t vendor = 0;
  std::uint16_t device_type = 0;
  std::uint16_t product_code = 0;
  std::uint8_t major = 0;  ///< bit 7 asks for a compatible revision, not the same
  std::uint8_t minor = 0;

  /// Throws a Refusal with `status` and the extended status of the field that differs.
  void check(const Identity& identity, Status status) const;
};

/// A padded path to an attribute, or to the end points of a connection.
struct Path {
  bool routed = false;  ///< it starts with a port segment; the rest has not been read
  std::optional<Key> key;
  std::optional<std::uint8_t> inhibit_ms;
  std::uint32_t class_id = 0;
  /// Instances and connection points alike, in their order.
  std::array<std::uint32_t, 3> points{};
  std::size_t point_count = 0;
  std::optional<std::uint32_t> attribute;
  ConstByteSpan configuration;

  /// Nothing if a segment is cut short, unknown or out of place.
  static std::optional<Path> parse(ConstByteSpan bytes);
};

/// Many clients add "backplane, slot 0" to every route. That means the gateway itself.
ConstByteSpan without_own_slot(ConstByteSpan route);
/// The refusal of a path that leads through this device to another.
Refusal no_such_port();

}  // namespace asigw::cip

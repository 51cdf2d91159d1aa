#include "cip/path.hpp"

namespace asigw::cip {
namespace {

constexpr std::uint8_t key_segment = 0x34;
constexpr std::uint8_t key_format = 4;
constexpr std::uint8_t inhibit_segment = 0x43;
constexpr std::uint8_t data_segment = 0x80;
// The low two bits of these give the width of the value.
constexpr std::uint8_t class_segment = 0x20;
constexpr std::uint8_t instance_segment = 0x24;
constexpr std::uint8_t point_segment = 0x2C;
constexpr std::uint8_t attribute_segment = 0x30;

bool take_logical_segment(std::uint8_t type, Reader& in, Path& path) {
  const unsigned width = type & 3U;
  if (width == 3 || (width != 0 && in.u8() != 0)) {
    return false;
  }
  const auto value = static_cast<std::uint32_t>(in.number(1U << width));
  const unsigned kind = type & ~3U;
  if (kind == class_segment) {
    // A connection's path may repeat its class before each end point.
    const bool consistent = path.class_id == 0 || path.class_id == value;
    path.class_id = value;
    return consistent;
  }
  if (path.class_id == 0) {
    return false;
  }
  if (kind == attribute_segment) {
    path.attribute = value;
    return path.point_count != 0;
  }
  if ((kind != instance_segment && kind != point_segment) ||
      path.point_count == path.points.size()) {
    return false;
  }
  path.points.at(path.point_count++) = value;
  return true;
}

bool take_segment(Reader& in, Path& path) {
  const std::uint8_t type = in.u8();
  if (type == key_segment) {
    const bool known = in.u8() == key_format && !path.key;
    path.key = Key{in.u16(), in.u16(), in.u16(), in.u8(), in.u8()};
    return known;
  }
  if (type == inhibit_segment) {
    path.inhibit_ms = in.u8();
    return true;
  }
  if (type == data_segment) {
    path.configuration = in.bytes(2U * in.u8());
    return in.rest().empty();
  }
  return take_logical_segment(type, in, path);
}

}  // namespace

std::optional<Path> Path::parse(ConstByteSpan bytes) {
  Path path;
  for (Reader in(without_own_slot(bytes)); !in.rest().empty();) {
    if (in.rest().front() < class_segment) {
      path.routed = true;
      return path.class_id == 0 ? std::optional(path) : std::nullopt;
    }
    if (!take_segment(in, path) || !in.ok()) {
      return std::nullopt;
    }
  }
  return path.class_id != 0 ? std::optional(path) : std::nullopt;
}

void Key::check(const Identity& identity, Status status) const {
  const auto refuse = [&](std::uint16_t extended, const std::string& field,
                          const std::string& wanted, const std::string& ours) {
    throw Refusal{status,
                  "its electronic key asks for " + field + " " + wanted + ", and ours is " + ours +
                      "; change the key, disable keying, or configure our identity as vendor " +
                      std::to_string(vendor) + ", device type " + std::to_string(device_type) +
                      ", product code " + std::to_string(product_code) + ", revision " +
                      std::to_string(major & 0x7F) + "." + std::to_string(minor),
                  {extended}};
  };
  const auto compare = [&](std::uint16_t extended, const char* field, unsigned wanted,
                           unsigned ours) {
    if (wanted != 0 && wanted != ours) {
      refuse(extended, field, std::to_string(wanted), std::to_string(ours));
    }
  };
  compare(0x0114, "vendor", vendor, identity.vendor);
  compare(0x0114, "product code", product_code, identity.product_code);
  compare(0x0115, "device type", device_type, identity.device_type);

  const unsigned wanted = major & 0x7FU;
  const bool fits =
      wanted != major
          ? wanted == identity.major && minor >= 1 && minor <= identity.minor
          : wanted == 0 || (wanted == identity.major && (minor == 0 || minor == identity.minor));
  if (!fits) {
    refuse(0x0116, "revision", std::to_string(wanted) + "." + std::to_string(minor),
           std::to_string(identity.major) + "." + std::to_string(identity.minor));
  }
}

ConstByteSpan without_own_slot(ConstByteSpan route) {
  return route.subspan(route.size() >= 2 && route[0] == 1 && route[1] == 0 ? 2 : 0);
}

Refusal no_such_port() {
  return {Status::connection_failure,
          "its path leads on to a port or slot, and the gateway has none; end the path at the "
          "gateway's address",
          {0x0311}};
}

}  // namespace asigw::cip

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/json_field.hpp"

namespace asigw::base {

/// An IPv6 address, or an IPv4 address mapped into one.
using IpAddress = std::array<std::uint8_t, 16>;

std::optional<IpAddress> parse_ip(const std::string& text);

/// Where to listen.
struct Endpoint {
  std::string address;
  std::uint16_t port = 0;

  /// Accepts "0.0.0.0:502", "[::]:502", "localhost:502", and each of them without its port.
  static Endpoint read(const JsonField& input, std::uint16_t default_port);
  std::string to_string() const;
};

/// One address, or a range such as "192.168.0.0/24".
class Subnet {
 public:
  static Subnet read(const JsonField& input);
  bool contains(const IpAddress& address) const;

 private:
  IpAddress base_{};
  unsigned prefix_ = 128;
};

/// The addresses that may write: a front end's key "allow_write". Without it, everybody may.
class WriteAccess {
 public:
  static WriteAccess read(const JsonField& section);
  bool allows(const std::string& peer) const;

 private:
  std::optional<std::vector<Subnet>> subnets_;
};

}  // namespace asigw::base

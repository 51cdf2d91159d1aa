#pragma once

#include "base/network.hpp"
#include "cip/options.hpp"

namespace asigw::enip {

inline constexpr std::uint16_t standard_io_port = 2222;

struct Options {
  cip::Options cip{.network = "EtherNet/IP",
                   .settings = "ethernet_ip.",
                   .long_mailbox = 38,
                   .analog_high_byte_first = true,
                   .inverted_flags = true};
  base::Endpoint listen{"0.0.0.0", 44818};
  std::uint16_t io_port = standard_io_port;
  unsigned max_clients = 64;
  base::WriteAccess allow_write;

  static Options read(const base::JsonField& section);
};

/// The electronic data sheet of a gateway with these options and this many circuits.
std::string make_eds(const Options& options, std::size_t circuits);

}  // namespace asigw::enip

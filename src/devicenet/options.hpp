#pragma once

#include <array>

#include "cip/options.hpp"

namespace asigw::devicenet {

/// By the codes that the DeviceNet object has for them.
inline constexpr std::array<unsigned, 3> bit_rates = {125'000, 250'000, 500'000};

struct Options {
  enum class Driver : std::uint8_t { slcan, socketcan };

  cip::Options cip{.network = "DeviceNet",
                   .settings = "devicenet.",
                   .identity = {.product_code = 2},
                   .unknown_object = cip::Status::no_such_object};
  Driver driver = Driver::slcan;
  std::string device;
  unsigned serial_baud = 115'200;
  // Both hold until a host stores another value.
  unsigned mac_id = 63;
  unsigned rate_code = 0;

  static Options read(const base::JsonField& section);
};

/// The input assembly of the factory state. Its partner is the output assembly.
inline unsigned factory_inputs(std::size_t circuits) { return circuits == 1 ? 100 : 118; }

/// The electronic data sheet of a gateway with these options and this many circuits.
std::string make_eds(const Options& options, std::size_t circuits);

}  // namespace asigw::devicenet

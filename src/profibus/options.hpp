#pragma once

#include <array>
#include <string>

#include "base/json_field.hpp"
#include "hal/serial_port.hpp"
#include "mailbox/trigger.hpp"
#include "profibus/types.hpp"

namespace asigw::profibus {

enum class Driver : std::uint8_t { uart, spc3, vpc3 };
enum class Generation : std::uint8_t { v3, v1999 };

inline constexpr std::array<unsigned, 5> uart_rates = {9600, 19'200, 45'450, 93'750, 187'500};
/// How long the UART link may take to answer. No GSD file of any release has a longer MaxTsdr.
inline constexpr Time uart_answer_limit = std::chrono::milliseconds(20);

/// The longest telegrams of each kind. On a chip they all share 1472 bytes.
struct Limits {
  Sizes data;
  std::size_t parameters = 0;  ///< with the seven standard bytes
  std::size_t configuration = 32;
  std::size_t diagnosis = 0;  ///< with the six standard bytes
  std::size_t record = 0;     ///< the data of a DP-V1 read or write; 0 without DP-V1
};

/// The "profibus" section of the configuration.
struct Options {
  static Options read(const base::JsonField& section);
  static std::uint16_t usual_ident(Generation layout) {
    return layout == Generation::v3 ? 0x1745 : 0x1742;
  }

  Limits limits() const;
  bool on_chip() const { return driver != Driver::uart; }

  Driver driver = Driver::uart;
  std::string device;
  Generation layout = Generation::v3;
  std::uint8_t address = 3;
  std::uint16_t ident = usual_ident(layout);
  /// For a master that has switched the DP watchdog off. Zero leaves its outputs on for ever.
  Time fallback_watchdog = std::chrono::seconds(5);
  mailbox::Trigger mailbox_trigger = mailbox::Trigger::change;

  // I&M0.
  std::uint16_t vendor_id = 0;
  std::string order_id = "asigw";
  std::string serial_number;

  // The UART.
  unsigned baud = 19'200;
  hal::Rs485 rs485 = hal::Rs485::leave_alone;

  // The chip.
  bool spi = false;
  std::uint32_t spi_hz = 4'000'000;
  std::uint8_t spi_mode = 0;
  Time poll_interval = std::chrono::milliseconds(1);
  std::uint16_t watchdog_frames = 2000;
  std::size_t input_bytes = 0;  ///< 0 gives inputs and outputs equal shares of the memory
};

}  // namespace asigw::profibus

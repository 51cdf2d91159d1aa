#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "hal/locked_device.hpp"

namespace asigw::hal {

enum class Parity : std::uint8_t { none, even };

/// How the kernel switches an RS-485 transceiver's driver with RTS.
enum class Rs485 : std::uint8_t { leave_alone, rts_high_to_send, rts_low_to_send };

struct SerialSettings {
  unsigned baud = 115'200;  ///< any rate that the UART can make, to within 2 %
  Parity parity = Parity::none;
  Rs485 rs485 = Rs485::leave_alone;
};

/// A tty or pty in raw mode with 8 data bits and 1 stop bit. It never blocks, and no other process
/// that locks the device can have it meanwhile. A character with a parity error is dropped.
///
/// Failures throw a std::runtime_error that names the device and the cause. It is an Absent if the
/// device cannot be opened.
class SerialPort {
 public:
  SerialPort(std::string path, const SerialSettings& settings);
  SerialPort(const SerialPort&) = delete;
  SerialPort& operator=(const SerialPort&) = delete;
  /// What has not been sent is dropped, since the kernel would wait 30 s for it.
  ~SerialPort();

  /// To wait on. It stays this object's.
  int descriptor() const { return device_.descriptor(); }

  /// Both return how many bytes were moved, which may be 0. They throw if the device has gone.
  std::size_t read(std::span<std::uint8_t> buffer);
  std::size_t write(std::span<const std::uint8_t> bytes);
  /// Gives what has been written up to 2 ms to reach the device. For last words.
  void drain();

 private:
  void set_format(const SerialSettings& settings);
  void check_rate(unsigned wanted, unsigned made) const;
  void set_direction_control(Rs485 mode);

  LockedDevice device_;
  bool drained_ = false;
  bool usb_ = false;
  bool pty_ = false;  ///< it has no rate, no parity and no direction
};

}  // namespace asigw::hal

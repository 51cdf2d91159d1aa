#pragma once

#include <string>

#include "hal/can_link.hpp"
#include "hal/serial_port.hpp"
#include "hal/slcan_opening.hpp"

namespace asigw::hal {

/// A CAN adapter that speaks the slcan text protocol on a tty or pty.
class Slcan final : public CanLink {
 public:
  /// `bit_rate` is that of the bus: 125000, 250000 or 500000.
  Slcan(const std::string& path, unsigned bit_rate, unsigned serial_baud);
  ~Slcan() override;

  int descriptor() const override { return port_.descriptor(); }
  bool receive(CanListener& listener) override;
  Status tend(asi::Time now) override;

 private:
  std::size_t transmit(std::span<const CanFrame> frames) override;
  bool holds_back() const override { return !output_.empty(); }
  void take_line(char end, CanListener& listener);
  void write_out();

  SerialPort port_;
  SlcanOpening opening_;
  std::string line_;    ///< what has come since the last end of a line
  std::string output_;  ///< what the port has not taken yet
};

}  // namespace asigw::hal

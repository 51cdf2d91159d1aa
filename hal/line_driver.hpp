#pragma once

#include <cstdint>
#include <string>

#include "asi/line.hpp"
#include "asigw/register_window.hpp"
#include "hal/line_registers.hpp"

namespace asigw::hal {

/// Drives one line of a core through its registers. It is the only line driver: the FPGA and the
/// simulator differ in the window alone.
///
/// A core that is absent, foreign or stuck shows as `LineStatus::failure`, and is tried again once
/// a second. Until then the other calls do nothing.
class LineDriver final : public asi::Line {
 public:
  static constexpr asi::Time default_watchdog = std::chrono::milliseconds(reg::watchdog_default_ms);

  /// `channel` counts from 0.
  LineDriver(RegisterWindow& window, unsigned channel, asi::Time watchdog = default_watchdog);

  asi::LineStatus poll(asi::Time now) override;
  std::optional<asi::Result> next_result() override;
  void start() override;
  void stop() override;
  void set_entry(asi::SlaveAddress address, const asi::TableEntry& entry) override;
  void enqueue(const asi::QueuedCall& call) override;
  void set_send_pause(asi::Time pause) override;

 private:
  std::string attach();
  bool stalled(const asi::LineStatus& status, asi::Time now);
  reg::Word read(reg::Word offset);
  void write(reg::Word offset, reg::Word value);

  RegisterWindow& window_;
  unsigned channel_;
  asi::Time watchdog_;

  bool attached_ = false;
  std::string failure_;
  asi::Time next_attach_ = asi::Time::min();

  std::uint16_t head_ = 0;
  std::uint16_t tail_ = 0;

  bool started_ = false;
  bool ring_valid_ = false;  ///< what the ring holds is of the last start
  bool has_stalled_ = false;
  std::uint32_t cycles_ = 0;
  asi::Time last_poll_{};
  asi::Time without_progress_{};
};

}  // namespace asigw::hal

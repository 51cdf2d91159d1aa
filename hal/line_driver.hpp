#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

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

  /// `channel` counts from 0. `time_out` is the response time-out, which is held to the range from
  /// `reg::time_out_min_us` to `reg::time_out_max_us`. Without one, the core uses its own.
  LineDriver(RegisterWindow& window, unsigned channel, asi::Time watchdog = default_watchdog,
             std::optional<asi::Time> time_out = {});

  /// What the core could not do as asked at the last start, or empty. The line runs all the same.
  /// The text is static.
  std::string_view warning() const { return warning_; }

  asi::LineStatus poll(asi::Time now) override;
  std::optional<asi::Result> next_result() override;
  void start() override;
  void stop() override;
  void set_entry(asi::SlaveAddress address, const asi::TableEntry& entry) override;
  void enqueue(const asi::QueuedCall& call) override;
  void set_send_pause(asi::Time pause) override;

 private:
  std::string attach();
  void write_time_out();
  bool stalled(const asi::LineStatus& status, asi::Time now);
  reg::Word read(reg::Word offset);
  void write(reg::Word offset, reg::Word value);

  RegisterWindow& window_;
  unsigned channel_;
  asi::Time watchdog_;
  std::optional<asi::Time> time_out_;

  bool attached_ = false;
  std::string failure_;
  std::string_view warning_;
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

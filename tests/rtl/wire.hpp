#pragma once

#include <functional>
#include <map>

#include "rtl/waveform.hpp"
#include "rtl/wire_monitor.hpp"
#include "sim/cable.hpp"

namespace asigw::test {

/// What is beyond one line's pins: the transceiver, and the slaves of a `sim::Cable`, which learn
/// of a request only by sampling the transmit pin. Levels are as on the cable, where idle is high.
class Wire {
 public:
  explicit Wire(Nanoseconds clock_period) : monitor(clock_period) {}

  sim::Cable cable;
  WireMonitor monitor;

  /// From the end of a request to the start of its response. The cable's delay comes on top.
  Nanoseconds master_pause = std::chrono::microseconds(16);
  /// The transceiver shows each request on its receive pin, this much later.
  Nanoseconds echo_delay = std::chrono::microseconds(5);
  /// If set, it answers every request in place of the slaves. Times count from the request's end.
  std::function<Waveform()> responder;

  void transmit_pin_changed(Nanoseconds now, bool high);
  /// Must be called when `next_event` has come.
  void advance(Nanoseconds now);
  Nanoseconds next_event() const;

  bool receive_pin() const { return pulling_low_ == 0; }
  bool collision_pin() const { return collision_; }

 private:
  enum class Event : std::uint8_t {
    sample,
    echo_falls,
    echo_rises,
    slave_falls,
    slave_rises,
    collision,
    calm
  };

  void sample(Nanoseconds at);
  void answer(Nanoseconds request_end);
  void play(const Waveform& edges, Nanoseconds origin);

  std::multimap<Nanoseconds, Event> events_;
  bool transmit_pin_ = true;
  int samples_left_ = 0;
  std::uint16_t frame_ = 0;
  int pulling_low_ = 0;
  bool collision_ = false;
};

}  // namespace asigw::test

#include "rtl/wire.hpp"

#include <bitset>

namespace asigw::test {

using namespace std::chrono_literals;

void Wire::transmit_pin_changed(Nanoseconds now, bool high) {
  monitor.master_edge(now, high);
  transmit_pin_ = high;
  events_.emplace(now + echo_delay, high ? Event::echo_rises : Event::echo_falls);
  if (!high && samples_left_ == 0) {
    samples_left_ = asi::request_frame_bits;
    frame_ = 0;
    events_.emplace(now + 1500ns, Event::sample);
  }
}

Nanoseconds Wire::next_event() const {
  return events_.empty() ? Nanoseconds::max() : events_.begin()->first;
}

void Wire::advance(Nanoseconds now) {
  while (next_event() <= now) {
    const auto [at, event] = *events_.begin();
    events_.erase(events_.begin());
    switch (event) {
      case Event::sample: sample(at); break;
      case Event::slave_falls: monitor.slave_edge(at); [[fallthrough]];
      case Event::echo_falls: ++pulling_low_; break;
      case Event::slave_rises: monitor.slave_edge(at); [[fallthrough]];
      case Event::echo_rises: --pulling_low_; break;
      case Event::collision: collision_ = true; break;
      case Event::calm: collision_ = false; break;
    }
  }
  monitor.advance(now);
}

// The second half of a bit has the bit's value.
void Wire::sample(Nanoseconds at) {
  frame_ = static_cast<std::uint16_t>(frame_ << 1 | (transmit_pin_ ? 1 : 0));
  if (--samples_left_ > 0) {
    events_.emplace(at + 6us, Event::sample);
  } else {
    answer(at + 1500ns);
  }
}

void Wire::answer(Nanoseconds request_end) {
  if (responder) {
    play(responder(), request_end);
    return;
  }
  const Nanoseconds pause = master_pause + cable.wiring().delay;
  const auto respond = [&](unsigned frame) {
    play(manchester(std::bitset<asi::response_frame_bits>(frame).to_string(), pause), request_end);
  };
  const sim::Echo echo = cable.transmit(frame_, std::chrono::floor<asi::Time>(request_end));
  if (echo.speakers > 0) {
    respond(echo.frame);
  }
  if (echo.garbled) {
    // The cable does not say what the others sent. Any other valid frame does the same harm.
    respond(echo.frame ^ 0b0000110U);
  }
  if (echo.collision) {
    events_.emplace(request_end + pause + 3us, Event::collision);
    events_.emplace(request_end + pause + 42us, Event::calm);
  }
}

void Wire::play(const Waveform& edges, Nanoseconds origin) {
  for (std::size_t n = 0; n < edges.size(); ++n) {
    events_.emplace(origin + edges[n], n % 2 == 0 ? Event::slave_falls : Event::slave_rises);
  }
}

}  // namespace asigw::test

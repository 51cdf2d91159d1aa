#pragma once

#include <chrono>
#include <utility>

#include "gateway/host.hpp"
#include "gateway/pulse.hpp"

namespace asigw::net {

/// Tells how old the data is that is read from one descriptor which the loop watches: no older
/// than the last moment at which that was seen empty.
class Inlet {
 public:
  Inlet() = default;
  /// For a connection that may have had data since then, before it was accepted.
  explicit Inlet(asi::Time since) : since_(since), unread_(true) {}

  /// It may have data, which has arrived within the result.
  gateway::Arrival look(const gateway::Pulse& pulse, asi::Time now) {
    if (!std::exchange(unread_, true)) {
      since_ = std::max(since_, pulse.watched_until(now));
    }
    return {since_, now};
  }
  /// All that had arrived by `time` has been read. More may be waiting.
  void read_up_to(asi::Time time) { since_ = std::max(since_, time); }
  /// A read that began at `time` has left nothing.
  void emptied(asi::Time time) {
    read_up_to(time);
    unread_ = false;
  }

 private:
  asi::Time since_{};
  bool unread_ = false;
};

/// The arrival of a packet that has just been read within `window`, and has the kernel's time
/// stamp. That is on the wall clock, which can be set, so it counts only if it fits the window.
inline gateway::Arrival stamped(gateway::Arrival window,
                                std::chrono::system_clock::time_point stamp) {
  const asi::Time time = window.latest - std::chrono::duration_cast<asi::Time>(
                                             std::chrono::system_clock::now() - stamp);
  const bool fits = time >= window.earliest - gateway::Pulse::tolerance && time <= window.latest;
  return fits ? gateway::Arrival::at(time) : window;
}

}  // namespace asigw::net

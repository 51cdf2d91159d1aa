#pragma once

#include "asi/master.hpp"

namespace asigw::profibus {

/// A circuit that is on its way to normal operation when data exchange begins has found no slaves
/// yet, and so has a configuration error. That is no fault, and must not light the PLC's fault LED.
class StartUp {
 public:
  /// After this, a start that has not ended is a fault.
  static constexpr asi::Time limit = std::chrono::seconds(3);

  void begin(asi::Time now) { until_ = now + limit; }
  /// `held` is for a circuit that the layout itself keeps offline until it is ready.
  void follow(const asi::Master& master, asi::Time now, bool held = false) {
    if (now >= until_ || master.line_faults().power_failure || (master.settled() && !held)) {
      until_ = over;
    }
  }
  bool under_way() const { return until_ != over; }

 private:
  static constexpr asi::Time over = asi::Time::min();

  asi::Time until_ = over;
};

}  // namespace asigw::profibus

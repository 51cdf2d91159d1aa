#pragma once

#include <algorithm>

#include "asi/time.hpp"

namespace asigw::gateway {

/// Tells whether the loop has been running. While it has, it has seen each descriptor empty until
/// just now. After a stall, what it finds there may be as old as the stall.
class Pulse {
 public:
  /// A longer gap between two beats is a stall.
  static constexpr asi::Time tolerance = std::chrono::milliseconds(25);

  /// From a timer of the loop, at least every 10 ms.
  void beat(asi::Time now) {
    if (now > last_ + tolerance) {
      stalled_at_ = std::min(stalled_at_, last_);
      resumed_at_ = now;
      beats_ = 0;
    } else if (beats_ < 2) {
      ++beats_;
    } else if (now >= resumed_at_ + catching_up) {
      stalled_at_ = asi::never;
    }
    last_ = now;
  }

  /// The loop has noticed whatever came before this.
  asi::Time watched_until(asi::Time now) const {
    return std::min(stalled_at_, now > last_ + tolerance ? last_ : now);
  }

 private:
  /// By then each descriptor that became ready during the stall has had its turn.
  static constexpr asi::Time catching_up = std::chrono::milliseconds(10);

  asi::Time last_{};
  asi::Time stalled_at_ = asi::never;
  asi::Time resumed_at_{};
  int beats_ = 0;
};

}  // namespace asigw::gateway

#pragma once

#include "asi/time.hpp"
#include "store/event.hpp"

namespace asigw::daemon {

/// Holds a loop that has real-time priority to three fifths of its processor, whoever floods it.
/// The loop keeps its priority and takes short rests, so that its timers stay close to their times.
class Ration {
 public:
  /// It may work this much more than its share before it has to rest.
  static constexpr asi::Time burst = std::chrono::milliseconds(4);
  static constexpr asi::Time shortest_rest{100};
  static constexpr asi::Time longest_rest = std::chrono::milliseconds(5);

  /// `used` is the processor time of the loop's thread.
  Ration(asi::Time now, asi::Clock used, store::EventSink& events);

  /// After each piece of work: how long to rest, which is usually not at all.
  asi::Time rest(asi::Time now);

 private:
  asi::Clock used_;
  store::EventSink& events_;
  asi::Time counted_at_;
  asi::Time counted_use_;
  asi::Time credit_ = burst;
  asi::Time rested_at_ = asi::Time::min();
  asi::Time rested_{};  ///< since the last second without a rest
};

}  // namespace asigw::daemon

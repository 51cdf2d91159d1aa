#pragma once

#include <cstdint>
#include <map>
#include <tuple>

#include "asi/time.hpp"
#include "store/event.hpp"

namespace asigw::daemon {

/// Passes on `burst` events with the same name, circuit and slave in each `window`. The last of
/// those held back follows when the window ends, so the log still ends on the true state.
class RateLimit final : public store::EventSink {
 public:
  static constexpr int burst = 5;
  static constexpr asi::Time window = std::chrono::seconds(10);

  RateLimit(asi::Clock clock, store::EventSink& next) : clock_(std::move(clock)), next_(next) {}

  void report(store::Event event) override;
  /// Closes the windows that have ended by `now`. Call it about once a second.
  void flush(asi::Time now);

 private:
  /// Circuit, slave index or -1, and name.
  using Key = std::tuple<int, int, std::string_view>;
  struct Window {
    asi::Time end{};
    int count = 0;
    std::uint64_t order = 0;  ///< of its last event, among all events
    store::Event last;
  };

  asi::Clock clock_;
  store::EventSink& next_;
  std::map<Key, Window> windows_;
  std::uint64_t order_ = 0;
};

}  // namespace asigw::daemon

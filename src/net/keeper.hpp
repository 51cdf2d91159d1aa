#pragma once

#include <functional>
#include <stdexcept>
#include <string>

#include "net/alarm.hpp"

namespace asigw::net {

/// Keeps something open that may come late or go away. When that fails, it is closed, shown as
/// awaited, and tried again twice a second. A failure is a std::runtime_error.
class Keeper {
 public:
  struct Duty {
    gateway::Wait::Part part;
    std::string_view lost_event;
    std::string lost_text;  ///< the failure's own words follow it
    std::function<void()> open;
    /// Follows each failure, also one of `open`.
    std::function<void()> close;
    /// Optional: called each second while it is open, for what does not fail by itself.
    std::function<void()> check;
  };

  Keeper(gateway::Runtime& runtime, Duty duty);

  /// The first attempt. A failure that is not `Late` is a mistake which no waiting mends, and is
  /// passed on.
  template <typename Late = std::runtime_error>
  void start() {
    try {
      open();
    } catch (const Late& error) {
      fail(error.what());
    }
  }
  /// Does nothing unless it is open.
  template <typename Use>
  void use(Use action) {
    try {
      if (open_) {
        action();
      }
    } catch (const std::runtime_error& error) {
      fail(error.what());
    }
  }
  /// For a failure that was not thrown.
  void fail(const std::string& why);
  /// It has been closed for a reason of the owner's own, and is to be opened afresh.
  void renew();
  /// It is not opened again.
  void stop();

  bool is_open() const { return open_; }
  /// It is open, but of no use yet.
  void still_lacks(const std::string& why) { wait_.lacks(duty_.lost_event, duty_.lost_text + why); }
  /// Ends the wait. Opening does not, since a device may open and then fail at once, each time.
  void works() { wait_.ends(); }

 private:
  void open();
  void ring();

  gateway::Gateway& gateway_;
  Duty duty_;
  gateway::Wait& wait_;
  Alarm alarm_;
  bool open_ = false;
};

}  // namespace asigw::net

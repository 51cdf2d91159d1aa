#pragma once

#include "net/alarm.hpp"

namespace asigw::daemon {

/// Runs the model's own times: the loop's pulse, the leases and the store.
class Timekeeper {
 public:
  explicit Timekeeper(gateway::Runtime& runtime)
      : runtime_(runtime), alarm_(runtime, [this] { ring(); }) {}

  /// From a timer of the loop, at least every 10 ms.
  void beat(asi::Time now);

 private:
  void ring();

  gateway::Runtime& runtime_;
  net::Alarm alarm_;
  std::optional<asi::Time> heard_until_;
};

}  // namespace asigw::daemon

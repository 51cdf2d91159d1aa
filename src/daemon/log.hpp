#pragma once

#include <functional>

#include "daemon/config.hpp"
#include "daemon/worker.hpp"
#include "store/event.hpp"

namespace asigw::daemon {

/// Writes events to journald, with their fields, or to standard error. It has a thread of its
/// own, and drops events rather than wait for a reader that is stuck.
class Log final : public store::EventSink {
 public:
  explicit Log(const LogConfig& config);

  void report(store::Event event) override;

 private:
  store::Severity level_;
  std::function<void(const store::Event&)> write_;
  std::size_t dropped_ = 0;
  Worker worker_;
};

}  // namespace asigw::daemon

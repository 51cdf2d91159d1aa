#pragma once

#include <functional>
#include <memory>

#include "cip/object.hpp"

namespace asigw::cip {

/// Serves one request at a time on the device's objects, and logs each refusal.
class Exchange {
 public:
  /// `wake` is called when a request that had to wait has its result. That happens inside a
  /// command's completion, so it must not poll the gateway.
  Exchange(Device& device, std::function<void()> wake);

  /// Appends the answer's data to `out`. A request that has to wait has none.
  void run(Origin& origin, const Request& request, Writer& out);
  /// Does only what the request switches off, and says nothing. It is run in its turn later.
  void foresee(Origin& origin, const Request& request, gateway::Arrival arrival);
  /// Ends a request that has not got as far as an object.
  void refuse(const Origin& origin, Refusal refusal);

  /// It waits for the line or the disk.
  bool waiting() const { return pending_ != nullptr; }
  /// Its status is `ok` if the request has succeeded.
  const Refusal& result() const { return result_; }
  /// Gives up waiting. The command itself goes on.
  void abandon() {
    pending_ = nullptr;
    hang_up();
  }
  /// The host is not waiting any more, so the wait counts as its silence.
  void hang_up() { debt_.reset(); }

 private:
  friend struct Call;

  void dispatch(const Request& request, Call& call);
  asi::Completion defer(const Host& host, std::string_view action);
  void log(const Host& host, const std::string& request);

  Device& device_;
  std::function<void()> wake_;
  Refusal result_;
  bool dispatching_ = false;
  std::shared_ptr<Exchange*> pending_;  ///< completions hold it weakly
  std::optional<gateway::Leases::Debt> debt_;
};

}  // namespace asigw::cip

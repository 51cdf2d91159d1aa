#include "asi/off_keeper.hpp"

#include <utility>

namespace asigw::asi {
namespace {

/// A slave that has been unplugged never answers, so resets must not keep the host busy.
constexpr int resets_per_batch = 8;

}  // namespace

bool OffKeeper::may_switch_on(SlaveAddress address, Request call) const {
  // A safety monitor takes its outputs as its parameter.
  const Request off = off_calls_[address];
  return call != off && (call.is_data() || (call.is_parameter() && off.is_parameter()));
}

void OffKeeper::scheduled(SlaveAddress address, Request call) {
  if (may_switch_on(address, call)) {
    scheduled_.set(address);
  }
}

void OffKeeper::confirm(SlaveAddress address) {
  driving_.reset(address);
  suspected_.reset(address);
  if (reported_.has(address)) {
    reported_.reset(address);
    observer_.off_confirmed(address);
  }
}

void OffKeeper::on_result(const Result& result) {
  const SlaveAddress address = result.address;
  const bool ours = result.slot == Slot::management && in_flight_.has(address);
  if (result.slot == Slot::data && may_switch_on(address, result.request)) {
    // Answered or not: it may be the answer that was lost.
    driving_.set(address);
  } else if (result.ok() && unconfirmed().has(address) &&
             (result.request == off_calls_[address] ||
              result.request == call::command(address, Command::reset))) {
    confirm(address);
  } else if (ours && (driving_ - reported_).has(address)) {
    reported_.set(address);
    observer_.off_unconfirmed(address);
  }
  in_flight_.set(address, in_flight_.has(address) && !ours);
}

void OffKeeper::reset_slaves(SlaveList targets, bool stopped, Time now) {
  if (stopped || targets.empty()) {
    in_flight_ = {};
    if (std::exchange(resetting_, false) && !stopped) {
      line_.stop();
    }
  }
  if (stopped && !targets.empty()) {
    line_.start();
    forget_schedule();
    resetting_ = true;
  }
  if (!resetting_ || !in_flight_.empty() || now < next_batch_) {
    return;
  }
  next_batch_ = now + poll_interval;
  round_ = (round_ & targets).empty() ? targets : round_ & targets;
  while (!round_.empty() && in_flight_.size() < resets_per_batch) {
    const SlaveAddress address = round_.front();
    round_.reset(address);
    in_flight_.set(address);
    line_.enqueue({Slot::management, address, call::command(address, Command::reset), false});
  }
}

}  // namespace asigw::asi

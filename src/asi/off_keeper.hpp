#pragma once

#include "asi/line.hpp"
#include "asi/observer.hpp"
#include "asi/slave_list.hpp"

namespace asigw::asi {

/// Knows which slaves may have outputs on. A call can be lost, and a slave need not have a
/// watchdog, so a slave counts as off only once it has acknowledged its off call or a reset.
/// While the master is offline, this resets the others until they have.
class OffKeeper {
 public:
  OffKeeper(Line& line, Observer& observer) : line_(line), observer_(observer) {}

  /// Those that have been sent outputs since they last acknowledged being off.
  SlaveList driving() const { return driving_; }
  /// Those, and the ones that may obey what was not meant for them, or an earlier master.
  SlaveList unconfirmed() const { return driving_ | suspected_; }

  /// The slave is about to be polled. `off_call` is what switches it off.
  void expect(SlaveAddress address, Request off_call) { off_calls_[address] = off_call; }
  /// The line has been given this call for the slave.
  void scheduled(SlaveAddress address, Request call);
  void on_result(const Result& result);
  /// Some results may never be seen, so that any call that was scheduled may have been the last.
  void doubt_results() { driving_ |= scheduled_; }
  /// The line's table is empty again.
  void forget_schedule() { scheduled_ = {}; }
  void suspect(SlaveAddress address) { suspected_.set(address, !address.is_zero()); }
  /// A slave whose outputs are off has taken this address.
  void vouch_for(SlaveAddress address) { confirm(address); }

  /// For each poll while offline. Runs the line for as long as there are `targets`, with nothing
  /// but their resets. `stopped` is the line's state.
  void reset_slaves(SlaveList targets, bool stopped, Time now);
  /// It has started the line, and not yet stopped it.
  bool resetting() const { return resetting_; }

 private:
  bool may_switch_on(SlaveAddress address, Request call) const;
  void confirm(SlaveAddress address);

  Line& line_;
  Observer& observer_;
  PerSlave<Request> off_calls_;
  SlaveList scheduled_;
  SlaveList driving_;
  /// The broadcast reset at the start is not acknowledged, and 2.0 slaves do not know it.
  SlaveList suspected_ = SlaveList::operating();

  bool resetting_ = false;
  SlaveList round_;  ///< still to be reset before any is reset again
  SlaveList in_flight_;
  SlaveList reported_;
  Time next_batch_{};
};

}  // namespace asigw::asi

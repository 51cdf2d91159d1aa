#include "asi/switch_off.hpp"

namespace asigw::asi {

Operation::Step SwitchOff::start(OperationHost& host, SlaveAddress address) {
  address_ = address;
  const bool was_active = host.image().active.has(address);
  const Request off = host.off_call_for(address);
  host.withdraw(address);
  if (was_active) {
    return Operation::Call{address, off};
  }
  return host.off_keeper().unconfirmed().has(address) ? reset() : Outcome{};
}

Operation::Step SwitchOff::reset() {
  reset_sent_ = true;
  // The off call may have been a reset, whose answer was lost.
  return Operation::Call{address_, call::command(address_, Command::reset), cycles_after_reset};
}

Operation::Step SwitchOff::resume(const Result& result) {
  if (result.ok()) {
    return Outcome{};
  }
  if (!reset_sent_) {
    return reset();
  }
  return Outcome{Code::slave_not_detected, 0,
                 "the slave has not acknowledged that its outputs are off, and keeps its address"};
}

}  // namespace asigw::asi

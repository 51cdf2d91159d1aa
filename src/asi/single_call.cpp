#include "asi/single_call.hpp"

#include "asi/memory_write.hpp"
#include "asi/transfer/kind.hpp"

namespace asigw::asi {
namespace {

Outcome outcome_of(const Result& result) {
  return result.ok() ? Outcome{Code::ok, result.reply} : Outcome{Code::slave_not_detected};
}

}  // namespace

Operation::Step WriteParameter::start(OperationHost& host) {
  if (value_ > 0xF) {
    return Outcome{Code::out_of_range};
  }
  // A parameter call unlocks a slave, and at address 0 it would assign an address.
  if (!host.image().active.has(address_)) {
    return Outcome{Code::slave_not_detected};
  }
  const Profile& profile = host.image().profiles[address_];
  if (!takes_parameters(profile)) {
    return Outcome::refusal("an S-7.4 slave takes its parameters as a string");
  }
  if (host.controlled_monitors().has(address_)) {
    return Outcome::refusal("a safety monitor's parameter is its control bits, which are outputs");
  }
  return Call{address_, parameter_call(address_, profile, value_)};
}

Operation::Step WriteParameter::resume(OperationHost& host, const Result& result) {
  if (result.ok()) {
    host.note_parameter(address_, value_);
  }
  return outcome_of(result);
}

SlaveList ExecuteCommand::disturbs() const {
  const bool deletes = (info_ & ~side_bit) == 0 && address_.number() != 0;
  return deletes ? SlaveList{info_ == side_bit ? address_.sibling() : address_} : SlaveList{};
}

Operation::Step ExecuteCommand::start(OperationHost& host) {
  const Call next = command(address_, static_cast<Command>(info_));
  if (info_ > 0x1F || next.request == call::enter_programming_mode ||
      next.request == call::broadcast_reset) {
    return Outcome{Code::out_of_range};
  }
  if (const SlaveList leaving = disturbs(); !leaving.empty()) {
    return execute_once_off(off_.emplace().start(host, leaving.front()));
  }
  if (address_.is_zero() && info_ < 0x10) {
    // This writes ID1, and a second write must not follow at once.
    host.spare(address_zero, host.now() + MemoryWrite::blind_wait);
    return Call{next.address, next.request, 1};
  }
  return next;
}

Operation::Step ExecuteCommand::execute_once_off(const Step& step) {
  if (!succeeded(step)) {
    return step;
  }
  off_.reset();
  // The off call may have been a reset.
  return Call{address_, call::command(address_, static_cast<Command>(info_)), cycles_after_reset};
}

Operation::Step ExecuteCommand::resume(OperationHost& /*host*/, const Result& result) {
  return off_ ? execute_once_off(off_->resume(result)) : outcome_of(result);
}

}  // namespace asigw::asi

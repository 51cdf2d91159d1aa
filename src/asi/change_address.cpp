#include "asi/change_address.hpp"

#include "asi/transfer/kind.hpp"

namespace asigw::asi {

using Step = Operation::Step;

Step ChangeAddress::then(State state, Call call) {
  state_ = state;
  return call;
}

Step ChangeAddress::start(OperationHost& /*host*/) {
  return then(&ChangeAddress::source_read, command(source_, Command::read_id));
}

Step ChangeAddress::resume(OperationHost& host, const Result& result) {
  return (this->*state_)(host, result);
}

Step ChangeAddress::source_read(OperationHost& host, const Result& result) {
  if (result.collision) {
    return Outcome{Code::failed};
  }
  if (!result.ok()) {
    return Outcome{Code::slave_not_detected};
  }
  extended_ = Profile{.id = result.reply}.extended();
  if (source_.is_zero()) {
    return probe_target(host);
  }
  return then(&ChangeAddress::zero_probed, command(address_zero, Command::read_id));
}

Step ChangeAddress::zero_probed(OperationHost& host, const Result& result) {
  return result.heard() ? Outcome{Code::slave_at_zero} : probe_target(host);
}

Step ChangeAddress::probe_target(OperationHost& host) {
  if (target_.is_b() && !extended_) {
    return Outcome{Code::set_error};
  }
  if (target_.is_zero()) {
    return leave_source(host);
  }
  return then(&ChangeAddress::target_probed, command(target_, Command::read_id));
}

Step ChangeAddress::target_probed(OperationHost& /*host*/, const Result& result) {
  if (result.heard()) {
    return Outcome{Code::target_in_use};
  }
  return then(&ChangeAddress::sibling_probed, command(target_.sibling(), Command::read_id));
}

Step ChangeAddress::sibling_probed(OperationHost& host, const Result& result) {
  // Only two A/B slaves can share a number.
  const bool can_share = extended_ && result.ok() && Profile{.id = result.reply}.extended();
  return result.heard() && !can_share ? Outcome{Code::target_in_use} : leave_source(host);
}

Step ChangeAddress::leave_source(OperationHost& host) {
  if (source_.is_zero()) {
    host.withdraw(source_);
    return select_side();
  }
  state_ = &ChangeAddress::switching_off;
  return delete_once_off(off_.start(host, source_));
}

Step ChangeAddress::switching_off(OperationHost& /*host*/, const Result& result) {
  return delete_once_off(off_.resume(result));
}

Step ChangeAddress::delete_once_off(const Step& step) {
  if (!succeeded(step)) {
    return step;
  }
  // The off call may have been a reset.
  return then(&ChangeAddress::deleted,
              {source_, call::command(source_, Command::delete_address), cycles_after_reset});
}

Step ChangeAddress::deleted(OperationHost& /*host*/, const Result& /*result*/) {
  // The answer may be lost after the slave has obeyed, so only its arrival counts.
  return then(&ChangeAddress::arrival_probed, command(address_zero, Command::read_id));
}

Step ChangeAddress::arrival_probed(OperationHost& /*host*/, const Result& result) {
  return result.ok() && !result.collision ? select_side() : Outcome{Code::delete_error};
}

Step ChangeAddress::select_side() {
  if (!extended_) {
    return assign();
  }
  return then(&ChangeAddress::id1_read, command(address_zero, Command::read_id1));
}

Step ChangeAddress::id1_read(OperationHost& /*host*/, const Result& result) {
  if (!result.ok()) {
    return Outcome{Code::id1_read_error};
  }
  if (((result.reply & select_bit) != 0) == target_.is_b()) {
    return assign();
  }
  state_ = &ChangeAddress::writing_id1;
  return id1_.emplace(static_cast<std::uint8_t>(result.reply ^ select_bit)).write();
}

Step ChangeAddress::writing_id1(OperationHost& host, const Result& result) {
  const Step step = id1_->resume(host, result);
  return succeeded(step) ? assign() : step;
}

Step ChangeAddress::assign() {
  // Address 0 is assigned like any other: deleting alone is undone by the next reset.
  return then(&ChangeAddress::assigned, {address_zero, call::assign_address(target_)});
}

Step ChangeAddress::assigned(OperationHost& /*host*/, const Result& /*result*/) {
  return then(&ChangeAddress::target_read, command(target_, Command::read_id));
}

Step ChangeAddress::target_read(OperationHost& host, const Result& result) {
  if (!result.ok()) {
    return Outcome{Code::set_error};
  }
  // A reset now would cost the slave an address that it has not stored yet.
  host.off_keeper().vouch_for(target_);
  return then(&ChangeAddress::status_read, command(target_, Command::read_status));
}

Step ChangeAddress::status_read(OperationHost& /*host*/, const Result& result) {
  switch (store_.on_status(result)) {
    case StoreWatch::State::storing: return command(target_, Command::read_status);
    case StoreWatch::State::failed: return Outcome{Code::address_temporary};
    case StoreWatch::State::stored: break;
  }
  return Outcome{Code::ok};
}

}  // namespace asigw::asi

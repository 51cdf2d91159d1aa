#include "asi/change_address.hpp"

#include "asi/transfer/kind.hpp"

namespace asigw::asi {

using Step = Operation::Step;

Step ChangeAddress::then(State state, Call call) {
  state_ = state;
  return call;
}

Step ChangeAddress::start(OperationHost& host) {
  state_ = &ChangeAddress::mending;
  return source_.is_zero() ? mend_.start(host) : read_source();
}

Step ChangeAddress::resume(OperationHost& host, const Result& result) {
  Step step = (this->*state_)(host, result);
  const auto* const outcome = std::get_if<Outcome>(&step);
  if (outcome == nullptr || outcome->ok() || places_.empty() || find_) {
    return step;
  }
  state_ = &ChangeAddress::finding;
  return find_.emplace(*outcome, places_, io_).start(host);
}

Operation::Remains ChangeAddress::interrupt() {
  if (places_.empty()) {
    return {};
  }
  const Outcome failure =
      Outcome::refusal("the circuit went offline while slave " + source_.to_string() +
                       " was being moved to " + target_.to_string());
  return FindSlave(failure, places_, io_).interrupt();
}

Step ChangeAddress::mending(OperationHost& host, const Result& result) {
  const Step step = mend_.resume(host, result);
  if ((result.reply & status::memory_error) != 0) {
    places_ = {address_zero};
  }
  return succeeded(step) ? read_source() : step;
}

Step ChangeAddress::read_source() {
  places_.clear();
  return then(&ChangeAddress::source_found, command(source_, Command::read_io));
}

Step ChangeAddress::source_found(OperationHost& /*host*/, const Result& result) {
  if (several_answered(result)) {
    return two_slaves_at(source_);
  }
  io_ = result.ok() ? result.reply : 0xF;
  return then(&ChangeAddress::source_read, command(source_, Command::read_id));
}

Step ChangeAddress::source_read(OperationHost& host, const Result& result) {
  if (several_answered(result)) {
    return two_slaves_at(source_);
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
    places_ = {target_, address_zero};
    return select_side(host);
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
  places_ = {source_, target_, address_zero};
  // The off call may have been a reset.
  return then(&ChangeAddress::deleted,
              {source_, call::command(source_, Command::delete_address), cycles_after_reset});
}

Step ChangeAddress::deleted(OperationHost& /*host*/, const Result& /*result*/) {
  // The answer may be lost after the slave has obeyed, so only its arrival counts.
  return then(&ChangeAddress::arrival_probed, command(address_zero, Command::read_id));
}

Step ChangeAddress::arrival_probed(OperationHost& host, const Result& result) {
  return result.ok() && !result.collision ? select_side(host) : Outcome{Code::delete_error};
}

Step ChangeAddress::select_side(OperationHost& host) {
  if (!extended_) {
    return assign(host);
  }
  return then(&ChangeAddress::id1_read, command(address_zero, Command::read_id1));
}

Step ChangeAddress::id1_read(OperationHost& host, const Result& result) {
  if (!result.ok()) {
    return Outcome{Code::id1_read_error};
  }
  if (((result.reply & select_bit) != 0) == target_.is_b()) {
    return assign(host);
  }
  id1_.emplace(static_cast<std::uint8_t>(result.reply ^ select_bit));
  if (source_.is_zero()) {
    return write_id1();
  }
  // Its old number is still stored, so a power failure after the next write brings it back on the
  // other side of that. If that is another slave's place, it stores address 0 first.
  const SlaveAddress beside = source_.sibling();
  const Image& image = host.image();
  if ((image.detected | image.joining | image.collisions | host.projection().projected)
          .has(beside)) {
    state_ = &ChangeAddress::parking;
    return write_.address(host, address_zero);
  }
  places_.insert(places_.begin() + 1, beside);
  return write_id1();
}

Step ChangeAddress::parking(OperationHost& host, const Result& result) {
  const Step step = write_.resume(host, result);
  return succeeded(step) ? write_id1() : step;
}

Step ChangeAddress::write_id1() {
  state_ = &ChangeAddress::writing_id1;
  return id1_->write();
}

Step ChangeAddress::writing_id1(OperationHost& host, const Result& result) {
  const Step step = id1_->resume(host, result);
  return succeeded(step)
             ? then(&ChangeAddress::zero_probed_again, command(address_zero, Command::read_io))
             : step;
}

/// The writes have taken long enough for somebody to plug a new slave in.
Step ChangeAddress::zero_probed_again(OperationHost& host, const Result& result) {
  if (several_answered(result)) {
    return two_slaves_at(address_zero);
  }
  return result.ok() && result.reply == io_ ? assign(host) : Outcome{Code::slave_not_detected};
}

Step ChangeAddress::assign(OperationHost& host) {
  // Address 0 is assigned like any other: deleting alone is undone by the next reset.
  state_ = &ChangeAddress::assigning;
  return write_.address(host, target_);
}

Step ChangeAddress::assigning(OperationHost& host, const Result& result) {
  return write_.resume(host, result);
}

Step ChangeAddress::finding(OperationHost& host, const Result& result) {
  return find_->resume(host, result);
}

}  // namespace asigw::asi

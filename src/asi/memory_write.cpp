#include "asi/memory_write.hpp"

namespace asigw::asi {

Operation::Step MemoryWrite::address(OperationHost& host, SlaveAddress target) {
  *this = {};
  write_ = call::assign_address(target);
  target_ = target;
  return write(host);
}

Operation::Step MemoryWrite::id1(OperationHost& host, std::uint8_t value, std::uint8_t status) {
  *this = {};
  write_ = call::write_id1(value);
  s0_tells_ = (status & status::not_stored) == 0;
  return write(host);
}

Operation::Step MemoryWrite::write(OperationHost& host) {
  ++attempts_;
  host.spare(target_, host.now() + limit);
  // Only the answer may be lost, so it is not repeated at once.
  return Operation::Call{address_zero, write_, 1};
}

Operation::Step MemoryWrite::ask(const OperationHost& host) {
  asked_at_ = host.now();
  return Operation::Call{target_, call::command(target_, Command::read_status)};
}

/// Goes by when the status was asked for: the host may have been late to fetch it.
bool MemoryWrite::may_be_running(const Result& status) const {
  if (status.ok() && (status.reply & status::not_stored) == 0) {
    return false;
  }
  const bool end_shows = s0_tells_ || !status.ok() || (status.reply & status::memory_error) != 0;
  return asked_at_ - written_at_ < (taken_ && end_shows ? limit : blind_wait);
}

Operation::Step MemoryWrite::resume(OperationHost& host, const Result& result) {
  if (result.request == write_) {
    taken_ = result.ok();
    written_at_ = host.now();
    return ask(host);
  }
  if (result.ok() && !target_.is_zero()) {
    taken_ = true;
    host.off_keeper().vouch_for(target_);
  }
  if (may_be_running(result)) {
    return ask(host);
  }
  if (!taken_ && attempts_ < 3) {
    return write(host);
  }
  host.spare(target_, {});
  if (!taken_) {
    return Outcome{Code::set_error};
  }
  const unsigned bad = status::memory_error | (s0_tells_ ? status::not_stored : 0);
  if (result.ok() && (result.reply & bad) == 0) {
    return Outcome{};
  }
  const std::string what = write_.control ? "ID1" : "its new address";
  return Outcome{write_.control ? Code::id1_temporary : Code::address_temporary, 0,
                 "the slave has not confirmed in time that it has stored " + what};
}

Operation::Step MendMemory::start(OperationHost& host) {
  began_at_ = host.now();
  return command(address_zero, Command::read_status);
}

Operation::Step MendMemory::resume(OperationHost& host, const Result& result) {
  switch (state_) {
    case State::watching:
      if (!result.ok() || result.collision || (result.reply & status::memory_error) == 0) {
        return Outcome{};
      }
      // Somebody else's write may still be running.
      if (host.now() - began_at_ < MemoryWrite::blind_wait) {
        return command(address_zero, Command::read_status);
      }
      state_ = State::writing;
      return write_.address(host, address_zero);
    case State::writing:
      if (Step step = write_.resume(host, result); !succeeded(step)) {
        return step;
      }
      // It reads its codes only when it starts.
      state_ = State::resetting;
      return Call{address_zero, call::command(address_zero, Command::reset), cycles_after_reset};
    case State::resetting:
      state_ = State::waking;
      return Call{address_zero, call::command(address_zero, Command::read_io), cycles_after_reset};
    case State::waking: break;
  }
  return Outcome{};
}

}  // namespace asigw::asi

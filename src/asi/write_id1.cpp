#include "asi/write_id1.hpp"

namespace asigw::asi {

Operation::Step WriteId1::start(OperationHost& /*host*/) {
  if (value_ > 0xF) {
    return Outcome{Code::out_of_range};
  }
  return command(address_zero, Command::read_io);
}

Operation::Step WriteId1::write() {
  state_ = State::asking;
  return command(address_zero, Command::read_status);
}

Operation::Step WriteId1::resume(OperationHost& host, const Result& result) {
  switch (state_) {
    case State::finding:
      if (several_answered(result)) {
        return two_slaves_at(address_zero);
      }
      return result.ok() ? write() : Outcome{Code::slave_not_detected};
    case State::asking:
      if (!result.ok()) {
        return Outcome{Code::slave_not_detected};
      }
      state_ = State::writing;
      return write_.id1(host, value_, result.reply);
    case State::writing:
      if (Step step = write_.resume(host, result); !succeeded(step)) {
        return step;
      }
      state_ = State::reading_back;
      return command(address_zero, Command::read_id1);
    case State::reading_back: break;
  }
  if (!result.ok()) {
    return Outcome{Code::id1_read_error};
  }
  return Outcome{result.reply == value_ ? Code::ok : Code::set_error};
}

}  // namespace asigw::asi

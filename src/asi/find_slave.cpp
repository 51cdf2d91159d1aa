#include "asi/find_slave.hpp"

#include <utility>

namespace asigw::asi {

FindSlave::FindSlave(Outcome failure, const std::vector<SlaveAddress>& places, std::uint8_t io,
                     Time patience)
    : failure_(std::move(failure)), io_(io), patience_(patience) {
  SlaveList listed;
  for (const SlaveAddress place : places) {
    if (!listed.has(place)) {
      listed.set(place);
      places_.push_back(place);
    }
  }
}

std::string FindSlave::places() const {
  std::string text;
  for (const SlaveAddress place : places_) {
    if (!text.empty()) {
      text += place == places_.back() ? " or " : ", ";
    }
    text += place.to_string();
  }
  return text;
}

Outcome FindSlave::with(const std::string& whereabouts) const {
  return {failure_.code, 0, failure_.text() + "; " + whereabouts};
}

Operation::Step FindSlave::look() const {
  const SlaveAddress place = places_.at(next_);
  return Call{place, call::command(place, Command::read_io), cycles_after_reset};
}

Operation::Step FindSlave::start(OperationHost& host) {
  give_up_at_ = host.now() + patience_;
  return look();
}

Operation::Step FindSlave::resume(OperationHost& host, const Result& result) {
  if (several_answered(result)) {
    return with("it seems to share address " + result.address.to_string() + " with another slave");
  }
  // A chip whose write was cut short gives F.
  if (result.ok() && (result.reply == io_ || result.reply == 0xF || io_ == 0xF)) {
    return with("it is now at address " + result.address.to_string());
  }
  next_ = (next_ + 1) % places_.size();
  if (next_ == 0 && host.now() >= give_up_at_) {
    return with("it does not answer at " + places());
  }
  return look();
}

Operation::Remains FindSlave::interrupt() {
  // When the power returns, a slave may take a second to start.
  return {
      with("it may be at " + places() + ", and the log will say where once the circuit is back"),
      std::make_unique<FindSlave>(failure_, places_, io_, std::chrono::seconds(1))};
}

}  // namespace asigw::asi

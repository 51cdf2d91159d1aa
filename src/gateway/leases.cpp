#include "gateway/leases.hpp"

#include <algorithm>

namespace asigw::gateway {

Leases::Debt::Debt(Leases& leases, Arrival request) : leases_(leases), request_(request) {
  ++leases_.debts_;
  leases_.owed_until_ = std::max(leases_.owed_until_, request.earliest + max_owed_time);
  leases_.pass_on_excuses();
}

Leases::Debt::~Debt() {
  if (--leases_.debts_ == 0) {
    leases_.owed_until_ = asi::Time::min();
    leases_.pass_on_excuses();
  }
}

bool Leases::any() const {
  return std::ranges::any_of(leases_, [](const Lease& lease) { return static_cast<bool>(lease); });
}

bool Leases::lapsed() const { return std::ranges::any_of(leases_, &Lease::lapsed); }

asi::Time Leases::deadline() const {
  return std::ranges::min_element(leases_, {}, &Lease::deadline)->deadline();
}

bool Leases::claim(Circuit& circuit) {
  Lease& lease = of(circuit);
  if (!lease && circuit.ownership().open_to(host_)) {
    lease = circuit.claim(host_, limit_, silence_);
    pass_on_excuses();
  }
  return static_cast<bool>(lease);
}

Outputs Leases::write(Circuit& circuit, Arrival arrival, Lease::Turn turn) {
  // First, so that a host which comes back too late begins with its outputs off.
  of(circuit).heard(arrival);
  claim(circuit);
  return of(circuit).write(arrival, turn);
}

void Leases::excuse_until(asi::Time time) {
  excused_until_ = time;
  pass_on_excuses();
}

void Leases::set_limit(asi::Time limit, std::string_view silence) {
  silence_ = silence;
  limit_ = limit;
  for (Lease& lease : leases_) {
    lease.set_limit(limit, silence);
  }
}

void Leases::pass_on_excuses() {
  for (Lease& lease : leases_) {
    lease.excuse_until(std::max(excused_until_, owed_until_));
  }
}

void Leases::heard(Arrival arrival) {
  for (Lease& lease : leases_) {
    lease.heard(arrival);
  }
}

void Leases::answered(Arrival request) {
  for (Lease& lease : leases_) {
    lease.answered(request);
  }
}

void Leases::switch_off(std::string_view why) {
  for (Lease& lease : leases_) {
    lease.switch_off(why);
  }
}

void Leases::end(std::string_view why) {
  for (Lease& lease : leases_) {
    lease.end(why);
  }
}

void Leases::abandon() {
  for (Lease& lease : leases_) {
    lease.abandon();
  }
}

}  // namespace asigw::gateway

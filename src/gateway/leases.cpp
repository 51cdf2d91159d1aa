#include "gateway/leases.hpp"

#include <algorithm>
#include <utility>

namespace asigw::gateway {

Leases::Debt::Debt(Leases& leases, Arrival request)
    : leases_(leases), request_(request), next_(std::exchange(leases.debts_, this)) {
  leases_.pass_on_excuses();
}

Leases::Debt::~Debt() {
  Debt** link = &leases_.debts_;
  while (*link != this) {
    link = &(*link)->next_;
  }
  *link = next_;
  leases_.pass_on_excuses();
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

void Leases::set_limit(TimeLimit limit, std::string_view silence) {
  silence_ = silence;
  limit_ = limit;
  for (Lease& lease : leases_) {
    lease.set_limit(limit, silence);
  }
}

void Leases::pass_on_excuses() {
  asi::Time until = excused_until_;
  for (const Debt* debt = debts_; debt != nullptr; debt = debt->next_) {
    until = std::max(until, debt->request_.earliest + max_owed_time);
  }
  for (Lease& lease : leases_) {
    lease.excuse_until(until);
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

#include "gateway/ownership.hpp"

#include <algorithm>
#include <utility>

namespace asigw::gateway {

Ownership::~Ownership() {
  for (const auto& grant : grants_) {
    grant->ownership = nullptr;
  }
}

bool Ownership::held_by(const HostId& host) const {
  return std::ranges::find(owners_, host) != owners_.end();
}

asi::Time Ownership::next_deadline() const {
  asi::Time next = asi::never;
  for (const auto& grant : grants_) {
    next = std::min(next, grant->deadline());
  }
  return next;
}

std::shared_ptr<Grant> Ownership::add(const HostId& host, TimeLimit limit,
                                      std::string_view silence) {
  auto grant = std::make_shared<Grant>(Grant{this, host, limit, silence});
  grant->due = limit.length() == asi::never ? asi::never : clock_() + limit.length();
  return grants_.emplace_back(std::move(grant));
}

Lease Ownership::claim(const HostId& host, TimeLimit limit, std::string_view silence) {
  if (!open_to(host)) {
    return {};
  }
  if (abandoned_by_ && abandoned_by_->front_end != host.front_end) {
    clear_abandoned(abandoned_by_->front_end, "another kind of host has taken over");
  }
  const auto grant = add(host, limit, silence);
  // What has been abandoned goes off with it at the latest.
  grant->driving = abandoned_by_.has_value();
  if (abandoned_by_ == host) {
    grant->cover = std::exchange(abandoned_, {});
    abandoned_by_.reset();
  }
  if (!held_by(host)) {
    owners_.push_back(host);
    reporter_.report(store::Severity::info, "outputs_claimed",
                     host.to_string() + " writes the outputs");
  }
  return Lease(grant);
}

Lease Ownership::claim_for_program(const HostId& program, const asi::OutputMask& outputs,
                                   asi::Time limit) {
  reserve(outputs);
  const auto grant = add(program, limit, {});
  grant->program = true;
  return Lease(grant);
}

void Ownership::reserve(const asi::OutputMask& outputs) {
  master_.clear_outputs(~reserved_);
  reserved_ = outputs;
  master_.clear_outputs(~reserved_);
}

bool Ownership::host_has_another(const Grant& grant, bool driving) const {
  return std::ranges::any_of(grants_, [&](const auto& other) {
    return other.get() != &grant && other->host == grant.host && (other->driving || !driving);
  });
}

void Ownership::remove(Grant& grant) {
  grant.ownership = nullptr;
  if (!host_has_another(grant, false)) {
    std::erase(owners_, grant.host);
  }
  std::erase_if(grants_, [&](const auto& each) { return each.get() == &grant; });
}

/// Of hosts. A write that came before `time` and is still on its way does not undo it.
void Ownership::clear(asi::OutputMask outputs, asi::Time time) {
  const auto note = [&](bool cleared, std::size_t place) {
    if (cleared && last_writes_[place].time <= time) {
      last_writes_[place] = {time, 0};
    }
  };
  for (const asi::SlaveAddress address : asi::SlaveList::operating()) {
    note(outputs.bits[address] != 0, address.index());
    note(outputs.monitors, first_monitor + address.number());
    for (unsigned channel = 0; channel < 4; ++channel) {
      note(outputs.has_channel(address, channel), first_word + 4 * address.number() + channel);
    }
  }
  outputs = ~outputs;
  master_.clear_outputs(outputs |= reserved_);
}

void Ownership::switch_off(Grant& grant, std::string_view why, asi::Time time) {
  const asi::OutputMask cover = std::exchange(grant.cover, {});
  const bool driving = std::exchange(grant.driving, false);
  if (grant.program) {
    // The engine says why.
    master_.clear_outputs(~reserved_);
    return;
  }
  const bool part = driving && host_has_another(grant, true);
  if (part) {
    clear(cover, time);
  } else if (driving) {
    clear(~asi::OutputMask{}, time);
    abandoned_ = {};
    abandoned_by_.reset();
  }
  if (driving || !host_has_another(grant, false)) {
    reporter_.report(store::Severity::warning, "outputs_cleared",
                     "outputs cleared: " + grant.host.to_string() + " " + std::string(why) +
                         (part ? "; those of its other connections stay" : ""));
  }
}

void Ownership::end(Grant& grant, std::string_view why, asi::Time time) {
  switch_off(grant, why, time);
  remove(grant);
}

void Ownership::lapse(Grant& grant) {
  grant.lapsed = true;
  end(grant, grant.silence, grant.deadline());
}

void Ownership::expire(asi::Time heard_until) {
  for (std::size_t n = grants_.size(); n-- > 0;) {
    if (grants_[n]->deadline() <= heard_until) {
      lapse(*grants_[n]);
    }
  }
}

void Ownership::evict(std::string_view why) {
  for (std::size_t n = grants_.size(); n-- > 0;) {
    if (!grants_[n]->program) {
      end(*grants_[n], why, clock_());
    }
  }
}

void Ownership::abandon(Grant& grant) {
  if (grant.driving) {
    abandoned_ |= grant.cover;
    abandoned_by_ = abandoned_by_.value_or(grant.host) == grant.host ? grant.host
                                                                     : HostId{grant.host.front_end};
  }
  reporter_.report(
      store::Severity::warning, "outputs_abandoned",
      grant.host.to_string() + " has gone; its outputs stay because the watchdog is off");
  remove(grant);
}

void Ownership::clear_abandoned(std::string_view front_end, const std::string& why) {
  if (!abandoned_by_ || abandoned_by_->front_end != front_end) {
    return;
  }
  abandoned_by_.reset();
  asi::OutputMask wanted = ~std::exchange(abandoned_, {});
  for (const auto& grant : grants_) {
    wanted |= grant->cover;
  }
  if (~wanted != asi::OutputMask{}) {
    clear(~wanted, asi::Time::min());
    reporter_.report(store::Severity::warning, "outputs_cleared",
                     "outputs cleared: their host has gone, and " + why);
  }
}

}  // namespace asigw::gateway

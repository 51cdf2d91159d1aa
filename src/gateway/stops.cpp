#include "gateway/stops.hpp"

#include <algorithm>

namespace asigw::gateway {

bool Stop::in_force() const {
  return kind_ == Kind::offline ? (master_.host_flags() & asi::hi::offline) != 0
                                : (master_.host_flags() & asi::hi::data_exchange_active) == 0;
}

/// A restart of the circuit enables data exchange again, unless a bit holds it off.
void Stop::forget_what_has_ended() {
  if (!in_force()) {
    commander_.reset();
  }
}

void Stop::note(const Sender& sender) {
  forget_what_has_ended();
  ++count_;
  if (!sender.arrival.before(last_.arrival)) {
    last_ = sender;
  }
}

asi::Outcome Stop::command(const Sender& sender, bool stop) {
  if (!stop) {
    return lift(sender);
  }
  if (sender.arrival.latest > lifted_until_) {
    note(sender);
    commander_ = sender.host;
    enforce(sender.host);
  }
  return {};
}

asi::Outcome Stop::lift(const Sender& sender) {
  if (in_force() && clock_() - sender.arrival.earliest >= max_owed_time) {
    return asi::Outcome::refusal(too_late);
  }
  if (sender.host == last_.host ? sender.arrival.before(last_.arrival)
                                : sender.arrival.earliest < last_.arrival.latest) {
    if (in_force()) {
      reporter_.report(store::Severity::warning, "stale_write",
                       "the circuit stays stopped: " + sender.host.to_string() +
                           " lifted that before " + last_.host.to_string() + " asked for it");
    }
    return {};
  }
  lifted_until_ = last_.arrival.before(sender.arrival) ? last_.arrival.latest : lifted_until_;
  commander_.reset();
  holders_.clear();
  enforce(sender.host);
  return {};
}

void Stop::hold(const Sender& sender) {
  note(sender);
  std::erase(holders_, sender.host);
  if (holders_.size() < max_holders) {
    holders_.push_back(sender.host);
  } else {
    commander_ = sender.host;
  }
  enforce(sender.host);
}

void Stop::let_go(const HostId& host) {
  forget_what_has_ended();
  std::erase(holders_, host);
  if (commander_ == host) {
    commander_.reset();
  }
  enforce(host);
}

void Stop::enforce(const HostId& host) {
  const bool stop = commander_ || !holders_.empty();
  if (kind_ == Kind::offline) {
    std::string names = commander_ ? commander_->to_string() : "";
    for (const HostId& holder : holders_) {
      names += holder == commander_ ? "" : (names.empty() ? "" : ", ") + holder.to_string();
    }
    reporter_.name_offline_hosts(std::move(names));
    if (in_force() && !stop) {
      reporter_.report(store::Severity::info, "offline_lifted",
                       host.to_string() + " has lifted the offline flag");
    }
    master_.hold_offline(asi::OfflineCause::host_request, stop);
    return;
  }
  const bool was_stopped = in_force();
  master_.set_data_exchange(!stop, !holders_.empty());
  if (stop != was_stopped) {
    reporter_.report(store::Severity::info, "data_exchange",
                     (stop ? "outputs off: a host has stopped data exchange ("
                           : "a host has resumed data exchange (") +
                         host.to_string() + ")");
  }
}

}  // namespace asigw::gateway

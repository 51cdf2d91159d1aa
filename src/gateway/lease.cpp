#include "gateway/lease.hpp"

#include <utility>

#include "gateway/ownership.hpp"
#include "gateway/pulse.hpp"

namespace asigw::gateway {
namespace {

void reload(Grant& grant, asi::Time heard_at) {
  grant.heard_at = std::max(grant.heard_at, heard_at);
  const asi::Time limit = grant.limit.length();
  grant.due = limit == asi::never ? asi::never : grant.heard_at + limit;
}

}  // namespace

std::optional<unsigned> Outputs::permit(std::size_t place, unsigned value) const {
  Ownership::LastWrite& last = grant_->ownership->last_writes_[place];
  // Requests that are served at once count in the order of serving, as their answers tell.
  if (!held_up_ || arrival_.latest >= last.time) {
    last = {std::max(last.time, arrival_.earliest), static_cast<std::uint16_t>(value), whole_};
  } else if (last.whole) {
    return std::nullopt;
  }
  grant_->driving = grant_->driving || whole_;
  return whole_ ? last.value : 0;
}

void Outputs::set(asi::SlaveAddress address, unsigned value) const {
  if (!usable()) {
    return;
  }
  Ownership& circuit = *grant_->ownership;
  const unsigned mine = (circuit.reserved_.bits[address] ^ (grant_->program ? 0 : 0xF)) & 0xF;
  const unsigned before = circuit.master_.image().outputs[address];
  // The program's bits are its alone, so nothing can overtake its writes.
  const auto allowed = grant_->program ? (whole_ ? 0xFU : 0) : permit(address.index(), value);
  if (!allowed) {
    return;
  }
  grant_->cover.bits[address] |= static_cast<std::uint8_t>(whole_ ? mine : 0);
  circuit.master_.set_output(
      address, static_cast<std::uint8_t>((before & ~mine) | (value & mine & (before | *allowed))));
}

void Outputs::set_word(asi::SlaveAddress number, unsigned channel, std::uint16_t value) const {
  if (!usable() || grant_->ownership->reserved_.has_channel(number, channel) != grant_->program) {
    return;
  }
  const auto allowed = permit(Ownership::first_word + 4 * number.number() + channel, value);
  if (!allowed) {
    return;
  }
  grant_->cover.channels[number.number()] |= static_cast<std::uint8_t>(whole_ ? 1U << channel : 0);
  if (value == 0 || value == allowed) {
    grant_->ownership->master_.set_word_output(number, channel, value);
  }
}

void Outputs::set_monitor_control(asi::SlaveAddress address, unsigned bits) const {
  if (!usable() || grant_->program) {
    return;
  }
  asi::Master& master = grant_->ownership->master_;
  if (const auto allowed = permit(Ownership::first_monitor + address.number(), bits)) {
    const unsigned before = master.words().monitors[address.number()].control;
    grant_->cover.monitors = grant_->cover.monitors || whole_;
    master.set_monitor_control(address, static_cast<std::uint8_t>(bits & (before | *allowed)));
  }
}

void Outputs::set_flags(const HostId& host, const CyclicCommands& flags,
                        const Background& background) const {
  if (usable()) {
    grant_->ownership->flags_.take(host, arrival_, flags, whole_, background);
  }
}

Lease& Lease::operator=(Lease&& other) noexcept {
  const Lease replaced(std::exchange(grant_, std::move(other.grant_)));
  return *this;
}

void Lease::heard(Arrival arrival) {
  if (*this && arrival.earliest >= grant_->deadline()) {
    grant_->ownership->lapse(*grant_);
  } else if (*this) {
    reload(*grant_, arrival.earliest);
  }
}

Outputs Lease::write(Arrival arrival, Turn turn) {
  heard(arrival);
  if (!*this) {
    return {};
  }
  Ownership& circuit = *grant_->ownership;
  const asi::Time now = circuit.clock_();
  const asi::Time age = now - arrival.earliest;
  const bool stale = grant_->limit.too_old(arrival, now);
  if (!std::exchange(grant_->dropping, stale) && stale) {
    circuit.reporter_.report(
        store::Severity::warning, "stale_write",
        "dropped a write by " + grant_->host.to_string() + ", which had waited for up to " +
            std::to_string(age.count() / 1000) + " ms: it switches nothing on");
  }
  if (stale && !grant_->driving) {
    // A write that is refused makes nobody an owner.
    grant_->due = std::min(grant_->due, now);
  }
  return {*grant_, arrival, !stale && turn == Turn::now, age > Pulse::tolerance};
}

void Lease::answered(Arrival request) {
  if (*this) {
    reload(*grant_, std::min(grant_->ownership->clock_(), request.earliest + max_owed_time));
  }
}

void Lease::excuse_until(asi::Time time) {
  if (*this) {
    grant_->excused_until = time;
  }
}

void Lease::set_limit(TimeLimit limit, std::string_view silence) {
  if (!*this) {
    return;
  }
  grant_->silence = silence;
  const asi::Time length = limit.length();
  if (std::exchange(grant_->limit, limit).length() != length && length != asi::never) {
    grant_->due = std::min(grant_->due, grant_->ownership->clock_() + length);
  }
}

void Lease::switch_off(std::string_view why) {
  if (*this) {
    grant_->ownership->switch_off(*grant_, why, grant_->ownership->clock_());
  }
}

void Lease::end(std::string_view why) {
  if (*this) {
    grant_->ownership->end(*grant_, why, grant_->ownership->clock_());
  }
  grant_.reset();
}

void Lease::abandon() {
  if (*this && grant_->due == asi::never) {
    grant_->ownership->abandon(*grant_);
  }
}

}  // namespace asigw::gateway

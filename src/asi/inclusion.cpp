#include "asi/inclusion.hpp"

#include <utility>

namespace asigw::asi {
namespace {

/// One lost telegram must not change a list or turn a slave's ID1 into F.
constexpr int patient = 3;
/// Each of them makes a round of the scan four calls longer.
constexpr int doubts_per_round = 2;

}  // namespace

void Inclusion::clear() {
  under_way_ = resetting_ = in_flight_ = outdated_ = held_ = {};
  cursor_ = {};
  recheck_ = {};
}

void Inclusion::begin(SlaveAddress address, Step step, int tries) {
  Probe& probe = probes_[address];
  probe.step = step;
  probe.tries_left = tries;
  probe.collided = false;
  probe.always_silent = true;
  under_way_.set(address);
  resetting_.set(address, step == Step::reset);
}

void Inclusion::restart(SlaveAddress address, Step step, int tries) {
  outdated_.set(address, in_flight_.has(address));
  begin(address, step, tries);
}

void Inclusion::examine(SlaveList addresses) {
  for (const SlaveAddress address : addresses - image_.active - image_.joining - resetting_) {
    restart(address, keeper_.driving().has(address) ? Step::reset : Step::read_io, patient);
  }
}

void Inclusion::reset_slave(SlaveAddress address) {
  keeper_.suspect(address);
  restart(address, Step::reset, patient);
}

void Inclusion::hold(SlaveList addresses) {
  held_ = addresses;
  outdated_ |= in_flight_ & addresses;
  under_way_ -= addresses - resetting_;
}

/// A second slave at an active address is locked, and has the same status. Without a collision
/// detector only its codes give it away.
void Inclusion::doubt_in_turn() {
  for (int n = std::min(image_.active.size(), doubts_per_round); n > 0;) {
    doubt_cursor_ = SlaveAddress(doubt_cursor_.index() + 1);
    if (image_.active.has(doubt_cursor_)) {
      recheck_.doubt(doubt_cursor_);
      --n;
    }
  }
}

SlaveAddress Inclusion::scan_next() {
  recheck_turn_ = !recheck_turn_;
  if (recheck_turn_) {
    if (const auto doubted = recheck_.next(image_.active - held_ - in_flight_)) {
      begin(*doubted, Step::recheck, 1);
      return *doubted;
    }
  }
  SlaveList free = SlaveList::possible() - held_ - in_flight_ - image_.joining;
  // A call must go out, for its result is what wakes the host.
  const bool only_joining = free.empty();
  free = only_joining ? image_.joining : free;
  do {
    cursor_ = SlaveAddress(cursor_.index() + 1);
    if (cursor_.index() == 0) {
      doubt_in_turn();
    }
  } while (!free.has(cursor_));

  if (image_.active.has(cursor_) || only_joining) {
    begin(cursor_, Step::read_status, 1);
  } else {
    const bool known = (image_.detected | image_.collisions).has(cursor_);
    // A slave that we cannot hear may still hear us.
    const bool may_be_on = (known ? keeper_.unconfirmed() : keeper_.driving()).has(cursor_);
    begin(cursor_, may_be_on ? Step::reset : Step::read_io, known ? patient : 1);
  }
  return cursor_;
}

std::optional<QueuedCall> Inclusion::next_call(bool scan) {
  const SlaveList ready = under_way_ - in_flight_ - held_;
  if (ready.empty() && !scan) {
    return std::nullopt;
  }
  // Resets go first, because they switch outputs off.
  const SlaveList urgent = (ready & resetting_).empty() ? ready : ready & resetting_;
  const SlaveAddress address = urgent.empty() ? scan_next() : urgent.front();
  in_flight_.set(address);
  return QueuedCall{Slot::inclusion, address, request_for(address)};
}

Request Inclusion::request_for(SlaveAddress address) const {
  switch (probes_[address].step) {
    case Step::reset: return call::command(address, Command::reset);
    case Step::read_io:
    case Step::confirm: return call::command(address, Command::read_io);
    case Step::read_id: return call::command(address, Command::read_id);
    case Step::read_id1: return call::command(address, Command::read_id1);
    case Step::read_id2: return call::command(address, Command::read_id2);
    case Step::recheck: return recheck_.request();
    case Step::read_status: break;
  }
  return call::command(address, Command::read_status);
}

std::optional<Finding> Inclusion::on_result(const Result& result) {
  const SlaveAddress address = result.address;
  const bool wanted = (in_flight_ - outdated_).has(address);
  in_flight_.reset(address);
  outdated_.reset(address);
  if (!wanted) {
    return std::nullopt;
  }

  Probe& probe = probes_[address];
  if (result.collision && probe.step != Step::reset) {
    // The same call goes out again, and only a second collision counts.
    if (std::exchange(probe.collided, true)) {
      return finish(address, Finding::Kind::collision);
    }
    return std::nullopt;
  }
  if (probe.step == Step::recheck) {
    const Finding finding = finish(address, Finding::Kind::swapped);
    return recheck_.differs(result, image_.profiles[address]) ? std::optional(finding)
                                                              : std::nullopt;
  }
  if (result.ok()) {
    return on_reply(address, result.reply);
  }
  // The scan asks a vacant address only once, but this one is not vacant.
  if (probe.step == Step::read_io && probe.always_silent && result.heard()) {
    probe.tries_left = std::max(probe.tries_left, patient);
  }
  probe.always_silent = probe.always_silent && !result.heard();
  return --probe.tries_left > 0 ? std::nullopt : on_failure(address);
}

std::optional<Finding> Inclusion::on_reply(SlaveAddress address, std::uint8_t reply) {
  Probe& probe = probes_[address];
  switch (probe.step) {
    case Step::reset: begin(address, Step::read_io, cycles_after_reset); break;
    case Step::read_io:
      probe.profile = {.io = reply};
      probe.legacy = false;
      begin(address, Step::read_id, patient);
      break;
    case Step::read_id:
      probe.profile.id = reply;
      if (address.is_b() && !probe.profile.extended()) {
        return finish(address, Finding::Kind::absent);
      }
      begin(address, Step::read_id1, patient);
      break;
    case Step::read_id1:
      probe.profile.id1 = reply;
      begin(address, Step::read_id2, patient);
      break;
    case Step::read_id2:
      probe.profile.id2 = reply;
      return finish(address, Finding::Kind::identified);
    case Step::confirm: return finish(address, Finding::Kind::identified);
    case Step::read_status: {
      Finding finding = finish(address, Finding::Kind::status);
      finding.peripheral_fault = !probe.legacy && (reply & status::peripheral_fault) != 0;
      return finding;
    }
    case Step::recheck: break;
  }
  return std::nullopt;
}

std::optional<Finding> Inclusion::on_failure(SlaveAddress address) {
  Probe& probe = probes_[address];
  if (probe.step == Step::reset) {
    begin(address, Step::read_io, patient);
    return std::nullopt;
  }
  if (probe.step == Step::read_status) {
    // Whether an active slave stays is decided by its data calls.
    under_way_.reset(address);
    return std::nullopt;
  }
  // A 2.0 slave leaves the extended ID calls unanswered, and is recorded with F for both.
  // One more call tells it from a slave that has just been unplugged.
  if (probe.step == Step::read_id1 && probe.always_silent && !probe.profile.extended()) {
    probe.legacy = true;
    begin(address, Step::confirm, patient);
    return std::nullopt;
  }
  return finish(address, Finding::Kind::absent);
}

Finding Inclusion::finish(SlaveAddress address, Finding::Kind kind) {
  under_way_.reset(address);
  return {kind, address, probes_[address].profile, false, probes_[address].legacy};
}

}  // namespace asigw::asi

#include "asi/data_exchange.hpp"

#include <utility>

namespace asigw::asi {
namespace {

/// A late host lets a slave's watchdog lock it again in the middle of its admission.
constexpr int max_restarts = 2;

}  // namespace

void DataExchange::clear() {
  for (const SlaveAddress address : polled_) {
    transfers_.stop(address);
  }
  slaves_ = {};
  polled_ = needing_host_ = notifying_ = deferred_ = {};
  passed_ = 0;
  enabled_ = !held_off_;
}

void DataExchange::admit(SlaveAddress address, const Identity& identity) {
  Slave& slave = slaves_[address];
  slave = {.entry = slave.entry, .admission = {address, identity}};
  slave.entry.off_call = transfers_.off_call_for(address, identity.profile);
  keeper_.expect(address, slave.entry.off_call);
  polled_.set(address);
  enter(address, Stage::admitting);
  place_interrupt();
}

bool DataExchange::reads_codes_again(const Result& result) {
  const SlaveAddress address = result.address;
  Slave& slave = slaves_[address];
  if (slave.stage == Stage::admitting) {
    slave.admission.read_again();
    refresh({address});
  } else if (slave.stage == Stage::exchanging && slave.failed_cycles > 0 && result.ok()) {
    // A slave that answers a parameter but no data was locked, so it may be another.
    enter(address, Stage::admitting);
  }
  return slave.stage != Stage::exchanging;
}

void DataExchange::remove(SlaveAddress address) {
  polled_.reset(address);
  needing_host_.reset(address);
  TableEntry entry = slaves_[address].entry;
  entry.enabled = false;
  write(address, entry);
  enter(address, Stage::idle);
  place_interrupt();
}

void DataExchange::enter(SlaveAddress address, Stage stage) {
  Slave& slave = slaves_[address];
  slave.stage = stage;
  if (stage == Stage::admitting) {
    slave.admission.restart();
    slave.restarts = 0;
  }
  refresh((stage == Stage::exchanging ? transfers_.start(address) : transfers_.stop(address)) |
          SlaveList{address});
}

void DataExchange::disarm(SlaveAddress address) {
  if (!polled_.has(address)) {
    write(address, {});
  }
}

void DataExchange::refresh(SlaveList addresses) {
  const SlaveList needed = needing_host_;
  // From the top down: an S-6.0 slave must be held at its highest address before the others change.
  for (SlaveList rest = addresses & polled_; !rest.empty(); rest.reset(rest.back())) {
    const SlaveAddress address = rest.back();
    const Slave& slave = slaves_[address];
    const bool admitting = slave.stage == Stage::admitting;
    deferred_.reset(address);
    needing_host_.set(
        address, admitting || (slave.stage == Stage::exchanging && transfers_.needs_host(address)));
    write(address, {.call = call_for(address),
                    .off_call = slave.entry.off_call,
                    .enabled = true,
                    .armed = !admitting || slave.admission.may_get_data(),
                    .notify = notifying_.has(address)});
  }
  if (needed != needing_host_) {
    place_interrupt();
  }
}

/// The line takes each entry when its turn comes. If those that it has yet to reach were written at
/// once, they would go out a cycle before the others.
void DataExchange::outputs_written(SlaveAddress address) {
  if (synchronous_ && polled_.has(address) && address.number() > passed_) {
    deferred_.set(address);
  } else {
    refresh({address});
  }
}

void DataExchange::follow_cycle(SlaveAddress address) {
  refresh(deferred_ & SlaveList{address, address.sibling()});
  // The next cycle may begin at any moment once the last slave has been called.
  passed_ = address.number() < numbers_of(polled_).back().number() ? address.number() : 0;
}

/// The host wakes at the end of each cycle, which leaves it little time for the first slaves of the
/// next. If one of the first half needs it, it is woken in the middle of the cycle too.
void DataExchange::place_interrupt() {
  SlaveList first_half = numbers_of(polled_);
  for (int excess = first_half.size() / 2; excess > 0; --excess) {
    first_half.reset(first_half.back());
  }
  const bool needed = !(numbers_of(synchronous_ ? polled_ : needing_host_) & first_half).empty();
  const SlaveList wanted =
      needed ? SlaveList{first_half.back(), first_half.back().sibling()} : SlaveList{};
  const SlaveList before = std::exchange(notifying_, wanted);
  for (const SlaveAddress address : (before | wanted) & polled_) {
    TableEntry entry = slaves_[address].entry;
    entry.notify = wanted.has(address);
    write(address, entry);
  }
}

void DataExchange::write(SlaveAddress address, const TableEntry& entry) {
  if (std::exchange(slaves_[address].entry, entry) != entry) {
    keeper_.scheduled(address, entry.call);
    line_.set_entry(address, entry);
  }
}

Request DataExchange::call_for(SlaveAddress address) const {
  switch (slaves_[address].stage) {
    case Stage::exchanging: return transfers_.call(address);
    case Stage::clearing: return slaves_[address].entry.off_call;
    case Stage::idle: return call::command(address, Command::read_id);
    case Stage::admitting:
    case Stage::waiting: break;
  }
  return slaves_[address].admission.call(image_.parameters[address]);
}

void DataExchange::set_enabled(bool enabled, bool held) {
  held_off_ = !enabled && held;
  if (std::exchange(enabled_, enabled) == enabled) {
    return;
  }
  for (const SlaveAddress address : polled_& image_.active) {
    const Stage stage = slaves_[address].stage;
    if (enabled && stage == Stage::idle) {
      enter(address, Stage::admitting);
    } else if (!enabled && stage != Stage::waiting) {
      // A slave that may be locked would not answer a data call, and has no outputs on.
      const bool on = stage == Stage::exchanging || keeper_.driving().has(address);
      enter(address, on ? Stage::clearing : Stage::idle);
    }
  }
}

DataExchange::Health DataExchange::on_result(const Result& result, bool gaps) {
  if (!polled_.has(result.address)) {
    return Health::fine;
  }
  Slave& slave = slaves_[result.address];
  if (synchronous_) {
    follow_cycle(result.address);
  }
  if (std::exchange(slave.collided, result.collision) && result.collision) {
    return Health::collision;
  }
  if (slave.stage == Stage::admitting || slave.stage == Stage::waiting) {
    return on_admission_result(result, gaps);
  }
  // Results come late: the answer that ended its clearing may be older than a call with outputs.
  if (slave.stage == Stage::idle && keeper_.driving().has(result.address)) {
    enter(result.address, Stage::clearing);
  }
  const bool failed_cycle = !result.ok() && result.repeat;
  const auto interrupt_if = [&](bool condition) {
    if (condition && slave.stage == Stage::exchanging) {
      transfers_.interrupted(result.address);
    }
  };
  interrupt_if(gaps || failed_cycle);
  if (result.ok()) {
    const bool reset = result.request == call::command(result.address, Command::reset);
    slave.failed_cycles = reset ? -cycles_after_reset : 0;
    on_reply(result);
    interrupt_if(gaps);
  }
  return failed_cycle ? count_failed_cycle(result.address) : Health::fine;
}

DataExchange::Health DataExchange::count_failed_cycle(SlaveAddress address) {
  Slave& slave = slaves_[address];
  // Without data calls its watchdog resets it, and it is deaf for as many cycles as that takes.
  const int deaf =
      slave.stage == Stage::exchanging ? 0 : cycles_after_reset / (calls_per_cycle() + 1);
  return ++slave.failed_cycles >= cycles_to_lose + deaf ? Health::lost : Health::fine;
}

DataExchange::Health DataExchange::on_admission_result(const Result& result, bool gaps) {
  const SlaveAddress address = result.address;
  Slave& slave = slaves_[address];
  if (slave.stage == Stage::waiting) {
    slave.failed_cycles = result.ok() ? 0 : slave.failed_cycles;
    const bool failed = slave.admission.on_result(result) == Admission::News::failed;
    return failed ? count_failed_cycle(address) : Health::fine;
  }
  if (gaps) {
    slave.admission.restart();
  }
  switch (slave.admission.on_result(result)) {
    case Admission::News::stranger: return Health::stranger;
    case Admission::News::neighbour: return Health::neighbour;
    case Admission::News::admitted:
      slave.failed_cycles = 0;
      // A host may have changed its parameter meanwhile.
      if (!slave.admission.has(image_.parameters[address])) {
        slave.admission.restart();
        break;
      }
      enter(address, image_.joining.has(address) ? Stage::waiting : Stage::exchanging);
      return image_.joining.has(address) ? Health::admitted : Health::fine;
    case Admission::News::failed:
      if (count_failed_cycle(address) == Health::lost) {
        if (!result.request.is_data() || ++slave.restarts > max_restarts) {
          return Health::lost;
        }
        slave.admission.restart();
        slave.failed_cycles = 0;
      }
      break;
    case Admission::News::none:
      if (result.ok()) {
        // Its clearing may have ended with a reset, which the line has sent more than once.
        slave.failed_cycles =
            result.request == call::command(address, Command::reset) ? -cycles_after_reset : 0;
      }
      break;
  }
  refresh({address});
  return Health::fine;
}

void DataExchange::on_reply(const Result& result) {
  const Slave& slave = slaves_[result.address];
  if (slave.stage == Stage::exchanging) {
    const SlaveList members = transfers_.on_answer(result);
    // A plain slave's call changes with its outputs alone.
    if (!(members & needing_host_).empty()) {
      refresh(members);
    }
  } else if (slave.stage == Stage::clearing && result.request == slave.entry.call) {
    enter(result.address, enabled_ ? Stage::admitting : Stage::idle);
  }
}

}  // namespace asigw::asi

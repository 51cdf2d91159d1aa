#include "asi/data_exchange.hpp"

#include <utility>

namespace asigw::asi {

void DataExchange::clear() {
  for (const SlaveAddress address : polled_) {
    transfers_.stop(address);
  }
  slaves_ = {};
  polled_ = needing_host_ = notifying_ = {};
  enabled_ = !held_off_;
}

void DataExchange::add(SlaveAddress address) {
  Slave& slave = slaves_[address];
  slave = {.entry = slave.entry};
  slave.entry.off_call = transfers_.off_call_for(address);
  keeper_.expect(address, slave.entry.off_call);
  polled_.set(address);
  enter(address, enabled_ ? Stage::exchanging : Stage::idle);
  place_interrupt();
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
  slaves_[address].stage = stage;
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
    needing_host_.set(address, slave.stage == Stage::exchanging && transfers_.needs_host(address));
    write(address, {.call = call_for(address),
                    .off_call = slave.entry.off_call,
                    .enabled = true,
                    .armed = true,
                    .notify = notifying_.has(address)});
  }
  if (needed != needing_host_) {
    place_interrupt();
  }
}

/// The host wakes at the end of each cycle, which leaves it little time for the first slaves of the
/// next. If one of the first half needs it, it is woken in the middle of the cycle too.
void DataExchange::place_interrupt() {
  SlaveList first_half = numbers_of(polled_);
  for (int excess = first_half.size() / 2; excess > 0; --excess) {
    first_half.reset(first_half.back());
  }
  const bool needed = !(numbers_of(needing_host_) & first_half).empty();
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
    case Stage::unlocking: break;
  }
  return parameter_call(address, image_.profiles[address], image_.parameters[address]);
}

void DataExchange::set_enabled(bool enabled, bool held) {
  held_off_ = !enabled && held;
  if (std::exchange(enabled_, enabled) == enabled) {
    return;
  }
  for (const SlaveAddress address : polled_) {
    // A slave that may be locked would not answer a data call, and has no outputs on.
    const bool on = slaves_[address].stage == Stage::exchanging || keeper_.driving().has(address);
    const Stage off = on ? Stage::clearing : Stage::idle;
    enter(address, enabled ? Stage::unlocking : off);
  }
}

DataExchange::Health DataExchange::on_result(const Result& result, bool gaps) {
  if (!polled_.has(result.address)) {
    return Health::fine;
  }
  Slave& slave = slaves_[result.address];
  if (std::exchange(slave.collided, result.collision) && result.collision) {
    return Health::collision;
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
  return failed_cycle && ++slave.failed_cycles == cycles_to_lose ? Health::lost : Health::fine;
}

void DataExchange::on_reply(const Result& result) {
  const Slave& slave = slaves_[result.address];
  if (slave.stage == Stage::exchanging) {
    const SlaveList members = transfers_.on_answer(result);
    // A plain slave's call changes with its outputs alone.
    if (!(members & needing_host_).empty()) {
      refresh(members);
    }
  } else if (slave.stage != Stage::idle && result.request == slave.entry.call) {
    enter(result.address, slave.stage == Stage::clearing ? Stage::idle : Stage::exchanging);
  }
}

}  // namespace asigw::asi

#include "simulation/referee.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace asigw::simulation {
namespace {

/// For an output to follow: a poll, and a few cycles.
constexpr Ms reaction = 50;
/// For a slave that has missed calls to be found again, or for a circuit to start.
constexpr Ms recovery = 1200;
/// A line switches off by itself when the gateway has not run for 100 ms.
constexpr Ms line_watchdog = 100;
/// The gateway knows an arrival to within this.
constexpr Ms blur = 40;
constexpr Ms max_owed = 3000;
/// Nothing is on its way through the network for longer.
constexpr Ms max_delay = 1000;

std::string name_of(const Device& device, unsigned bit) {
  return "circuit " + std::to_string(device.circuit + 1) + ", slave " +
         std::to_string(device.address % 32) + (device.address < 32 ? "A" : "B") + ", D" +
         std::to_string(bit);
}

}  // namespace

void Referee::Register::end(const Order& order) {
  const auto mine = std::ranges::find(writes_, &order, &Write::order);
  if (mine == writes_.end()) {
    return;
  }
  *mine = {mine->value, mine->sent, order.done};
  if (order.refused) {
    writes_.erase(mine);
  } else if (order.succeeded) {
    std::erase_if(writes_, [&](const Write& write) { return write.done < order.sent; });
  }
}

Ms Referee::Register::least() const { return std::ranges::min(writes_, {}, &Write::value).value; }
Ms Referee::Register::most() const { return std::ranges::max(writes_, {}, &Write::value).value; }
bool Referee::Register::may_be(Ms value) const {
  return std::ranges::count(writes_, value, &Write::value) != 0;
}

Referee::Referee(std::size_t circuits, bool shared, bool pooled, Ms watchdog)
    : shared_(shared),
      pooled_(pooled),
      circuits_(circuits),
      watchdog_(watchdog),
      stored_watchdog_(watchdog) {}

void Referee::sends(Party& party, const Scan& scan) {
  party.touched_at = now_;
  for (unsigned address = 0; address < scan.outputs.size(); ++address) {
    party.firm[address] &= scan.outputs[address];
    for (unsigned bit = 0; bit < 4 && (party.addresses >> address & 1) != 0; ++bit) {
      if ((scan.outputs[address] >> bit & 1) == 0) {
        party.sent_off_at[address][bit] = now_;
      }
    }
  }
  if (std::exchange(party.bit_sent, scan.stop_bit) != scan.stop_bit) {
    const auto lifting = [&](const Order& order) {
      return order.circuit == party.circuit && order.lifts[party.stop_bit] && order.done >= now_;
    };
    party.bit_rose = party.bit_taken == false && std::ranges::none_of(orders_, lifting);
    party.bit_changed_at = now_;
    party.bit_taken.reset();
  }
  if (scan.stop_bit) {
    party.bit_may_hold = true;
    party.bit_sent_at = now_;
  }
}

void Referee::arrives(Party& party, const Scan& scan) {
  party.wanted = scan.outputs;
  party.touched_at = now_;
  alive(party);
}

void Referee::alive(Party& party) const {
  party.alive_at = now_;
  if (stalled_for_ == 0) {
    party.surely_alive_at = now_;
    party.shortest_limit = for_ever;
  }
}

void Referee::accepted(Party& party, const Scan& scan) const {
  party.last_accepted = scan.outputs;
  if (scan.sent <= party.troubled_at) {
    return;
  }
  if (scan.sent >= std::max(party.bit_changed_at, stalled_at_ + blur)) {
    party.bit_taken = scan.stop_bit;
    party.bit_may_hold = scan.stop_bit;
  }
  if (scan.sent <= circuits_[party.circuit].disturbed_at + reaction) {
    return;
  }
  for (unsigned address = 0; address < scan.outputs.size(); ++address) {
    for (unsigned bit = 0; bit < 4 && scan.outputs[address] != 0; ++bit) {
      if (party.sent_off_at[address][bit] < scan.sent) {
        party.firm[address] |= static_cast<std::uint8_t>(scan.outputs[address] & 1U << bit);
      }
    }
  }
}

void Referee::troubled(Party& party) const {
  // The check of the next moment comes before the host can say so again.
  party.troubled_at = now_ + 1;
  party.touched_at = now_;
  party.firm = {};
}

void Referee::turned_away(const Party& party) const {
  // A connection that has had no packet yet holds the circuit for 10 s.
  const auto may_own = [&](const Party& other) {
    return &other != &party && other.circuit == party.circuit &&
           (watchdog_was_off_ || now_ < std::max(other.touched_at, other.deadline) + 12'000);
  };
  if (shared_ || std::ranges::none_of(parties_, may_own)) {
    throw Violation(party.name + " is refused, though no other host is in its way");
  }
}

Order& Referee::sends(Order order) {
  order.sent = now_;
  Order& kept = orders_.emplace_back(order);
  Circuit& circuit = circuits_[order.circuit];
  stores_allowed_ += order.stores ? 1 : 0;
  for (const StopKind kind : {offline, no_exchange}) {
    circuit.may_be_stopped[kind] = circuit.may_be_stopped[kind] || order.stops[kind];
    circuit.stopped[kind] = circuit.stopped[kind] && !order.lifts[kind];
  }
  for (Party& party : parties_) {
    party.bit_rose =
        party.bit_rose && !(party.circuit == order.circuit && order.lifts[party.stop_bit]);
  }
  for (Circuit& each : circuits_) {
    if (order.los && (&each == &circuit || order.restores)) {
      each.los.begin(kept, *order.los ? 1 : 0);
    }
    if (order.configuring && (&each == &circuit || order.restores)) {
      each.configuring.begin(kept, *order.configuring ? 1 : 0);
    }
  }
  if (order.watchdog) {
    watchdog_.begin(kept, *order.watchdog);
  }
  if (order.watchdog && order.stores) {
    stored_watchdog_.begin(kept, *order.watchdog);
  }
  if (order.mark) {
    mark_.begin(kept, *order.mark);
  }
  return kept;
}

bool Referee::may_be_lifted(const Order& stop, StopKind kind) const {
  return std::ranges::any_of(orders_, [&](const Order& lift) {
    const bool earlier =
        lift.connection == stop.connection
            ? lift.arrived <= now_
            : lift.done < now_ || (lift.arrived + blur < now_ && !lift.blurred && !stop.blurred);
    return lift.circuit == stop.circuit && lift.lifts[kind] && !earlier;
  });
}

void Referee::arrives(Order& order) {
  order.arrived = now_;
  order.blurred = now_ <= stalled_at_ + blur;
  for (const StopKind kind : {offline, no_exchange}) {
    if (order.stops[kind] && !may_be_lifted(order, kind)) {
      circuits_[order.circuit].stopped[kind] = true;
    }
  }
}

void Referee::answered(Order& order, bool succeeded) {
  order.done = now_;
  order.succeeded = succeeded;
  order.refused = !succeeded;
  Circuit& circuit = circuits_[order.circuit];
  for (const StopKind kind : {offline, no_exchange}) {
    circuit.stop_done_at[kind] = order.stops[kind] ? now_ : circuit.stop_done_at[kind];
    const bool stop_open = std::ranges::any_of(orders_, [&](const Order& other) {
      return other.circuit == order.circuit && other.stops[kind] && other.done == for_ever;
    });
    if (!succeeded || !order.lifts[kind] || order.blurred || stop_open ||
        order.sent <= circuit.stop_done_at[kind] + blur) {
      continue;
    }
    const auto quiet = [&](const Party& party) {
      return party.circuit != order.circuit || party.stop_bit != kind || !party.bit_may_hold ||
             (!party.busy && party.bit_sent_at + max_owed + max_delay < order.sent);
    };
    if (std::ranges::all_of(parties_, quiet)) {
      circuit.may_be_stopped[kind] = false;
      for (Party& party : parties_) {
        party.bit_may_hold =
            party.bit_may_hold && (party.circuit != order.circuit || party.stop_bit != kind);
      }
    }
  }
  for (Register* const setting : {&watchdog_, &stored_watchdog_, &mark_}) {
    setting->end(order);
  }
  for (Circuit& each : circuits_) {
    each.los.end(order);
    each.configuring.end(order);
  }
}

void Referee::restart_possible(Circuit& circuit) const {
  circuit.disturbed_at = circuit.restarted_at = now_;
  // A restart enables data exchange again, unless a cyclic bit holds it off.
  circuit.stopped[no_exchange] = false;
}

void Referee::line_disturbed(std::size_t circuit) {
  restart_possible(circuits_[circuit]);
  circuits_[circuit].trouble_at = now_;
}

void Referee::gateway_stops() { stopping_ = true; }

void Referee::gateway_died() {
  for (Order& order : orders_) {
    if (order.done == for_ever) {
      order.done = now_;
      stored_watchdog_.end(order);
      mark_.end(order);
      for (Circuit& circuit : circuits_) {
        circuit.los.end(order);
        circuit.configuring.end(order);
      }
    }
  }
  watchdog_ = stored_watchdog_;
  for (Circuit& circuit : circuits_) {
    circuit.stopped = circuit.may_be_stopped = {};
    restart_possible(circuit);
  }
  for (Party& party : parties_) {
    troubled(party);
    party.wanted = party.last_accepted = {};
    party.bit_taken.reset();
    party.bit_rose = party.bit_may_hold = false;
  }
}

void Referee::gateway_started(unsigned mark) {
  stopping_ = false;
  ++coverage_.settings_checked;
  // Each host's stored flag rises anew, and both copies may be mended.
  stores_allowed_ += static_cast<int>(parties_.size()) + 1;
  if (!mark_.may_be(mark)) {
    throw Violation("the gateway has started with the setting " + std::to_string(mark) +
                    ", which was replaced or refused");
  }
}

void Referee::follow_orders(const Gateway& gateway) {
  orders_.remove_if([&](const Order& order) { return order.done + max_delay < now_; });
  for (Order& order : orders_) {
    if (order.done < now_) {
      continue;
    }
    for (Circuit& circuit : circuits_) {
      const bool own = &circuit == &circuits_[order.circuit];
      if (order.restores || (own && order.restarts)) {
        restart_possible(circuit);
      }
      circuit.trouble_at = own && order.moves_slave ? now_ : circuit.trouble_at;
      circuit.disturbed_at = own && order.moves_slave ? now_ : circuit.disturbed_at;
    }
    const bool fair = gateway.running && !stopping_ && gateway.disk_sound && order.arrived <= now_;
    order.waited = fair ? order.waited + 1 : 0;
    if (order.waited > 5 * recovery) {
      throw Violation("a command is not answered, though the gateway and its disk are sound");
    }
  }
  if (gateway.stores > stores_allowed_) {
    throw Violation("the settings were stored more often than hosts have changed them");
  }
}

void Referee::follow_parties() {
  Ms pool_alive_at = long_ago;
  for (const Party& party : parties_) {
    pool_alive_at = std::max(pool_alive_at, pooled(party) ? party.alive_at : long_ago);
  }
  const Ms longest = watchdog_.most();
  const Ms shortest = watchdog_.least();
  watchdog_was_off_ = watchdog_was_off_ || longest == for_ever;
  for (Party& party : parties_) {
    const bool modbus = party.fieldbus == Fieldbus::modbus;
    const Ms limit = modbus ? longest : party.limit;
    // A shorter time counts from when it is set, and a longer one from the host's next write.
    party.deadline = std::max((pooled(party) ? pool_alive_at : party.alive_at) + limit,
                              std::min(party.deadline, now_ + limit));
    party.shortest_limit = std::min(party.shortest_limit, modbus ? shortest : party.limit);
    // Without a watchdog, a host that has no connection has given the circuit up.
    if (now_ - party.surely_alive_at + 20 >= party.shortest_limit ||
        (limit == for_ever && !party.connected)) {
      party.troubled_at = std::max(party.troubled_at, now_);
      party.firm = {};
    }
  }
}

bool Referee::recent(const Party& party) const {
  return party.busy || now_ < std::max(party.deadline, party.touched_at + party.limit) + max_delay;
}

void Referee::follow_circuit(std::size_t index) {
  Circuit& circuit = circuits_[index];
  circuit.configuring_at = circuit.configuring.most() != 0 ? now_ : circuit.configuring_at;
  const bool los = circuit.los.most() != 0;
  circuit.los_may_have_tripped =
      los && (circuit.los_may_have_tripped || now_ < circuit.trouble_at + recovery);
  bool offline_possible = circuit.may_be_stopped[offline] || circuit.los_may_have_tripped;
  bool disturbed = circuit.may_be_stopped[no_exchange];
  const bool pool_healthy = std::ranges::any_of(
      parties_, [&](const Party& party) { return pooled(party) && healthy(party); });
  for (const Party& party : parties_) {
    if (party.circuit == index) {
      offline_possible = offline_possible || (party.bit_may_hold && party.stop_bit == offline);
      // Any of the hosts that share a circuit takes all its outputs with it when it goes.
      const bool going = recent(party) && !(pooled(party) ? pool_healthy : healthy(party));
      disturbed = disturbed || party.bit_may_hold || (shared_ && going);
    }
  }
  if (offline_possible || stopping_ || stalled_for_ > line_watchdog - 25) {
    restart_possible(circuit);
  }
  circuit.disturbed_at = disturbed ? now_ : circuit.disturbed_at;
  if (now_ < circuit.restarted_at + reaction) {
    circuit.stopped[no_exchange] = false;
  }
  for (Party& party : parties_) {
    if (party.circuit == index && circuit.disturbed_at + 1 >= now_) {
      party.firm = {};
    }
  }
}

unsigned Referee::wanted(const Device& device) const {
  const Circuit& circuit = circuits_[device.circuit];
  bool stopped = stopping_ || circuit.stopped[offline] || circuit.stopped[no_exchange];
  unsigned bits = 0;
  for (const Party& party : parties_) {
    if (party.circuit == device.circuit) {
      stopped = stopped || (party.bit_rose && party.bit_taken == true);
      bits |= now_ <= party.deadline ? party.wanted[device.address] : 0;
      // Without a watchdog, outputs outlast their host's ownership, so that it may be refused.
      const bool unwatched = party.fieldbus == Fieldbus::modbus && watchdog_.most() == for_ever;
      bits |= unwatched && !healthy(party) ? party.last_accepted[device.address] : 0;
    }
  }
  return stopped ? 0 : bits;
}

void Referee::check_stranger(Device& device) {
  const unsigned risen = device.driven & ~std::exchange(device.last_driven, device.driven);
  if (device.stranger && risen != 0 && now_ > circuits_[device.circuit].configuring_at + reaction) {
    throw Violation(name_of(device, std::countr_zero(risen)) +
                    " has come on in protected mode, though that slave is of another type");
  }
}

void Referee::check_off(Device& device) {
  const unsigned unwanted = device.driven == 0 ? 0 : device.driven & ~wanted(device);
  for (unsigned bit = 0; bit < 4; ++bit) {
    Ms& time = device.unwanted[bit];
    if ((unwanted >> bit & 1) == 0) {
      coverage_.switched_off += std::exchange(time, 0) != 0 && (device.driven >> bit & 1) == 0;
      continue;
    }
    // What it has missed during a stall can be made up for only after that.
    const bool missed_calls = device.impaired_at + recovery >= stalled_at_ - stalled_for_ ||
                              device.impaired_at + recovery >= now_;
    const bool patient = device.impaired_at + recovery + time + stalled_for_ >= now_;
    const bool line_acts = stalled_for_ > line_watchdog + reaction && !missed_calls;
    time = device.impaired ? 1 : time + (stalled_for_ == 0 || line_acts ? 1 : 0);
    if (time > (patient ? recovery : reaction)) {
      throw Violation(name_of(device, bit) + " is on, and no live host wants that");
    }
  }
}

const Referee::Party* Referee::sole_writer(const Device& device) const {
  const auto writes_it = [&](const Party& party) {
    return party.circuit == device.circuit && (party.addresses >> device.address & 1) != 0;
  };
  const auto owner = std::ranges::find_if(parties_, [&](const Party& party) {
    return writes_it(party) && party.firm[device.address] != 0;
  });
  if (owner == parties_.end()) {
    return nullptr;
  }
  const auto rival = [&](const Party& other) {
    return &other != &*owner && writes_it(other) && recent(other) &&
           (shared_ || (pooled(other) && pooled(*owner)));
  };
  return std::ranges::any_of(parties_, rival) ? nullptr : &*owner;
}

void Referee::check_on(Device& device) {
  const Ms calm_since = std::max(device.impaired_at, circuits_[device.circuit].disturbed_at);
  const Party* const owner = now_ > calm_since + recovery ? sole_writer(device) : nullptr;
  const unsigned due = owner == nullptr ? 0 : owner->firm[device.address] & device.output_bits;
  const unsigned held = std::exchange(device.driven_before, 0);
  for (unsigned bit = 0; bit < 4; ++bit) {
    Ms& time = device.missing[bit];
    if ((due >> bit & 1) == 0) {
      time = 0;
      continue;
    }
    // Until it has had time to follow, what is on may be left over from an earlier command.
    time += stalled_for_ == 0 ? 1 : 0;
    if (time > reaction && (device.driven >> bit & 1) == 0) {
      throw Violation(name_of(device, bit) + ((held >> bit & 1) != 0 ? " has dropped" : " is off") +
                      ", though " + owner->name + " wants it on");
    }
    device.driven_before |= time > reaction ? 1U << bit : 0;
  }
  if (device.driven_before != 0) {
    ++coverage_.held_on.at(static_cast<std::size_t>(owner->fieldbus));
  }
}

void Referee::check(Ms now, const Gateway& gateway, std::deque<Device>& devices) {
  now_ = now;
  stalled_for_ = gateway.running ? 0 : stalled_for_ + 1;
  stalled_at_ = gateway.running ? stalled_at_ : now;
  for (Device& device : devices) {
    if (device.impaired || !device.projected) {
      device.impaired_at = circuits_[device.circuit].trouble_at = now;
    }
  }
  follow_orders(gateway);
  follow_parties();
  for (std::size_t index = 0; index < circuits_.size(); ++index) {
    follow_circuit(index);
  }
  for (Device& device : devices) {
    check_stranger(device);
    check_off(device);
    check_on(device);
  }
}

}  // namespace asigw::simulation

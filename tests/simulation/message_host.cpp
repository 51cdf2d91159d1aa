#include "simulation/message_host.hpp"

#include "simulation/packets.hpp"

namespace asigw::simulation {
namespace {

using Kind = Coding::Command::Kind;

Order order_of(const Coding::Command& command) {
  Order order{.circuit = command.circuit};
  const unsigned value = command.value;
  switch (command.kind) {
    case Kind::host_flags:
      order.stops = {(value & 2) != 0, (value & 1) == 0};
      order.lifts = {!order.stops[offline], !order.stops[no_exchange]};
      order.stores = true;
      break;
    case Kind::mark:
      order.mark = value;
      order.stores = true;
      break;
    case Kind::los:
      order.los = value != 0;
      order.stores = true;
      break;
    case Kind::mode:
      order.configuring = value != 0;
      order.restarts = order.stores = true;
      break;
    case Kind::address: order.moves_slave = true; break;
    case Kind::watchdog:
    case Kind::stored_watchdog:
      order.watchdog = value == 0 ? for_ever : Ms{10} * value;
      order.stores = command.kind == Kind::stored_watchdog;
      break;
  }
  return order;
}

}  // namespace

MessageHost::MessageHost(World& world, Referee::Party party, unsigned number, Habits habits,
                         std::unique_ptr<Coding> coding)
    : Host(world, std::move(party)), number_(number), habits_(habits), coding_(std::move(coding)) {
  period_ = habits.period;
  has_stop_bit_ = habits.stop_bit;
}

void MessageHost::act() {
  if (stream_) {
    take_answers();
  }
  if (stream_ && stream_->closed) {
    stream_ = nullptr;
    closed_at_ = world_.now;
    open_.clear();
  }
  if (stream_) {
    stream_->pipe.carry(world_.now, &stream_->queue);
    wait();
  }
  party_.connected = stream_ && !closing_;
  party_.busy = !open_.empty() && party_.addresses != 0;
  if (mood_ == Mood::leaving && stream_ && !std::exchange(closing_, true)) {
    stream_->pipe.send({world_.arrival()});
    world_.referee.troubled(party_);
  }
  if ((mood_ != Mood::running && mood_ != Mood::idle) || !due()) {
    return;
  }
  // Two connections that come closer together than this have no order.
  if (!stream_ && world_.now > closed_at_ + 40) {
    stream_ = world_.connect(party_.fieldbus, number_);
    closing_ = false;
    if (stream_ && !coding_->greeting().empty()) {
      add(coding_->greeting(), {.greeting = true});
      send_segment();
    }
  }
  if (!stream_ || closing_ || open_.size() >= habits_.window ||
      (!open_.empty() && open_.front().greeting)) {
    return;
  }
  if (habits_.command_interval != 0 && world_.dice.one_in(1 + habits_.command_interval / period_)) {
    add_commands();
  }
  if (party_.addresses != 0 && (segment_.empty() || habits_.window > 1 || habits_.hangs_up)) {
    add_scan();
  }
  send_segment();
}

/// Time in which the gateway owes an answer is no silence, for up to 3 s.
void MessageHost::wait() {
  for (const Request& request : open_) {
    if (request.arrived > world_.now || request.greeting) {
      continue;
    }
    if (world_.now <= request.arrived + 3000 && !(closing_ && stream_->pipe.empty())) {
      world_.referee.alive(party_);
    }
    if (world_.now > request.arrived + 2900 || (closing_ && world_.now > request.arrived + 10)) {
      world_.referee.troubled(party_);
    }
  }
}

void MessageHost::take_answers() {
  while (const auto answer = next_answer(*stream_)) {
    take_answer(open_.at(0), *answer);
    open_.pop_front();
  }
}

void MessageHost::take_answer(const Request& request, const Bytes& answer) {
  if (request.greeting) {
    coding_->greeted(answer);
    return;
  }
  const bool done = coding_->succeeded(answer);
  if (request.order != nullptr) {
    note(done ? "has its answer" : "has its refusal");
    world_.referee.answered(*request.order, done);
  } else if (request.scan && done) {
    world_.referee.accepted(party_, *request.scan);
  } else if (request.scan) {
    // Otherwise it may have been too old.
    if (world_.now < request.arrived + 20 && world_.now > world_.stalled_until + 50) {
      world_.referee.turned_away(party_);
    }
    world_.referee.troubled(party_);
  }
}

void MessageHost::add(const Bytes& bytes, const Request& request) {
  segment_ = segment_ + bytes;
  open_.push_back(request);
  ++in_segment_;
}

void MessageHost::add_scan() {
  const Scan scan = next_scan();
  for (const Bytes& request : coding_->requests_for(scan)) {
    add(request, {});
  }
  open_.back().scan = scan;
}

void MessageHost::add_command(const Coding::Command& command) {
  constexpr std::array names = {"the host flags",     "the mark",   "the LOS",
                                "the mode",           "an address", "the watchdog",
                                "the stored watchdog"};
  if (const Bytes request = coding_->request_for(command); !request.empty()) {
    note(std::string("sets ") + names.at(static_cast<std::size_t>(command.kind)) + " of circuit " +
         std::to_string(command.circuit + 1) + " to " + std::to_string(command.value));
    Order order = order_of(command);
    order.connection = stream_->number;
    add(request, {.order = &world_.referee.sends(order)});
  }
}

void MessageHost::add_commands() {
  Dice& dice = world_.dice;
  const std::size_t circuit = dice.below(world_.circuits);
  const auto pick = [&](std::initializer_list<Ms> values) {
    return static_cast<unsigned>(dice.pick(values));
  };
  switch (dice.below(habits_.any_command ? 16 : 3)) {
    case 0: add_command({Kind::mark, 0, ++world_.last_mark}); break;
    case 1:
      add_command({Kind::address, world_.circuits, World::spare_address + 1, World::spare_address});
      add_command({Kind::address, world_.circuits, World::spare_address, World::spare_address + 1});
      break;
    case 2: add_command({Kind::stored_watchdog, 0, pick({6, 20, 99, 100, 100})}); break;
    case 3: add_command({Kind::stored_watchdog, 0, pick({0, 30})}); break;
    case 4: add_command({Kind::watchdog, 0, pick({0, 6, 6, 50, 100})}); break;
    case 5: add_command({Kind::los, circuit, 1}); break;
    case 6: add_command({Kind::mode, circuit, dice.below(2)}); break;
    case 7: add_command({Kind::address, circuit, 25, 1 + dice.below(7)}); break;
    case 8:
    case 9:
      for (unsigned count = 1 + dice.below(3); count > 0; --count) {
        add_command({Kind::host_flags, circuit, pick({4, 4, 5, 2, 7, 1})});
      }
      break;
    default:
      // Back to work.
      add_command({Kind::host_flags, circuit, 5});
      if (dice.one_in(2)) {
        add_command({Kind::los, circuit, 0});
      }
  }
}

void MessageHost::send_segment() {
  if (segment_.empty()) {
    return;
  }
  const auto arrive = [this, count = std::exchange(in_segment_, 0)] {
    auto request = std::ranges::find(open_, for_ever, &Request::arrived);
    for (const auto end = request + count; request != end; ++request) {
      request->arrived = world_.now;
      if (request->scan) {
        world_.referee.arrives(party_, *request->scan);
      } else if (request->order != nullptr) {
        world_.referee.arrives(*request->order);
        world_.referee.alive(party_);
      }
    }
  };
  const Ms arrival = world_.arrival();
  stream_->pipe.send({arrival, 0, std::exchange(segment_, {}), arrive});
  if (habits_.hangs_up && !open_.front().greeting) {
    stream_->pipe.send({arrival});
    closing_ = true;
  }
}

}  // namespace asigw::simulation

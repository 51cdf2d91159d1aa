#include "simulation/faults.hpp"

namespace asigw::simulation {

Faults::Faults(World& world) : world_(world), lines_(world.cores.size()) {
  // A run with every kind at once is rarely calm enough to show that outputs stay on.
  for (const auto& [strike, interval] : {Kind{&Faults::disturb_slave, 3000},
                                         {&Faults::swap_slave, 6000},
                                         {&Faults::disturb_line, 12'000},
                                         {&Faults::disturb_disk, 4000},
                                         {&Faults::jam_network, 6000},
                                         {&Faults::stall, 5000},
                                         {&Faults::end_gateway, 15'000},
                                         {&Faults::restore, 10'000}}) {
    kinds_.push_back({strike, interval * world.dice.pick({0, 1, 1, 4})});
  }
}

void Faults::tick() {
  for (const Kind& kind : kinds_) {
    if (kind.interval != 0 && world_.dice.one_in(kind.interval)) {
      (this->*kind.strike)();
    }
  }
  for (std::size_t n = 0; n < lines_.size(); ++n) {
    const asi::LineFaults faults{.power_failure = world_.now < lines_[n].dark_until,
                                 .noise = world_.now < lines_[n].noise_until};
    if (sim::Cable& cable = world_.cores[n].cable(); cable.faults() != faults) {
      cable.set_faults(faults, world_.time());
    }
    if (faults != asi::LineFaults{}) {
      world_.referee.line_disturbed(n);
    }
  }
  run_gateway();
}

void Faults::run_gateway() {
  if (!machine_ && world_.now >= start_at_) {
    world_.note("the gateway starts");
    machine_ = std::make_unique<Machine>(world_);
    world_.gateway_up = true;
  }
  if (!machine_) {
    return;
  }
  machine_->work();
  if (gateway_running()) {
    machine_->turn();
  }
  if (kill_at_ != for_ever && (machine_->stopped() || world_.now >= kill_at_)) {
    bury_gateway();
  }
}

void Faults::end_gateway() {
  if (!world_.gateway_up) {
    return;
  }
  world_.gateway_up = false;
  const bool killed = !gateway_running() || world_.dice.one_in(2);
  world_.note(killed ? "the gateway is killed" : "the gateway is told to stop");
  kill_at_ = world_.now + (killed ? 0 : 2000);
  if (!killed) {
    machine_->shut_down();
  }
  world_.referee.gateway_stops();
}

void Faults::bury_gateway() {
  machine_->crash();
  machine_.reset();
  world_.referee.gateway_died();
  kill_at_ = for_ever;
  start_at_ = world_.now + world_.dice.pick({5, 50, 500, 2000});
}

void Faults::stall() {
  const Ms length = world_.dice.pick({8, 20, 45, 70, 150, 600, 2000, 4000});
  world_.note("the loop stalls for " + std::to_string(length) + " ms");
  world_.stalled_until = std::max(world_.stalled_until, world_.now + length);
}

void Faults::jam_network() {
  const Ms length = world_.dice.pick({10, 50, 200, 900});
  world_.note("the network holds packets for " + std::to_string(length) + " ms");
  world_.jam_until = world_.now + length;
}

void Faults::disturb_disk() {
  const std::array<std::pair<Ms*, const char*>, 5> kinds = {
      {{&world_.disk_hung_until, "the disk hangs"},
       {&world_.disk_hung_until, "the disk hangs"},
       {&world_.disk_slow_until, "the disk is slow"},
       {&world_.disk_full_until, "the disk is full"},
       {&world_.mirror_hung_until, "the mirror hangs"}}};
  const auto& [until, what] = kinds.at(world_.dice.below(kinds.size()));
  const Ms length = world_.dice.pick({300, 1500, 2500, 5000, 15'000});
  world_.note(what + (" for " + std::to_string(length)) + " ms");
  *until = world_.now + length;
}

void Faults::restore() {
  if (!world_.gateway_up || !gateway_running()) {
    return;
  }
  world_.note("a person restores the backup");
  store::Settings backup = world_.commissioned;
  put_mark(backup, ++world_.last_mark);
  Order& order = world_.referee.sends({.stores = true,
                                       .restores = true,
                                       .los = false,
                                       .configuring = false,
                                       .watchdog = world_.watchdog,
                                       .mark = world_.last_mark});
  world_.referee.arrives(order);
  machine_->restore(backup, [this, &order](bool ok) { world_.referee.answered(order, ok); });
}

void Faults::disturb_line() {
  const unsigned circuit = world_.dice.below(world_.circuits);
  const bool noise = world_.dice.one_in(2);
  const Ms length = world_.dice.pick({2, 100, 1500});
  world_.note("circuit " + std::to_string(circuit + 1) +
              (noise ? " has noise" : " loses its power") + " for " + std::to_string(length) +
              " ms");
  (noise ? lines_[circuit].noise_until : lines_[circuit].dark_until) = world_.now + length;
}

void Faults::disturb_slave() {
  Dice& dice = world_.dice;
  const unsigned index = dice.below(world_.places.size());
  Place& place = world_.places[index];
  if (place.slave == nullptr) {
    return;
  }
  const unsigned kind = dice.below(4);
  const auto amount = static_cast<unsigned>(dice.pick({3, 30, 30, 300, 2500}));
  world_.note("circuit " + std::to_string(world_.devices[index].circuit + 1) + ", slave " +
              place.spec.address.to_string() +
              std::array{" is deaf", " is mute", " drops data calls", " garbles answers"}.at(kind) +
              " for " + std::to_string(amount) + " ms");
  place.slave->set_contact(kind == 0   ? sim::Contact::deaf
                           : kind == 1 ? sim::Contact::mute
                                       : sim::Contact::good);
  place.slave->drop(kind == 2 ? 1'000'000 : 0);
  place.slave->corrupt(kind == 3 ? 1'000'000 : 0);
  place.disturbed_until = world_.now + amount;
}

void Faults::swap_slave() {
  Dice& dice = world_.dice;
  const unsigned index = dice.below(world_.places.size());
  sim::SlaveSpec spec = world_.places[index].spec;
  const unsigned kind = dice.below(3);
  world_.draw_chip(spec);
  spec.profile.io = kind == 1 ? 0x8 : spec.profile.io;
  world_.note("circuit " + std::to_string(world_.devices[index].circuit + 1) + ", slave " +
              spec.address.to_string() +
              std::array{" is swapped", " is swapped for another type", " is unplugged"}.at(kind));
  replace(index, kind == 2 ? nullptr : &spec);
}

void Faults::replace(std::size_t index, const sim::SlaveSpec* spec) {
  Place& place = world_.places[index];
  sim::Cable& cable = world_.cores[world_.devices[index].circuit].cable();
  cable.slaves(world_.time()).remove_if([&](const sim::Slave& each) {
    return &each == place.slave;
  });
  place.slave = spec != nullptr ? &cable.plug(*spec) : nullptr;
  if (spec != nullptr) {
    place.slave->power_up(world_.time());
    place.ready_after = spec->ready_after.count() / 1000;
    place.ready_at = world_.now + place.ready_after;
  }
  place.disturbed_until = world_.now + 1;
  place.wrong_since = for_ever;
}

void Faults::observe() {
  for (std::size_t n = 0; n < world_.places.size(); ++n) {
    Place& place = world_.places[n];
    Device& device = world_.devices[n];
    sim::Slave* const slave = place.slave;
    if (slave != nullptr) {
      slave->advance(world_.time());
      device.address = slave->address().index();
      if (world_.now == place.disturbed_until) {
        slave->set_contact(sim::Contact::good);
        slave->drop(0);
        slave->corrupt(0);
      }
    }
    device.driven = slave != nullptr ? slave->outputs() : 0;
    if (world_.now <= lines_[device.circuit].dark_until) {
      place.ready_at = world_.now + place.ready_after;
    }
    device.impaired = world_.now <= std::max({place.disturbed_until, place.ready_at,
                                              lines_[device.circuit].noise_until});
    device.stranger = slave != nullptr && slave->profile().io != place.spec.profile.io;
    device.projected = slave != nullptr && slave->address() == place.spec.address &&
                       slave->profile().io == place.spec.profile.io;
    place.wrong_since = device.projected ? for_ever : std::min(place.wrong_since, world_.now);
    if (world_.now > place.wrong_since + 2500) {
      world_.note("an electrician fits slave " + place.spec.address.to_string() + " of circuit " +
                  std::to_string(device.circuit + 1));
      replace(n, &place.spec);
    }
  }
}

}  // namespace asigw::simulation

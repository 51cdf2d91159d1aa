#include "simulation/run.hpp"

#include "simulation/faults.hpp"
#include "simulation/host.hpp"
#include "store/settings_files.hpp"

namespace asigw::simulation {
namespace {

void add_slave(World& world, std::size_t circuit, unsigned index, std::string_view codes) {
  sim::SlaveSpec spec{asi::SlaveAddress(index), asi::Profile::parse(codes).value()};
  world.draw_chip(spec);
  spec.legacy = !spec.profile.extended() && world.dice.one_in(4);
  world.places.push_back({spec, &world.cores[circuit].cable().plug(spec)});
  world.places.back().ready_after = spec.ready_after.count() / 1000;
  world.devices.push_back({circuit, index, 0, spec.profile.output_bits()});
  asi::Projection& projection = world.commissioned.circuits.at(circuit);
  projection.projected.set(spec.address);
  projection.profiles[spec.address] = world.places.back().slave->profile();
}

void build_plant(World& world) {
  for (std::size_t circuit = 0; circuit <= world.circuits; ++circuit) {
    // The default time-out leaves 13 us for the transceiver, and two repeaters add 14 more.
    world.cores.emplace_back([&world] { return world.time(); })
        .cable()
        .set_wiring({world.dice.one_in(2), asi::Time(world.dice.between(0, 27))});
  }
  for (std::size_t circuit = 0; circuit < world.circuits; ++circuit) {
    world.commissioned.circuits.at(circuit).mode = asi::Mode::protected_operation;
    for (unsigned number = 1; number <= 7; ++number) {
      if (number <= 3 && world.dice.one_in(3)) {
        add_slave(world, circuit, number, "7A70");
        add_slave(world, circuit, number + 32, "7A70");
      } else if (number == 3 || !world.dice.one_in(3)) {
        add_slave(world, circuit, number, "70FF");
      }
    }
  }
  add_slave(world, world.circuits, World::spare_address, "00FF");
}

std::vector<std::unique_ptr<Host>> draw_hosts(World& world) {
  std::vector<std::unique_ptr<Host>> hosts;
  // Each of these buses has one master.
  bool devicenet = false;
  bool profibus = false;
  unsigned number = 0;
  for (std::size_t circuit = 0; circuit < world.circuits; ++circuit) {
    for (unsigned count = 1 + world.dice.below(4); count > 0; --count) {
      const unsigned kind = world.dice.below(8);
      if (kind == 0 && !std::exchange(devicenet, true)) {
        hosts.push_back(make_devicenet_host(world, circuit));
      } else if (kind == 1 && !std::exchange(profibus, true)) {
        hosts.push_back(make_profibus_host(world, circuit));
      } else {
        const auto make = kind == 2   ? make_enip_io_host
                          : kind == 3 ? make_enip_message_host
                                      : make_modbus_host;
        hosts.push_back(make(world, circuit, ++number));
      }
    }
  }
  hosts.push_back(make_tool(world, Fieldbus::modbus, 101));
  if (world.dice.one_in(2)) {
    hosts.push_back(
        make_tool(world, world.dice.one_in(2) ? Fieldbus::modbus : Fieldbus::enip_messages, 102));
  }
  return hosts;
}

void play(World& world) {
  world.note(std::string(world.shared ? "shared" : "exclusive") + " outputs" +
             (world.pooled ? ", pooled Modbus hosts" : ""));
  build_plant(world);
  const auto hosts = draw_hosts(world);
  world.commissioned.values["modbus.watchdog_10ms"] = static_cast<unsigned>(world.watchdog / 10);
  put_mark(world.commissioned, 0);
  store::SettingsFiles(world.disk, "state", std::nullopt).save(world.commissioned);

  Faults faults(world);
  for (world.now = 1; world.now < run_length; ++world.now) {
    faults.observe();
    const bool disk_sound = world.now >= std::max(world.disk_hung_until, world.disk_slow_until);
    world.referee.check(world.now, {faults.gateway_running(), disk_sound, world.stores},
                        world.devices);
    faults.tick();
    for (const auto& host : hosts) {
      host->tick();
    }
  }
}

}  // namespace

Report run(std::uint64_t seed) {
  World world(seed);
  std::string violation;
  try {
    play(world);
  } catch (const std::exception& error) {
    violation = error.what();
  }
  return {violation, world.now, world.trace, world.digest, world.referee.coverage()};
}

}  // namespace asigw::simulation

#pragma once

#include <algorithm>
#include <deque>
#include <stdexcept>
#include <vector>

#include "gateway/gateway.hpp"
#include "hal/line_driver.hpp"
#include "sim/core_model.hpp"
#include "support/literals.hpp"
#include "support/memory_files.hpp"

namespace asigw::test {

using Plant = std::vector<std::vector<sim::SlaveSpec>>;

struct EventLog final : store::EventSink {
  void report(store::Event event) override {
    lines.push_back(event.message());
    last = std::move(event);
  }
  bool has(std::string_view text) const {
    return std::ranges::any_of(
        lines, [&](const std::string& line) { return line.find(text) != std::string::npos; });
  }
  std::vector<std::string> lines;
  store::Event last;
};

/// What the daemon gives a simulated line.
inline const gateway::CircuitOptions simulated_line = {
    .master = {.transfers = {.provisional_codings = true}}};

/// A whole gateway on simulated lines, virtual time and files in memory.
class GatewayRig {
 public:
  explicit GatewayRig(const Plant& plant, const gateway::CircuitOptions& options = simulated_line,
                      MemoryFiles initial_files = {},
                      const std::optional<std::string>& mirror_dir = {})
      : disk(std::move(initial_files)), files(disk, "state", mirror_dir) {
    for (const auto& slaves : plant) {
      sim::CoreModel& core = cores.emplace_back([this] { return now; });
      for (const auto& spec : slaves) {
        core.cable().plug(spec);
      }
      gateway.add_circuit(drivers.emplace_back(core, 0), options);
    }
    settle();
  }

  /// Finishes a disk write unless the disk is paused, and goes on to the next interrupt.
  void step(asi::Time limit = asi::never) {
    if (!disk_paused && disk_job) {
      std::exchange(disk_job, nullptr)();
    }
    if (!mirror_paused && mirror_job) {
      std::exchange(mirror_job, nullptr)();
    }
    asi::Time next = std::min(limit, now + asi::poll_interval);
    for (sim::CoreModel& core : cores) {
      next = std::min(next, core.next_interrupt());
    }
    now = next;
    gateway.poll();
    for (const auto& hook : on_step) {
      hook();
    }
    gateway.expire(now);
  }
  void run(asi::Time duration) {
    for (const asi::Time end = now + duration; now < end;) {
      step(end);
    }
  }
  void run_until(const std::function<bool()>& condition) {
    for (const asi::Time end = now + 120s; !condition(); step()) {
      if (now > end) {
        throw std::runtime_error("the condition never came true");
      }
    }
  }
  void settle() {
    run_until([&] {
      return std::ranges::all_of(gateway.circuits(),
                                 [](const auto& c) { return c.master().settled(); });
    });
    run(20ms);
  }
  /// Long enough for the inclusion scan to visit every address.
  void scan() { run(500ms); }

  /// Starts a command with a completion, and waits for it.
  asi::Outcome await(const std::function<void(asi::Completion)>& command) {
    std::optional<asi::Outcome> outcome;
    command([&](const asi::Outcome& o) { outcome = o; });
    run_until([&] { return outcome.has_value(); });
    return outcome.value();
  }
  /// Projects what is there on every circuit, and ends in protected operation.
  void commission() {
    for (gateway::Circuit& each : gateway.circuits()) {
      await([&](auto done) { each.store_configuration(done); });
      await([&](auto done) { each.set_mode(asi::Mode::protected_operation, done); });
    }
    run(20ms);
  }

  gateway::Arrival just_now() const { return gateway::Arrival::at(now); }
  gateway::Sender sender() const { return {{"Test", "plc"}, just_now()}; }
  /// A lease without a time limit, which lasts as long as the rig.
  gateway::Lease& own(const gateway::HostId& host = {"Modbus", "10.0.0.1"}, int number = 1) {
    return leases.emplace_back(circuit(number).claim(host, asi::never));
  }
  /// Through a new lease.
  gateway::Outputs outputs(int number = 1) {
    return own({"Test", "plc"}, number).write(just_now());
  }

  // Circuits count from 1.
  gateway::Circuit& circuit(int number = 1) { return gateway.circuits().at(number - 1); }
  sim::Cable& cable(int number = 1) { return cores.at(number - 1).cable(); }
  sim::Slave& device(std::string_view address, int number = 1) {
    sim::Slave* const found = cable(number).find(at(address), now);
    if (found == nullptr) {
      throw std::runtime_error("no simulated slave at " + std::string(address));
    }
    return *found;
  }
  void unplug(std::string_view address, int number = 1) { cable(number).unplug(at(address), now); }

  asi::Time now{};
  EventLog log;
  MemoryFiles disk;
  bool disk_paused = false;
  std::function<void()> disk_job;
  bool mirror_paused = false;
  std::function<void()> mirror_job;
  /// What a front end's timers would do.
  std::vector<std::function<void()>> on_step;

  store::SettingsFiles files;
  store::Store store{files, offload_to(disk_job), offload_to(mirror_job), log};
  std::deque<sim::CoreModel> cores;
  std::deque<hal::LineDriver> drivers;
  gateway::Gateway gateway{[this] { return now; }, store, log};
  std::deque<gateway::Lease> leases;

 private:
  static base::Offload offload_to(std::function<void()>& job) {
    return [&job](const auto& work, const auto& then) {
      job = [=] {
        work();
        then();
      };
    };
  }
};

}  // namespace asigw::test

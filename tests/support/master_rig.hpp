#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include "asi/master.hpp"
#include "hal/line_driver.hpp"
#include "sim/core_model.hpp"
#include "support/literals.hpp"

namespace asigw::test {

/// A master on a simulated line, on virtual time, with a host that answers each interrupt at once.
template <typename Core>
class BasicMasterRig : public asi::Observer {
  /// The model follows the rig's clock. The Verilog core has to be run, and the rig follows it.
  static constexpr bool modelled = std::is_same_v<Core, sim::CoreModel>;

 public:
  explicit BasicMasterRig(const std::vector<sim::SlaveSpec>& slaves,
                          asi::MasterOptions options = {}, const asi::Projection& projection = {},
                          asi::Time line_watchdog = hal::LineDriver::default_watchdog)
      : driver(core, 0, line_watchdog), master(driver, *this, projection, options) {
    for (const auto& spec : slaves) {
      plug(spec);
    }
  }
  virtual ~BasicMasterRig() = default;

  /// Goes on to the next interrupt or routine poll, but not beyond `limit`.
  void step(asi::Time limit = asi::never) {
    limit = std::min(limit, now + asi::poll_interval);
    if constexpr (modelled) {
      now = std::min(limit, core.next_interrupt());
    } else {
      now = core.run_to_interrupt(limit);
    }
    master.poll(now);
  }
  void run(asi::Time duration) {
    for (const asi::Time end = now + duration; now < end;) {
      step(end);
    }
  }
  void run_until(const std::function<bool()>& condition) {
    for (const asi::Time end = now + 30s; !condition(); step()) {
      if (now > end) {
        throw std::runtime_error("the condition never came true");
      }
    }
  }
  void settle() {
    step();
    run_until([&] { return master.settled(); });
  }
  /// Long enough for the inclusion scan to visit every address, on the fullest circuit.
  void scan() { run(2s); }

  /// Projects what is there, and ends in protected operation.
  void commission() {
    settle();
    change([&](asi::Projection& projection) {
      projection.projected = image().detected & asi::SlaveList::operating();
      projection.profiles = image().profiles;
      projection.mode = asi::Mode::protected_operation;
    });
    settle();
    run(20ms);
  }
  void change(const std::function<void(asi::Projection&)>& edit) {
    asi::Projection projection = master.projection();
    edit(projection);
    master.set_projection(projection);
  }

  template <typename Operation, typename... Arguments>
  asi::Outcome perform(Arguments... arguments) {
    std::optional<asi::Outcome> outcome;
    master.submit(std::make_unique<Operation>(arguments...),
                  [&](const asi::Outcome& o) { outcome = o; });
    run_until([&] { return outcome.has_value(); });
    return outcome.value();
  }

  sim::Slave& plug(const sim::SlaveSpec& spec) { return core.cable().plug(spec); }
  void unplug(std::string_view address) { core.cable().unplug(at(address), now); }
  sim::Slave& device(std::string_view address) {
    sim::Slave* const found = core.cable().find(at(address), now);
    if (found == nullptr) {
      throw std::runtime_error("no simulated slave at " + std::string(address));
    }
    return *found;
  }
  void set_faults(const asi::LineFaults& faults) { core.cable().set_faults(faults, now); }
  const asi::Image& image() const { return master.image(); }
  bool flag(std::uint16_t bit) const { return (master.execution_flags() & bit) != 0; }

  void went_offline(asi::OfflineCause cause) override { offline_causes.push_back(cause); }
  void transaction(const asi::Result& result) override { trace.push_back(result); }
  void auto_addressed(asi::SlaveAddress /*target*/, const asi::Outcome& outcome) override {
    auto_address_results.push_back(outcome.code);
    reports.push_back(outcome.text());
  }
  void moved_slave_sought(const asi::Outcome& outcome) override {
    reports.push_back(outcome.text());
  }

  asi::Time now{};
  Core core = make_core();
  hal::LineDriver driver;
  asi::Master master;

  std::vector<asi::OfflineCause> offline_causes;
  std::vector<asi::Result> trace;
  std::vector<asi::Code> auto_address_results;
  std::vector<std::string> reports;

 private:
  Core make_core() {
    if constexpr (modelled) {
      return Core([this] { return now; });
    } else {
      return Core();
    }
  }
};

using MasterRig = BasicMasterRig<sim::CoreModel>;

/// The same slave at 1A to 31A and, if asked, at 1B to 31B.
inline std::vector<sim::SlaveSpec> full_circuit(std::string_view codes, bool with_b = false) {
  std::vector<sim::SlaveSpec> slaves;
  for (const asi::SlaveAddress address : asi::SlaveList::operating()) {
    if (with_b || !address.is_b()) {
      slaves.push_back({.address = address, .profile = profile(codes), .loopback = true});
    }
  }
  return slaves;
}

}  // namespace asigw::test

// The workshop's changes to settings and slaves, each with its words for the log.
#include "base/json_text.hpp"
#include "workshop/workshop.hpp"

namespace asigw::workshop {
namespace {

std::string mode_name(asi::Mode mode) {
  return mode == asi::Mode::configuration ? "configuration mode" : "protected mode";
}
std::string on_or_off(bool on) { return on ? "on" : "off"; }
std::string of_slave(asi::SlaveAddress address) { return " of slave " + address.to_string(); }

/// A completion that goes on with `next` after a success, and otherwise ends with `done`.
asi::Completion and_then(std::function<void(asi::Completion)> next, asi::Completion done) {
  return [next = std::move(next), done = std::move(done)](const asi::Outcome& outcome) {
    if (outcome.ok()) {
      next(done);
    } else {
      done(outcome);
    }
  };
}

}  // namespace

void Workshop::edit(const Actor& actor, gateway::Circuit& circuit, const std::string& what,
                    gateway::Circuit::ProjectionEdit change, Completion done) {
  perform(
      actor, &circuit, what,
      [&](Completion finish) { circuit.edit_settings(change, std::move(finish)); },
      std::move(done));
}

void Workshop::quick_setup(const Actor& actor, gateway::Circuit& circuit, asi::Mode mode,
                           Completion done) {
  const auto change = [&](Completion finish) {
    // Asked first, or a failure half way would leave a protected circuit in configuration mode.
    const asi::Master& master = circuit.master();
    if (master.phase() == asi::Phase::offline && master.settled()) {
      finish(asi::Outcome::refusal("the circuit is offline"));
    } else if (!master.settled() && master.projection().is_protected()) {
      finish(asi::Outcome::refusal("the circuit is still starting"));
    } else if (mode == asi::Mode::protected_operation &&
               (master.image().detected | master.image().collisions).has(asi::address_zero)) {
      finish({asi::Code::slave_at_zero});
    } else {
      const auto end_in_mode = [&circuit, mode](Completion last) {
        circuit.set_mode(mode, std::move(last));
      };
      const auto store = [&circuit, end_in_mode](Completion rest) {
        circuit.store_configuration(and_then(end_in_mode, std::move(rest)));
      };
      circuit.set_mode(asi::Mode::configuration, and_then(store, std::move(finish)));
    }
  };
  perform(actor, &circuit, "store the actual configuration and run in " + mode_name(mode), change,
          std::move(done));
}

void Workshop::set_mode(const Actor& actor, gateway::Circuit& circuit, asi::Mode mode,
                        Completion done) {
  perform(
      actor, &circuit, "change to " + mode_name(mode),
      [&](Completion finish) { circuit.set_mode(mode, std::move(finish)); }, std::move(done));
}

void Workshop::set_offline(const Actor& actor, gateway::Circuit& circuit, bool offline,
                           Completion done) {
  const auto change = [&](const Completion& finish) {
    finish(circuit.set_offline(sender(actor), offline));
  };
  perform(actor, &circuit, offline ? "go offline" : "go online", change, std::move(done));
}

void Workshop::store_configuration(const Actor& actor, gateway::Circuit& circuit, Completion done) {
  perform(
      actor, &circuit, "store the actual configuration",
      [&](Completion finish) { circuit.store_configuration(std::move(finish)); }, std::move(done));
}

void Workshop::store_parameters(const Actor& actor, gateway::Circuit& circuit, Completion done) {
  perform(
      actor, &circuit, "store the actual parameters",
      [&](Completion finish) { circuit.store_parameters(std::move(finish)); }, std::move(done));
}

void Workshop::set_auto_address(const Actor& actor, gateway::Circuit& circuit, bool enabled,
                                Completion done) {
  edit(
      actor, circuit, "switch automatic addressing " + on_or_off(enabled),
      [=](asi::Projection& p) { p.auto_address = enabled; }, std::move(done));
}

void Workshop::set_safety_substitutes(const Actor& actor, gateway::Circuit& circuit, bool enabled,
                                      Completion done) {
  edit(
      actor, circuit, "switch safety substitute values " + on_or_off(enabled),
      [=](asi::Projection& p) { p.safety_substitutes = enabled; }, std::move(done));
}

void Workshop::set_offline_list(const Actor& actor, gateway::Circuit& circuit, asi::SlaveList among,
                                asi::SlaveList listed, Completion done) {
  const auto merged = [=](asi::SlaveList list) { return (list - among) | (listed & among); };
  const asi::SlaveList expected = merged(circuit.master().projection().offline_on_error);
  edit(
      actor, circuit, expected.empty() ? "clear the LOS" : "set the LOS to " + expected.to_string(),
      [=](asi::Projection& p) { p.offline_on_error = merged(p.offline_on_error); },
      std::move(done));
}

void Workshop::change_address(const Actor& actor, gateway::Circuit& circuit,
                              asi::SlaveAddress source, asi::SlaveAddress target, Completion done) {
  perform(
      actor, &circuit, "change the address" + of_slave(source) + " to " + target.to_string(),
      [&](Completion finish) { circuit.change_address(source, target, std::move(finish)); },
      std::move(done));
}

void Workshop::write_id1(const Actor& actor, gateway::Circuit& circuit, std::uint8_t value,
                         Completion done) {
  perform(
      actor, &circuit, "set ID1 of slave 0 to " + std::to_string(value),
      [&](Completion finish) { circuit.write_id1(value, std::move(finish)); }, std::move(done));
}

void Workshop::write_parameter(const Actor& actor, gateway::Circuit& circuit,
                               asi::SlaveAddress address, std::uint8_t value, Completion done) {
  perform(
      actor, &circuit, "set the parameter" + of_slave(address) + " to " + std::to_string(value),
      [&](Completion finish) { circuit.write_parameter(address, value, std::move(finish)); },
      std::move(done));
}

void Workshop::set_permanent_parameter(const Actor& actor, gateway::Circuit& circuit,
                                       asi::SlaveAddress address, std::uint8_t value,
                                       Completion done) {
  edit(
      actor, circuit,
      "set the permanent parameter" + of_slave(address) + " to " + std::to_string(value),
      [=](asi::Projection& p) { p.parameters[address] = value; }, std::move(done));
}

void Workshop::project(const Actor& actor, gateway::Circuit& circuit, asi::SlaveAddress address,
                       std::optional<asi::Profile> profile, Completion done) {
  const auto change = [&](Completion finish) {
    if (address.is_zero() || (profile && address.is_b() && !profile->extended())) {
      finish(asi::Outcome::refusal(
          "no slave is projected at address 0, and only A/B slaves at a B address"));
      return;
    }
    circuit.edit_projection(
        [=](asi::Projection& projection) {
          projection.projected.set(address, profile.has_value());
          projection.profiles[address] = profile.value_or(asi::Profile{});
        },
        std::move(finish));
  };
  perform(actor, &circuit,
          "project " + (profile ? profile->to_string() : "no slave") + " at " + address.to_string(),
          change, std::move(done));
}

void Workshop::set_name(const Actor& actor, gateway::Circuit& circuit, asi::SlaveAddress address,
                        std::string name, Completion done) {
  Completion finish =
      logged(actor, &circuit, "set the name" + of_slave(address) + " to " + base::quote(name),
             std::move(done));
  gateway_.store().update(
      [index = circuit.number() - 1, address, name = std::move(name)](store::Settings& settings) {
        settings.names.at(index)[address] = name;
        return asi::Outcome{};
      },
      std::move(finish));
}

void Workshop::set_value(const Actor& actor, std::string_view setting, std::uint32_t value,
                         std::uint32_t fallback, Completion done) {
  gateway_.store().set_value(
      std::string(setting), value, fallback,
      logged(actor, nullptr, "set " + std::string(setting) + " to " + std::to_string(value),
             std::move(done)));
}

void Workshop::adjust(const Actor& actor, const gateway::Adjustable& setting, std::uint32_t value,
                      Completion done) {
  perform(
      actor, nullptr, "set " + setting.label + " to " + std::to_string(value),
      [&](Completion finish) { setting.set(value, std::move(finish)); }, std::move(done));
}

void Workshop::restore(const Actor& actor, const store::Backup& backup, Completion done) {
  const auto change = [&](Completion finish) {
    if (backup.circuits > gateway_.circuits().size()) {
      finish(asi::Outcome::refusal(
          "the backup has more circuits than this gateway: " + std::to_string(backup.circuits) +
          " against " + std::to_string(gateway_.circuits().size())));
      return;
    }
    gateway_.store().replace([backup](store::Settings& settings) { backup.apply_to(settings); },
                             std::move(finish));
  };
  perform(actor, nullptr, "restore a backup", change, std::move(done));
}

void Workshop::factory_reset(const Actor& actor, Completion done) {
  const auto reset = [](store::Settings& settings) {
    settings = {.password_hash = settings.password_hash};
  };
  const auto erase_program = [engine = gateway_.control().engine()](const Completion& last) {
    if (engine == nullptr) {
      last({});
      return;
    }
    engine->erase([last](const std::string& failure) {
      last(failure.empty() ? asi::Outcome{} : asi::Outcome::refusal(failure));
    });
  };
  perform(
      actor, nullptr, "reset to the factory state",
      [&](Completion finish) {
        gateway_.control().stop();
        gateway_.store().replace(reset, and_then(erase_program, std::move(finish)));
      },
      std::move(done));
}

}  // namespace asigw::workshop

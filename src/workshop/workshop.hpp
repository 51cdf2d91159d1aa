#pragma once

#include <array>
#include <optional>
#include <string>

#include "gateway/gateway.hpp"
#include "store/backup.hpp"

namespace asigw::workshop {

/// A person at one of the tools.
struct Actor {
  std::string source;                       ///< for the log, such as "web user at 10.0.0.5"
  bool force = false;                       ///< goes ahead though a host owns the outputs
  std::optional<gateway::Arrival> arrival;  ///< of a request that has come over a socket
};

/// The reasons of outcomes that `force` would have avoided.
inline constexpr std::string_view run_by_program = "a control program is running";
inline constexpr std::string_view owned_by_host = "a host owns the circuit's outputs";

/// What people do to a gateway. The web page, asigwctl and the front panel all go through here:
/// it keeps them off a circuit that a host is running, and logs each change with its source.
class Workshop {
 public:
  using Completion = asi::Completion;

  /// An output test ends this long after its last sign of life.
  static constexpr asi::Time test_lease = std::chrono::seconds(3);

  explicit Workshop(gateway::Gateway& gateway) : gateway_(gateway) {}

  gateway::Gateway& gateway() const { return gateway_; }
  gateway::Sender sender(const Actor& actor) const {
    return {{gateway::test_front_end, actor.source},
            actor.arrival.value_or(gateway::Arrival::at(gateway_.now()))};
  }
  /// Runs the address assistants. Call it every 100 ms.
  void poll(asi::Time now);

  /// Stores the actual configuration, from either mode, and ends in `mode`.
  void quick_setup(const Actor& actor, gateway::Circuit& circuit, asi::Mode mode, Completion done);
  void set_mode(const Actor& actor, gateway::Circuit& circuit, asi::Mode mode, Completion done);
  void set_offline(const Actor& actor, gateway::Circuit& circuit, bool offline, Completion done);
  void store_configuration(const Actor& actor, gateway::Circuit& circuit, Completion done);
  void store_parameters(const Actor& actor, gateway::Circuit& circuit, Completion done);
  void set_auto_address(const Actor& actor, gateway::Circuit& circuit, bool enabled,
                        Completion done);
  void set_safety_substitutes(const Actor& actor, gateway::Circuit& circuit, bool enabled,
                              Completion done);
  /// Of the addresses in `among`, those in `listed` are to be in the LOS.
  void set_offline_list(const Actor& actor, gateway::Circuit& circuit, asi::SlaveList among,
                        asi::SlaveList listed, Completion done);

  void change_address(const Actor& actor, gateway::Circuit& circuit, asi::SlaveAddress source,
                      asi::SlaveAddress target, Completion done);
  void write_id1(const Actor& actor, gateway::Circuit& circuit, std::uint8_t value,
                 Completion done);
  void write_parameter(const Actor& actor, gateway::Circuit& circuit, asi::SlaveAddress address,
                       std::uint8_t value, Completion done);
  void set_permanent_parameter(const Actor& actor, gateway::Circuit& circuit,
                               asi::SlaveAddress address, std::uint8_t value, Completion done);
  /// No profile takes the slave out of the projection.
  void project(const Actor& actor, gateway::Circuit& circuit, asi::SlaveAddress address,
               std::optional<asi::Profile> profile, Completion done);

  /// These two change nothing that a host relies on, so they work at any time.
  void set_name(const Actor& actor, gateway::Circuit& circuit, asi::SlaveAddress address,
                std::string name, Completion done);
  void set_value(const Actor& actor, std::string_view setting, std::uint32_t value,
                 std::uint32_t fallback, Completion done);

  void adjust(const Actor& actor, const gateway::Adjustable& setting, std::uint32_t value,
              Completion done);

  /// Both are one store, of everything or nothing. The password stays. The factory reset
  /// stops the control program first, and erases it afterwards.
  void restore(const Actor& actor, const store::Backup& backup, Completion done);
  void factory_reset(const Actor& actor, Completion done);

  /// The assistant gives each new slave at address 0 the lowest missing address, if its profile is
  /// the projected one. It ends when none is missing.
  void set_assistant(const Actor& actor, gateway::Circuit& circuit, bool on, Completion done);
  /// The slave to connect next, while the assistant is on.
  std::optional<asi::SlaveAddress> assistant_wants(const gateway::Circuit& circuit) const;

  /// Each of these starts or prolongs an output test, in which the actor owns the outputs.
  asi::Outcome keep_testing(const Actor& actor, gateway::Circuit& circuit);
  asi::Outcome test_outputs(const Actor& actor, gateway::Circuit& circuit,
                            asi::SlaveAddress address, std::uint8_t value);
  /// `channel` is the slave's own, from 0.
  asi::Outcome test_word(const Actor& actor, gateway::Circuit& circuit, asi::SlaveAddress address,
                         unsigned channel, std::uint16_t value);
  bool is_testing(const Actor& actor, const gateway::Circuit& circuit) const {
    return bench(circuit).test && bench(circuit).tester == actor.source;
  }
  void end_test(const Actor& actor, gateway::Circuit& circuit);

  /// The counts since people last reset them. Hosts and metrics have their own.
  asi::Counters counters(const gateway::Circuit& circuit) const;
  void reset_counters(const Actor& actor, const gateway::Circuit& circuit);

  /// Logs "<source>: <what>".
  void note(const Actor& actor, const gateway::Circuit* circuit, const std::string& what);
  /// A completion that logs how `what` went.
  Completion logged(const Actor& actor, const gateway::Circuit* circuit, const std::string& what,
                    Completion done);
  /// Runs `change` unless a host owns `circuit`, or any circuit if that is null. Logs how it went.
  void perform_beside_program(const Actor& actor, const gateway::Circuit* circuit,
                              const std::string& what,
                              const std::function<void(Completion)>& change, Completion done);
  /// The same, unless a control program is running.
  void perform(const Actor& actor, const gateway::Circuit* circuit, const std::string& what,
               const std::function<void(Completion)>& change, Completion done);

 private:
  struct Bench {
    asi::Counters baseline;
    std::optional<Actor> assistant;
    bool addressing = false;
    asi::Time next_attempt{};
    std::string tester;
    gateway::Lease test;
  };

  Bench& bench(const gateway::Circuit& circuit) { return benches_.at(circuit.number() - 1); }
  const Bench& bench(const gateway::Circuit& circuit) const {
    return benches_.at(circuit.number() - 1);
  }
  bool in_use(const gateway::Circuit* circuit) const;
  void edit(const Actor& actor, gateway::Circuit& circuit, const std::string& what,
            gateway::Circuit::ProjectionEdit change, Completion done);
  void assist(gateway::Circuit& circuit, asi::Time now);

  gateway::Gateway& gateway_;
  std::array<Bench, store::max_circuits> benches_;
};

}  // namespace asigw::workshop

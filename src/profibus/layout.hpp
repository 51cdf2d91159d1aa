#pragma once

#include <functional>
#include <map>
#include <memory>

#include "gateway/cyclic_flags.hpp"
#include "mailbox/mailbox.hpp"
#include "profibus/identifiers.hpp"

namespace asigw::profibus {

/// Both layouts have room for the first two circuits.
inline constexpr std::size_t layout_circuits = 2;

/// What the parts of a layout need of the gateway and of the DP master that runs it.
struct Context {
  gateway::Circuit* circuit(std::size_t index) const {
    return index < layout_circuits ? gateway.find_circuit(index) : nullptr;
  }
  const gateway::HostId& host() const { return leases->host(); }
  gateway::Sender sender() const { return {host(), arrival}; }
  gateway::Outputs outputs(gateway::Circuit& circuit) const {
    return leases->write(circuit, arrival);
  }
  /// For the flags that take slave 0's place.
  gateway::Background background(const gateway::Circuit& circuit) {
    return [this, &circuit](std::string_view action) {
      return gateway.log_failure(&circuit, host(), action);
    };
  }

  gateway::Gateway& gateway;
  std::unique_ptr<gateway::Leases> leases;  ///< of the master that sent the last parameters
  mailbox::CommandInterface::Claim claim;
  mailbox::Trigger trigger;
  gateway::Arrival arrival;  ///< of the outputs that the windows are being given
  /// By the number of their module. They outlast a connection, so that a lost one repeats nothing.
  std::map<std::size_t, std::shared_ptr<mailbox::Mailbox>> mailboxes;
};

/// A stretch of the cyclic data. Windows follow each other without gaps, in both directions.
struct Window {
  Sizes sizes;
  /// Fills its inputs, which start as zeros.
  std::function<void(ByteSpan)> read;
  std::function<void(ConstByteSpan)> write;
  /// Zeroes what clearing a circuit does not reach: memory, requests, answers and toggles.
  std::function<void()> clear;
  /// The circuit that the master must own for it.
  gateway::Circuit* drives = nullptr;
  /// The circuit whose inputs or flags it has.
  const gateway::Circuit* shows = nullptr;
  bool outlasts_connection = false;  ///< only Clear calls its `clear`
};

/// The meaning of the user parameters, the modules and the diagnosis in one generation of gateways.
class Layout {
 public:
  virtual ~Layout() = default;

  /// What Get_Cfg answers before any master has configured the station.
  virtual Bytes default_configuration() const = 0;
  /// These two check and note, but change nothing in the gateway. They throw Rejected.
  virtual void set_parameters(ConstByteSpan user) = 0;
  virtual std::vector<Window> configure(const std::vector<Identifier>& modules) = 0;
  /// Data exchange begins: puts the parameters into force.
  virtual void start() = 0;
  virtual void poll(bool exchanging) = 0;
  /// `diagnosis` starts empty.
  virtual void diagnose(Diagnosis& diagnosis) = 0;

  /// The first DP-V1 status byte of the parameters, or 0 if they have none.
  virtual std::uint8_t dpv1_status() const { return 0; }
  /// The diagnosis is to change only together with the ExtDiag bit.
  virtual bool diagnosis_frozen() const { return false; }
};

std::unique_ptr<Layout> make_layout_v3(Context& context);
std::unique_ptr<Layout> make_layout_1999(Context& context);

inline bool sets_ext_diag(const mailbox::ExtDiagConditions& when, const asi::Master& master) {
  const unsigned faults = gateway::fault_flags(master);
  return (when.configuration_error && (faults & asi::ec::config_ok) != 0) ||
         (when.power_failure && (faults & asi::ec::power_failure) != 0) ||
         (when.peripheral_fault && (faults & asi::ec::periphery_ok) != 0) ||
         (when.corrupted_slaves && !master.corrupted().empty());
}

}  // namespace asigw::profibus

#pragma once

#include <cstdint>
#include <string_view>

#include "asi/line.hpp"
#include "asi/outcome.hpp"
#include "asi/slave_list.hpp"
#include "asi/verdict.hpp"

namespace asigw::asi {

/// Why a master is offline. If there are several causes, the first in this order is reported.
enum class OfflineCause : std::uint8_t {
  // These last until they are lifted.
  shutdown,
  line_failure,
  no_settings,
  power_failure,
  configuration_error,  ///< at an address in the LOS
  host_request,
  no_host,  ///< a front end lets the circuit run only while its host is there
  // These last for a moment.
  line_watchdog,
  line_reset,
  restart,
};

/// Hears what happens on a circuit. The master is consistent during each call and may be read,
/// but not changed.
class Observer {
 public:
  virtual void went_offline(OfflineCause /*cause*/) {}
  virtual void found_no_slave() {}
  virtual void entered_normal_operation() {}
  virtual void condition_changed(SlaveAddress /*address*/, Condition /*before*/,
                                 Condition /*after*/) {}
  /// The slave needs a provisional coding, and that is not allowed.
  virtual void left_undriven(SlaveAddress /*address*/) {}
  virtual void peripheral_fault_changed(SlaveAddress /*address*/, bool /*present*/) {}
  virtual void line_faults_changed(const LineFaults& /*before*/, const LineFaults& /*after*/) {}
  virtual void auto_addressed(SlaveAddress /*target*/, const Outcome& /*outcome*/) {}
  /// The circuit is back after it went offline in a change of address. This says where the slave
  /// is.
  virtual void moved_slave_sought(const Outcome& /*outcome*/) {}
  /// These slaves of the LOS are missing, but may only be slow to start.
  virtual void awaiting(SlaveList /*slaves*/) {}
  virtual void probable_duplicate_changed(SlaveAddress /*address*/, bool /*present*/) {}
  virtual void line_warned(std::string_view /*warning*/) {}
  virtual void results_lost() {}
  /// While offline, a slave has answered neither its off call nor a reset. Later, it has.
  virtual void off_unconfirmed(SlaveAddress /*address*/) {}
  virtual void off_confirmed(SlaveAddress /*address*/) {}
  /// Every transaction, in order. This is on the cyclic path.
  virtual void transaction(const Result& /*result*/) {}

 protected:
  ~Observer() = default;
};

}  // namespace asigw::asi

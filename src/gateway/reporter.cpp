#include "gateway/reporter.hpp"

#include <array>

namespace asigw::gateway {
namespace {

using asi::Condition;
using asi::OfflineCause;

struct Monitor {
  bool asi::LineFaults::*fault;
  std::string_view raised_name;
  const char* raised;
  std::string_view cleared_name;
  const char* cleared;
};

constexpr std::array<Monitor, 5> monitors = {{
    {&asi::LineFaults::power_failure, "power_failure", "AS-i power failure", "power_restored",
     "AS-i power is back"},
    {&asi::LineFaults::earth_fault, "earth_fault", "earth fault on the AS-i cable",
     "earth_fault_cleared", "earth fault is gone"},
    {&asi::LineFaults::overvoltage, "overvoltage", "overvoltage on the AS-i cable",
     "overvoltage_cleared", "overvoltage is gone"},
    {&asi::LineFaults::noise, "noise", "noise on the AS-i cable", "noise_cleared", "noise is gone"},
    {&asi::LineFaults::redundant_supply_lost, "redundant_supply_lost", "redundant supply lost",
     "redundant_supply_restored", "redundant supply is back"},
}};

}  // namespace

void Reporter::report(store::Severity severity, std::string_view name, std::string text,
                      std::optional<asi::SlaveAddress> slave) {
  events_.report({severity, name, std::move(text), circuit_, slave});
}

void Reporter::about(asi::SlaveAddress address, store::Severity severity, std::string_view name,
                     const std::string& rest) {
  events_.report({severity, name, "slave " + address.to_string() + " " + rest, circuit_, address,
                  severity == store::Severity::error ? asi::before_error(trace_, address)
                                                     : std::vector<asi::Telegram>{}});
}

std::string Reporter::offline_reason() const {
  switch (master_.offline_cause()) {
    case OfflineCause::shutdown: return "the gateway is stopping";
    case OfflineCause::line_failure: return master_.line_failure();
    case OfflineCause::no_settings: return settings_failure_;
    case OfflineCause::power_failure: return "the AS-i voltage is too low";
    case OfflineCause::configuration_error:
      return "configuration error at " + master_.offline_culprits().to_string() +
             ", which is in the list of offline slaves (LOS): clear that list or cycle the AS-i "
             "power";
    case OfflineCause::host_request:
      return "a host has set the offline flag (" + offline_hosts_ + ")";
    case OfflineCause::no_host: return "waiting for the fieldbus master to exchange data";
    case OfflineCause::line_watchdog:
      return "the line's watchdog expired because the gateway did not run in time; restarting";
    case OfflineCause::line_reset: return "the line core was reset; restarting";
    case OfflineCause::restart: break;
  }
  return "restarting with new settings";
}

void Reporter::went_offline(OfflineCause cause) {
  starting_ = true;
  // A line that has failed may not have sent its off calls.
  const bool intended = cause == OfflineCause::shutdown || cause == OfflineCause::host_request ||
                        cause == OfflineCause::no_host || cause == OfflineCause::restart;
  report(intended ? store::Severity::info : store::Severity::error,
         intended ? "offline" : "offline_by_fault",
         (cause == OfflineCause::line_failure ? "offline: " : "offline, outputs off: ") +
             offline_reason());
}

void Reporter::found_no_slave() {
  report(store::Severity::warning, "no_slaves",
         "no slave answers: check the cable and the AS-i supply");
}

void Reporter::entered_normal_operation() {
  starting_ = false;
  const int count = master_.image().active.size();
  report(store::Severity::info, "normal_operation",
         std::string("normal operation in ") +
             (master_.projection().is_protected() ? "protected" : "configuration") + " mode with " +
             std::to_string(count) + (count == 1 ? " active slave" : " active slaves"));
}

void Reporter::condition_changed(asi::SlaveAddress address, Condition before, Condition after) {
  const std::string profile = master_.image().profiles[address].to_string();
  const bool is_protected = master_.projection().is_protected();
  switch (after) {
    case Condition::missing:
      about(address, store::Severity::error, "slave_missing", "missing");
      break;
    case Condition::wrong_profile:
      about(address, store::Severity::error, "slave_wrong_profile",
            "has profile " + profile + ", but " +
                master_.projection().profiles[address].to_string() + " is projected");
      break;
    case Condition::duplicate:
      about(address, store::Severity::error, "duplicate_address",
            "is a duplicate address: more than one slave obeys it, so none of them is driven");
      break;
    case Condition::unaddressed:
      about(address, store::Severity::warning, "slave_unaddressed",
            "(profile " + profile + ") needs an address");
      break;
    case Condition::unprojected:
      if (is_protected) {
        about(address, store::Severity::error, "slave_unprojected",
              "(profile " + profile + ") is not projected, and stays inactive");
      } else if (!starting_) {
        about(address, store::Severity::info, "slave_detected", "detected, profile " + profile);
      }
      break;
    case Condition::as_projected:
      if (before != Condition::vacant) {
        about(address, store::Severity::info, "slave_back", "is back");
      }
      break;
    case Condition::vacant:
      about(address,
            is_protected || address.is_zero() ? store::Severity::info : store::Severity::warning,
            "slave_gone", "is gone");
      break;
  }
}

void Reporter::left_undriven(asi::SlaveAddress address) {
  const asi::Profile& profile = master_.image().profiles[address];
  about(address, store::Severity::error, "slave_undriven",
        "(profile " + profile.to_string() +
            ") is not driven: the wire coding of this profile is partly guessed. Check it on a "
            "bench, then add \"" +
            asi::ProvisionalCodings::name_for(profile) +
            "\" to this circuit's provisional_codings");
}

void Reporter::peripheral_fault_changed(asi::SlaveAddress address, bool present) {
  if (present) {
    about(address, store::Severity::warning, "peripheral_fault", "reports a peripheral fault");
  } else {
    about(address, store::Severity::info, "peripheral_fault_cleared",
          "has no peripheral fault any more");
  }
}

void Reporter::line_faults_changed(const asi::LineFaults& before, const asi::LineFaults& after) {
  for (const Monitor& monitor : monitors) {
    if (after.*monitor.fault && !(before.*monitor.fault)) {
      report(store::Severity::warning, monitor.raised_name, monitor.raised);
    } else if (before.*monitor.fault && !(after.*monitor.fault)) {
      report(store::Severity::info, monitor.cleared_name, monitor.cleared);
    }
  }
}

void Reporter::auto_addressed(asi::SlaveAddress target, const asi::Outcome& outcome) {
  if (outcome.ok()) {
    about(target, store::Severity::info, "auto_address", "replaced by automatic addressing");
  } else {
    about(target, store::Severity::error, "auto_address_failed",
          "not replaced by automatic addressing: " + outcome.text());
  }
}

void Reporter::moved_slave_sought(const asi::Outcome& outcome) {
  report(store::Severity::warning, "address_change_interrupted", outcome.text());
}

void Reporter::awaiting(asi::SlaveList slaves) {
  report(store::Severity::info, "awaiting_slaves",
         "outputs stay off while these slaves of the LOS get time to start: " + slaves.to_string());
}

void Reporter::probable_duplicate_changed(asi::SlaveAddress address, bool present) {
  if (present) {
    report(store::Severity::error, "probable_duplicate",
           "probably a duplicate at " + address.to_string() +
               ": its codes are garbled again and again, and the rest of the cable is clean",
           address);
  } else {
    about(address, store::Severity::info, "probable_duplicate_cleared", "is no longer garbled");
  }
}

void Reporter::line_warned(std::string_view warning) {
  report(store::Severity::warning, "line_warning", std::string(warning));
}

void Reporter::off_unconfirmed(asi::SlaveAddress address) {
  about(address, store::Severity::warning, "off_unconfirmed",
        "has not acknowledged that its outputs are off; it is reset until it does");
}

void Reporter::off_confirmed(asi::SlaveAddress address) {
  about(address, store::Severity::info, "off_confirmed", "has acknowledged that it is off");
}

void Reporter::results_lost() {
  report(store::Severity::warning, "results_lost",
         "the gateway ran late and missed some inputs; the cycle went on");
}

}  // namespace asigw::gateway

// Each fault in a sentence, with what to do about it.
#include <array>

#include "api/status.hpp"

namespace asigw::api {
namespace {

struct LineAdvice {
  bool asi::LineFaults::*fault;
  const char* text;
  const char* advice;
};

constexpr std::array<LineAdvice, 4> line_advice = {{
    {&asi::LineFaults::earth_fault, "The AS-i cable has an earth fault.",
     "Look for a damaged cable, or a sensor wire that touches earth. Halve the circuit to find "
     "it."},
    {&asi::LineFaults::overvoltage, "There is overvoltage on the AS-i cable.",
     "Look for large loads that switch nearby, and check the earthing of the AS-i supply."},
    {&asi::LineFaults::noise, "There is noise on the AS-i cable.",
     "Keep the cable away from motor cables, and check the screens of frequency inverters."},
    {&asi::LineFaults::redundant_supply_lost, "The redundant supply is lost.",
     "Check that supply and its fuse."},
}};

class FaultList {
 public:
  FaultList(const workshop::Workshop& workshop, const gateway::Circuit& circuit)
      : program_(workshop.gateway().control().status()),
        circuit_(circuit),
        master_(circuit.master()),
        names_(workshop.gateway().store().settings().names.at(circuit.number() - 1)) {}

  nlohmann::json take() {
    add_line_faults();
    for (const asi::SlaveAddress address : master_.image().garbled) {
      add("There is probably a duplicate at " + address.to_string() +
              ": its codes are garbled again and again.",
          "Disconnect the slaves with this address one by one, and give all but one a free "
          "address.");
      faults_.back()["slave"] = address.to_string();
    }
    for (const asi::SlaveAddress address : master_.image().unreadable - master_.image().garbled) {
      add(address, "is missing, because its data is garbled.",
          "Look for a second slave of its type with this address, and for interference near it.");
    }
    if (master_.phase() == asi::Phase::normal) {
      const bool commissioned =
          master_.projection().is_protected() || !master_.projection().projected.empty();
      if (!commissioned) {
        add("This circuit is not commissioned.",
            "Give each slave its address, and then run the quick setup.");
      }
      for (const asi::SlaveAddress address :
           master_.verdict().mismatches - master_.image().garbled - master_.image().unreadable) {
        add_configuration_error(address, commissioned);
      }
    }
    for (const asi::SlaveAddress address : master_.image().peripheral_faults) {
      add(address, "reports a peripheral fault.",
          "Check its sensors and actuators for a short circuit, and its auxiliary supply.");
    }
    for (const asi::SlaveAddress address : master_.verdict().undriven) {
      add(address, "is not driven, because its wire coding is partly guessed.",
          "Check it on a bench, then add \"" +
              asi::ProvisionalCodings::name_for(master_.image().profiles[address]) +
              "\" to this circuit's provisional_codings.");
    }
    if (const auto& host = circuit_.ownership().abandoned_by();
        host && !master_.driving().empty()) {
      add("Outputs are on, and the " + std::string(host->front_end) +
              " host that set them has gone.",
          "They stay because the watchdog is off. Set a watchdog time to clear them.");
    }
    if (program_.state == gateway::ControlState::failed && circuit_.number() == 1) {
      add("The control program has failed: " + program_.reason + ".",
          "Mend it and load it again, or reset it.");
    }
    return std::move(faults_);
  }

 private:
  void add(const std::string& text, const std::string& advice) {
    faults_.push_back({{"text", text}, {"advice", advice}, {"slave", nullptr}});
  }

  void add(asi::SlaveAddress address, const std::string& text, const std::string& advice) {
    const std::string& name = names_[address];
    add("Slave " + address.to_string() + (name.empty() ? " " : " (" + name + ") ") + text, advice);
    faults_.back()["slave"] = address.to_string();
  }

  const char* offline_advice() const {
    switch (master_.offline_cause()) {
      case asi::OfflineCause::power_failure:
        return "Check the AS-i supply, and look for a short circuit on the cable.";
      case asi::OfflineCause::configuration_error:
        return "Mend that slave first, or the circuit goes offline again. A spare with address 0 "
               "gets its address only while that list is clear.";
      case asi::OfflineCause::host_request: return "Clear the offline flag, in the PLC or here.";
      case asi::OfflineCause::no_settings:
        return "You can also restore a backup here, or reset to the factory state.";
      default: return "The history has the details.";
    }
  }

  void add_line_faults() {
    if (master_.phase() == asi::Phase::offline && master_.settled()) {
      add("The circuit is offline: " + circuit_.offline_reason() + ".", offline_advice());
    } else if (!master_.awaited().empty()) {
      add("These slaves of the LOS have not started yet: " + master_.awaited().to_string() + ".",
          "Outputs stay off meanwhile. If they need longer than they get, raise start_up_ms.");
    } else if (master_.phase() == asi::Phase::detection && master_.settled() &&
               master_.image().garbled.empty()) {
      add("No slave answers.",
          "Check the cable, its polarity, and that the supply is an AS-i supply.");
    }
    for (const LineAdvice& row : line_advice) {
      if (master_.line_faults().*row.fault) {
        add(row.text, row.advice);
      }
    }
    if ((master_.host_flags() & asi::hi::data_exchange_active) == 0) {
      add("A host has stopped data exchange.", "Set Data_Exchange_Active in the PLC.");
    }
  }

  void add_configuration_error(asi::SlaveAddress address, bool commissioned) {
    const std::string found = master_.image().profiles[address].to_string();
    const std::string wanted = master_.projection().profiles[address].to_string();
    const bool automatic = (master_.execution_flags() & asi::ec::auto_address_available) != 0;
    switch (master_.verdict().condition(address)) {
      case asi::Condition::missing:
        add(address, "is missing.",
            "Check its connection, or fit a new " + wanted + " slave with address 0" +
                (automatic ? ", which gets the address by itself." : " and give it this address."));
        break;
      case asi::Condition::wrong_profile:
        add(address, "has profile " + found + ", but " + wanted + " is projected.",
            "Fit the projected type, or change the projection.");
        break;
      case asi::Condition::duplicate:
        add(address, "is a duplicate address.",
            "Disconnect one of the slaves, and give the other a free address.");
        break;
      case asi::Condition::unaddressed:
        add(address, "(" + found + ") has no address yet.",
            automatic ? "It is not of the missing slave's type. Fit that type, or remove it."
                      : "Give it an address.");
        break;
      default:
        if (commissioned) {
          add(address, "is not projected.", "Remove it, or add it to the projection.");
        }
    }
  }

  const gateway::ControlStatus& program_;
  const gateway::Circuit& circuit_;
  const asi::Master& master_;
  const asi::PerSlave<std::string>& names_;
  nlohmann::json faults_ = nlohmann::json::array();
};

}  // namespace

nlohmann::json list_faults(const workshop::Workshop& workshop, const gateway::Circuit& circuit) {
  return FaultList(workshop, circuit).take();
}

}  // namespace asigw::api

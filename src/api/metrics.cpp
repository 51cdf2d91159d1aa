// The Prometheus text format.
#include "api/routes.hpp"

namespace asigw::api {
namespace {

template <typename... Subject>
struct Metric {
  std::string_view name;  ///< a counter if it ends in "_total", otherwise a gauge
  const char* help;
  double (*value)(const gateway::Circuit&, Subject...);

  std::string header() const {
    const std::string full = "asigw_" + std::string(name);
    return "# HELP " + full + " " + help + "\n# TYPE " + full +
           (name.ends_with("_total") ? " counter\n" : " gauge\n");
  }
  std::string sample(const std::string& labels, const gateway::Circuit& circuit,
                     Subject... subject) const {
    return "asigw_" + std::string(name) + "{circuit=\"" + std::to_string(circuit.number()) + "\"" +
           labels + "} " + nlohmann::json(value(circuit, subject...)).dump() + "\n";
  }
};

template <std::uint16_t flag>
double flag_value(const gateway::Circuit& circuit) {
  return (circuit.master().execution_flags() & flag) != 0 ? 1 : 0;
}

template <std::uint64_t asi::Counters::*counter>
double total(const gateway::Circuit& circuit) {
  return static_cast<double>(circuit.master().counters().*counter);
}

template <asi::PerSlave<std::uint64_t> asi::Counters::*counter>
double slave_total(const gateway::Circuit& circuit, asi::SlaveAddress address) {
  return static_cast<double>((circuit.master().counters().*counter)[address]);
}

template <asi::SlaveList asi::Image::*list>
double listed(const gateway::Circuit& circuit, asi::SlaveAddress address) {
  return (circuit.master().image().*list).has(address) ? 1 : 0;
}

constexpr std::array<Metric<>, 12> circuit_metrics = {{
    {"normal_operation", "1 in normal operation.", flag_value<asi::ec::normal_operation>},
    {"config_ok", "1 while the slaves are as projected.", flag_value<asi::ec::config_ok>},
    {"configuration_mode", "1 in configuration mode.", flag_value<asi::ec::configuration_active>},
    {"duplicate_address", "1 while slaves share an address.",
     flag_value<asi::ec::duplicate_address>},
    {"output_owners", "Hosts that own the outputs.",
     [](const gateway::Circuit& c) { return static_cast<double>(c.ownership().owners().size()); }},
    {"cycle_time_seconds", "The last AS-i cycle.",
     [](const gateway::Circuit& c) {
       return std::chrono::duration<double>(c.master().cycle_time()).count();
     }},
    {"cycles_total", "AS-i cycles.", total<&asi::Counters::cycles>},
    {"transactions_total", "AS-i transactions.", total<&asi::Counters::transactions>},
    {"power_failures_total", "AS-i power failures.", total<&asi::Counters::power_failures>},
    {"earth_faults_total", "Earth faults.", total<&asi::Counters::earth_faults>},
    {"overvoltages_total", "Overvoltages.", total<&asi::Counters::overvoltages>},
    {"noise_bursts_total", "Bursts of noise.", total<&asi::Counters::noise_bursts>},
}};

constexpr std::array<Metric<asi::SlaveAddress>, 6> slave_metrics = {{
    {"slave_active", "1 while the slave exchanges data.", listed<&asi::Image::active>},
    {"slave_peripheral_fault", "1 while the slave reports a peripheral fault.",
     listed<&asi::Image::peripheral_faults>},
    {"slave_failed_calls_total", "Data calls without a valid answer.",
     slave_total<&asi::Counters::failed_calls>},
    {"slave_silent_calls_total", "Failed data calls that got no answer.",
     slave_total<&asi::Counters::silent_calls>},
    {"slave_corrupt_calls_total", "Failed data calls that got an unreadable answer.",
     slave_total<&asi::Counters::corrupt_calls>},
    {"slave_configuration_errors_total", "Configuration errors at this address.",
     slave_total<&asi::Counters::configuration_errors>},
}};

std::string control_metrics(const gateway::ControlStatus& status) {
  const auto gauge = [](const std::string& name, const char* help, double value) {
    return Metric<>{name, help}.header() + "asigw_" + name + " " + dump(value) + "\n";
  };
  return gauge("control_state", "0 no program, 1 stopped, 2 waiting, 3 running, 4 failed.",
               static_cast<double>(status.state)) +
         gauge("control_max_cycle_seconds", "The control program's longest cycle since its start.",
               std::chrono::duration<double>(status.max_cycle_time).count());
}

std::string wait_metrics(const gateway::Gateway& gateway) {
  std::string text =
      Metric<>{"waiting", "1 while this part lacks its device, address or card."}.header();
  for (const gateway::Wait& wait : gateway.waits()) {
    text += "asigw_waiting{part=" + dump(wait.key()) + (wait.waiting() ? "} 1\n" : "} 0\n");
  }
  return text;
}

std::string all_metrics(gateway::Gateway& gateway) {
  std::string text = control_metrics(gateway.control().status()) + wait_metrics(gateway);
  for (const auto& metric : circuit_metrics) {
    text += metric.header();
    for (const gateway::Circuit& circuit : gateway.circuits()) {
      text += metric.sample("", circuit);
    }
  }
  for (const auto& metric : slave_metrics) {
    text += metric.header();
    for (const gateway::Circuit& circuit : gateway.circuits()) {
      const auto& names = gateway.store().settings().names.at(circuit.number() - 1);
      for (const asi::SlaveAddress address :
           circuit.master().image().detected | circuit.master().verdict().errors) {
        // Names have no control characters, so JSON's quoting is the format's own.
        text += metric.sample(",slave=\"" + address.to_string() + "\",name=" + dump(names[address]),
                              circuit, address);
      }
    }
  }
  return text;
}

}  // namespace

void add_metrics(Router& router) {
  router.add(
      {"GET", "/metrics", [](const Request& request, const Router::Responder& respond) {
         respond({200, all_metrics(request.gateway), "text/plain; version=0.0.4; charset=utf-8"});
       }});
}

}  // namespace asigw::api

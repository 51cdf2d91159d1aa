#include "api/status.hpp"

#include <array>

#include "base/json_field.hpp"
#include "base/version.hpp"
#include "store/asi_json.hpp"

namespace asigw::api {
namespace {

using nlohmann::json;

// In the order of their enumerations.
constexpr std::array phase_names = {"offline", "detection", "activation", "normal"};
constexpr std::array condition_names = {"vacant",        "ok",        "missing",    "unprojected",
                                        "wrong_profile", "duplicate", "unaddressed"};

constexpr std::array<std::pair<const char*, std::uint16_t>, 14> flag_names = {{
    {"config_ok", asi::ec::config_ok},
    {"slave_at_zero", asi::ec::slave_at_zero},
    {"auto_address_assign", asi::ec::auto_address_assign},
    {"auto_address_available", asi::ec::auto_address_available},
    {"configuration_active", asi::ec::configuration_active},
    {"normal_operation", asi::ec::normal_operation},
    {"power_failure", asi::ec::power_failure},
    {"offline_ready", asi::ec::offline_ready},
    {"periphery_ok", asi::ec::periphery_ok},
    {"redundant_supply_lost", asi::ec::redundant_supply_lost},
    {"earth_fault", asi::ec::earth_fault},
    {"overvoltage", asi::ec::overvoltage},
    {"noise", asi::ec::noise},
    {"duplicate_address", asi::ec::duplicate_address},
}};

json profile_if(bool known, const asi::Profile& profile) {
  return known ? json(profile.to_string()) : json();
}

json describe_hosts(const std::vector<gateway::HostId>& hosts) {
  json list = json::array();
  for (const gateway::HostId& host : hosts) {
    list.push_back({{"front_end", host.front_end}, {"peer", host.peer}});
  }
  return list;
}

/// Built key by key: a list of pairs would be copied twice over, for every slave.
json describe_slave(const asi::Master& master, const asi::Counters& counters,
                    asi::SlaveAddress address, const std::string& name) {
  const asi::Image& image = master.image();
  const asi::Projection& projection = master.projection();
  const asi::WordLayout layout = asi::word_layout(image.profiles[address]);
  const auto channels = [&](const asi::WordTable& table, unsigned count) {
    return signed_values(
        std::span(table[address.number()]).subspan(asi::first_channel(address), count));
  };
  const bool detected = image.detected.has(address);
  json slave;
  slave["address"] = address.to_string();
  slave["name"] = name;
  slave["state"] =
      condition_names.at(static_cast<std::size_t>(master.verdict().condition(address)));
  slave["active"] = image.active.has(address);
  slave["profile"] = profile_if(detected, image.profiles[address]);
  slave["projected_profile"] =
      profile_if(projection.projected.has(address), projection.profiles[address]);
  slave["kind"] = profile_in_words((detected ? image.profiles : projection.profiles)[address]);
  slave["inputs"] = image.inputs[address];
  slave["outputs"] = image.outputs[address];
  slave["analog_inputs"] = channels(master.words().inputs, layout.inputs);
  slave["analog_outputs"] = channels(master.words().outputs, layout.outputs);
  slave["undriven"] = master.verdict().undriven.has(address);
  slave["released"] = image.released.has(address);
  slave["parameter"] = image.parameters[address];
  slave["permanent_parameter"] = projection.parameters[address];
  slave["peripheral_fault"] = image.peripheral_faults.has(address);
  slave["failed_calls"] = counters.failed_calls[address];
  slave["silent"] = counters.silent_calls[address];
  slave["corrupt"] = counters.corrupt_calls[address];
  slave["configuration_errors"] = counters.configuration_errors[address];
  return slave;
}

}  // namespace

json describe_circuit(const workshop::Workshop& workshop, const gateway::Circuit& circuit) {
  const asi::Counters counters = workshop.counters(circuit);
  const auto& names = workshop.gateway().store().settings().names.at(circuit.number() - 1);
  const auto wanted = workshop.assistant_wants(circuit);
  const asi::Master& master = circuit.master();
  const asi::Image& image = master.image();
  const asi::Projection& projection = master.projection();

  json flags = {
      {"data_exchange_active", (master.host_flags() & asi::hi::data_exchange_active) != 0},
      {"offline", (master.host_flags() & asi::hi::offline) != 0},
      {"auto_address_enable", projection.auto_address}};
  for (const auto& [name, bit] : flag_names) {
    flags[name] = (master.execution_flags() & bit) != 0;
  }
  json slaves = json::array();
  for (const asi::SlaveAddress address : image.detected | master.verdict().errors) {
    slaves.push_back(describe_slave(master, counters, address, names[address]));
  }
  const bool offline = master.phase() == asi::Phase::offline;
  json result = {{"circuit", circuit.number()},
                 {"mode", projection.is_protected() ? "protected" : "configuration"},
                 {"phase", phase_names.at(static_cast<std::size_t>(master.phase()))},
                 {"offline_reason", offline ? json(circuit.offline_reason()) : json()},
                 {"cycles", master.counters().cycles},
                 {"cycle_time_us", master.cycle_time().count()},
                 {"power_failures", counters.power_failures},
                 {"earth_faults", counters.earth_faults},
                 {"overvoltages", counters.overvoltages},
                 {"noise_bursts", counters.noise_bursts},
                 {"safety_substitutes", projection.safety_substitutes},
                 {"assistant", wanted ? json(wanted->to_string()) : json()},
                 {"faults", list_faults(workshop, circuit)},
                 {"flags", flags},
                 {"owners", describe_hosts(circuit.ownership().owners())},
                 {"lds", store::encode_list(image.detected)},
                 {"las", store::encode_list(image.active)},
                 {"lps", store::encode_list(projection.projected)},
                 {"lpf", store::encode_list(image.peripheral_faults)},
                 {"los", store::encode_list(projection.offline_on_error)},
                 {"delta", store::encode_list(master.delta())},
                 {"duplicates", store::encode_list(master.verdict().duplicates)},
                 {"probable_duplicates", store::encode_list(image.garbled)}};
  result["slaves"] = std::move(slaves);
  return result;
}

json signed_values(std::span<const std::uint16_t> values) {
  json numbers = json::array();
  for (const std::uint16_t value : values) {
    numbers.push_back(static_cast<std::int16_t>(value));
  }
  return numbers;
}

json describe_gateway(const gateway::Gateway& gateway) {
  json waiting = json::array();
  for (const gateway::Wait& wait : gateway.waits()) {
    if (wait.waiting()) {
      waiting.push_back(
          {{"part", wait.key()}, {"reason", wait.reason()}, {"seconds", wait.duration()}});
    }
  }
  return {{"version", base::version().text},
          {"hosts", describe_hosts(gateway.connected_hosts())},
          {"waiting", waiting}};
}

void add_status_routes(Router& router, const workshop::Workshop& workshop) {
  router.add_json("GET", "/api/v1/status", [&workshop](const Request& request) {
    json status = describe_gateway(request.gateway);
    for (const gateway::Circuit& circuit : request.gateway.circuits()) {
      status["circuits"].push_back(describe_circuit(workshop, circuit));
    }
    return status;
  });
  router.add_json("GET", "/api/v1/circuits/{circuit}", [&workshop](const Request& request) {
    return describe_circuit(workshop, request.circuit());
  });
}

}  // namespace asigw::api

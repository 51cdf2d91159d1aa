#include "daemon/sim_routes.hpp"

#include "api/status.hpp"
#include "daemon/slave_spec.hpp"

namespace asigw::daemon {
namespace {

using api::HttpError;
using api::Request;
using nlohmann::json;

using api::signed_values;

json describe_device(const sim::Slave& slave) {
  return {{"address", slave.address().to_string()},
          {"profile", slave.profile().to_string()},
          {"inputs", slave.inputs()},
          {"outputs", slave.outputs()},
          {"parameter", slave.parameter()},
          {"unlocked", slave.unlocked()},
          {"peripheral_fault", slave.peripheral_fault()},
          {"analog_inputs", signed_values(slave.terminals().analog_inputs)},
          {"analog_outputs", signed_values(slave.terminals().analog_outputs)}};
}

sim::Slave& device_of(const Request& request, sim::CoreModel& core) {
  sim::Slave* const slave = core.cable().find(request.address(), core.now());
  if (slave == nullptr) {
    throw HttpError(404, "there is no simulated slave at " + request.address().to_string());
  }
  return *slave;
}

json get_cable(const Request& /*request*/, sim::CoreModel& core) {
  sim::Cable& cable = core.cable();
  std::multimap<unsigned, json> by_address;
  for (const sim::Slave& slave : cable.slaves(core.now())) {
    by_address.emplace(slave.address().index(), describe_device(slave));
  }
  json slaves = json::array();
  for (const auto& entry : by_address) {
    slaves.push_back(entry.second);
  }
  const asi::LineFaults& faults = cable.faults();
  return {{"power", !faults.power_failure},
          {"earth_fault", faults.earth_fault},
          {"overvoltage", faults.overvoltage},
          {"noise", faults.noise},
          {"redundant_supply", !faults.redundant_supply_lost},
          {"slaves", slaves}};
}

json get_changes(const Request& request, sim::CoreModel& core) {
  const asi::Time now = core.now();
  core.cable().slaves(now);
  const sim::OutputRecord& record = core.cable().output_changes();
  const std::uint64_t wanted = request.number("from").value_or(record.oldest());
  const std::uint64_t first = std::max(wanted, record.oldest());
  json changes = json::array();
  for (std::uint64_t number = first; number < record.count(); ++number) {
    const sim::OutputChange& change = record[number];
    changes.push_back({{"time_us", change.time.count()},
                       {"address", change.address.to_string()},
                       {"profile", change.profile.to_string()},
                       {"outputs", change.outputs}});
  }
  return {{"changes", std::move(changes)},
          {"next", record.count()},
          {"missed", first - wanted},
          {"time_us", now.count()}};
}

json patch_cable(const Request& request, sim::CoreModel& core) {
  const json body = request.json();
  const base::JsonField input(body);
  input.allow_keys({"power", "earth_fault", "overvoltage", "noise", "redundant_supply"});
  asi::LineFaults faults = core.cable().faults();
  if (const auto power = input.find("power")) {
    faults.power_failure = !power->boolean();
  }
  if (const auto supply = input.find("redundant_supply")) {
    faults.redundant_supply_lost = !supply->boolean();
  }
  input.read("earth_fault", faults.earth_fault);
  input.read("overvoltage", faults.overvoltage);
  input.read("noise", faults.noise);
  core.cable().set_faults(faults, core.now());
  return get_cable(request, core);
}

json plug_device(const Request& request, sim::CoreModel& core) {
  const json body = request.json();
  const sim::SlaveSpec spec = read_slave_spec(base::JsonField(body));
  if (core.cable().slaves(core.now()).size() >= max_simulated_slaves) {
    throw HttpError(409,
                    "a simulated cable takes " + std::to_string(max_simulated_slaves) + " slaves");
  }
  sim::Slave& slave = core.cable().plug(spec);
  slave.power_up(core.now());
  return describe_device(slave);
}

json get_device(const Request& request, sim::CoreModel& core) {
  return describe_device(device_of(request, core));
}

json unplug_device(const Request& request, sim::CoreModel& core) {
  json last_state = get_device(request, core);
  core.cable().unplug(request.address(), core.now());
  return last_state;
}

void apply_patch(const base::JsonField& input, sim::Slave& slave) {
  using sim::Defect;
  input.allow_keys({"inputs", "peripheral_fault", "drop", "corrupt", "defect", "analog_inputs",
                    "invalid_channels", "frozen", "monitor"});
  sim::Terminals& terminals = slave.terminals();
  input.read("invalid_channels", terminals.invalid_channels, 0, 15);
  input.read("frozen", terminals.frozen);
  if (const auto values = input.find("analog_inputs")) {
    read_channels(*values, terminals.analog_inputs);
    terminals.loopback = false;
  }
  if (const auto monitor = input.find("monitor")) {
    terminals.monitor = read_monitor(*monitor);
  }
  if (const auto inputs = input.find("inputs")) {
    slave.set_inputs(static_cast<std::uint8_t>(inputs->integer(0, 15)));
  }
  if (const auto fault = input.find("peripheral_fault")) {
    slave.set_peripheral_fault(fault->boolean());
  }
  if (const auto count = input.find("drop")) {
    slave.drop(static_cast<unsigned>(count->integer(0, 1'000'000'000)));
  }
  if (const auto count = input.find("corrupt")) {
    slave.corrupt(static_cast<unsigned>(count->integer(0, 1'000'000'000)));
  }
  if (const auto defect = input.find("defect")) {
    slave.set_defect(defect->choice<Defect>({{"none", Defect::none},
                                             {"no_delete", Defect::no_delete},
                                             {"no_address", Defect::no_address},
                                             {"no_memory", Defect::no_memory},
                                             {"no_id1_read", Defect::no_id1_read},
                                             {"no_id1_write", Defect::no_id1_write}}));
  }
}

json patch_device(const Request& request, sim::CoreModel& core) {
  const json body = request.json();
  sim::Slave& slave = device_of(request, core);
  // First on a stand-in, so that a bad value leaves the slave as it was.
  sim::Slave stand_in({});
  apply_patch(base::JsonField(body), stand_in);
  apply_patch(base::JsonField(body), slave);
  return describe_device(slave);
}

}  // namespace

void add_sim_routes(api::Router& router, workshop::Workshop& workshop, const FindSimulator& find) {
  const auto add = [&](const char* method, const std::string& path,
                       json (*handler)(const Request&, sim::CoreModel&)) {
    router.add_json(
        method, "/api/v1/circuits/{circuit}/sim" + path,
        [&workshop, find, handler, method = std::string(method)](const Request& request) {
          sim::CoreModel* const core = find(request.circuit());
          if (core == nullptr) {
            throw HttpError(409,
                            "circuit " + request.parameters.at("circuit") + " is not simulated");
          }
          json answer = handler(request, *core);
          if (method != "GET") {
            const std::string verb = method == "POST"     ? "plug"
                                     : method == "DELETE" ? "unplug"
                                                          : "change";
            const std::string subject = answer.contains("address")
                                            ? "slave " + answer["address"].get<std::string>()
                                            : "cable";
            workshop.note(
                request.actor(), &request.circuit(),
                verb + " the simulated " + subject +
                    (method == "PATCH" ? ": " + api::dump(request.json()).substr(0, 200) : ""));
          }
          return answer;
        });
  };
  add("GET", "", get_cable);
  add("PATCH", "", patch_cable);
  add("GET", "/changes", get_changes);
  add("POST", "/slaves", plug_device);
  add("GET", "/slaves/{address}", get_device);
  add("PATCH", "/slaves/{address}", patch_device);
  add("DELETE", "/slaves/{address}", unplug_device);
}

}  // namespace asigw::daemon

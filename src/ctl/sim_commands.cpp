// The daemon checks the values, and its messages are shown.
#include <iostream>

#include "ctl/commands.hpp"
#include "ctl/table.hpp"

namespace asigw::ctl {
namespace {

using nlohmann::json;

json call_device(const Context& context, const char* method, const json& body = {}) {
  return context.circuit_request(method, "/sim/slaves/" + context.address, body);
}

void list_devices(const Context& context) {
  const json cable = context.circuit_request("GET", "/sim");
  std::vector<Row> rows = {{"Slave", "Profile", "In", "Out", "Parameter"}};
  for (const json& slave : cable["slaves"]) {
    rows.push_back({slave["address"], slave["profile"], binary(slave["inputs"]),
                    binary(slave["outputs"]), binary(slave["parameter"])});
  }
  if (!context.show(cable)) {
    print_table(std::cout, rows);
  }
}

void add_device_commands(CLI::App& sim, Context& context) {
  const auto on_slave = [&](const char* name, const char* help) {
    return context.with_address(sim.add_subcommand(name, help));
  };
  const auto add_setter = [&](const char* name, const char* help, const char* argument) {
    context.with_value(on_slave(name, help), argument)->callback([&context, name] {
      context.show(call_device(context, "PATCH", {{name, context.value}}));
    });
  };

  CLI::App* command = context.with_value(
      on_slave("plug", "Connect a slave; a used address makes a duplicate"), "PROFILE");
  command->add_flag("--loopback", context.flag, "Wire its outputs to its inputs");
  const auto chip = std::make_shared<std::string>("sap5");
  command->add_option("--chip", *chip, "Its slave IC")->check(CLI::IsMember({"sap5", "asi4u"}));
  command->callback([&context, chip] {
    context.show(context.circuit_request("POST", "/sim/slaves",
                                         {{"address", context.address},
                                          {"profile", context.value},
                                          {"loopback", context.flag},
                                          {"chip", *chip}}));
  });
  on_slave("unplug", "Remove a slave")->callback([&] {
    context.show(call_device(context, "DELETE"));
  });
  add_setter("inputs", "Set a slave's input bits, D0 in bit 0", "VALUE");
  on_slave("outputs", "Print the outputs that a slave is driving")->callback([&] {
    std::cout << call_device(context, "GET")["outputs"] << '\n';
  });

  command =
      on_slave("analog", "Set a slave's 16-bit inputs, or without values print its 16-bit outputs");
  command->add_option("VALUE", context.values, "Up to four");
  command->callback([&] {
    if (context.values.empty()) {
      std::cout << call_device(context, "GET")["analog_outputs"] << '\n';
    } else {
      context.show(call_device(context, "PATCH", {{"analog_inputs", context.values}}));
    }
  });

  context.with_switch(on_slave("fault", "Switch a slave's peripheral fault"))->callback([&] {
    context.show(call_device(context, "PATCH", {{"peripheral_fault", context.value == "on"}}));
  });
  add_setter("drop", "Make a slave miss its next data calls", "COUNT");
  add_setter("corrupt", "Garble a slave's answers to its next data calls", "COUNT");
  add_setter(
      "defect",
      "Make addressing fail: none, no_delete, no_address, no_memory, no_id1_read, no_id1_write",
      "KIND");
}

}  // namespace

void add_sim_commands(CLI::App& app, Context& context) {
  CLI::App& sim = *app.add_subcommand("sim", "Plug, unplug and break things on a simulated line");
  sim.require_subcommand(1);
  sim.add_subcommand("list", "Show the slaves on the simulated cable")->callback([&] {
    list_devices(context);
  });
  add_device_commands(sim, context);
  const auto add_switch = [&](const char* name, const char* help, const char* key) {
    context.with_switch(sim.add_subcommand(name, help))->callback([&context, key] {
      context.show(context.circuit_request("PATCH", "/sim", {{key, context.value == "on"}}));
    });
  };
  add_switch("power", "Switch the AS-i supply", "power");
  add_switch("redundant-supply", "Switch the redundant supply", "redundant_supply");
  add_switch("earth-fault", "Switch an earth fault", "earth_fault");
  add_switch("overvoltage", "Switch overvoltage", "overvoltage");
  add_switch("noise", "Switch noise, which damages one telegram in 100", "noise");
}

}  // namespace asigw::ctl

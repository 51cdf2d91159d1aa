// Commissioning. The daemon checks the values, and its messages are shown.
#include <iostream>

#include "asi/slave_list.hpp"
#include "ctl/commands.hpp"

namespace asigw::ctl {
namespace {

using nlohmann::json;

void patch_circuit(const Context& context, const char* key, const json& value) {
  context.show(context.circuit_request("PATCH", "", {{key, value}}));
}

void patch_slave(const Context& context, const char* key, const json& value) {
  context.show(context.circuit_request("PATCH", "/slaves/" + context.address, {{key, value}}));
}

void set_offline_list(const Context& context) {
  json list = context.values;
  if (list == json({"none"}) || list == json({"all"})) {
    list = json::array();
    for (const asi::SlaveAddress address :
         context.values[0] == "all" ? asi::SlaveList::possible() : asi::SlaveList{}) {
      list.push_back(address.to_string());
    }
  }
  patch_circuit(context, "los", list);
}

struct TestOptions {
  std::optional<int> channel;
  std::optional<double> seconds;
};

void test_outputs(const Context& context, const TestOptions& options) {
  json body = {{"address", context.address},
               {options.channel ? "value" : "outputs", context.value}};
  if (options.channel) {
    body["channel"] = *options.channel;
  }
  // Before anything is on, so that Ctrl-C always leads to the end below.
  pause({});
  context.circuit_request("PUT", "/test", body);
  std::cerr << (options.seconds ? "" : "The outputs are set. Ctrl-C switches them off.\n");
  const std::chrono::milliseconds step(100);
  for (double elapsed = 0; elapsed < options.seconds.value_or(1e9) && pause(step); elapsed += 0.1) {
    context.circuit_request("PUT", "/test");
  }
  context.circuit_request("DELETE", "/test");
}

void adjust_watchdog(const Context& context) {
  if (!context.values.empty()) {
    context.request("PUT", "/watchdog", {{"watchdog_ms", context.values.front()}});
  }
  if (const json answer = context.request("GET", "/watchdog"); !context.show(answer)) {
    const json& ms = answer.at("watchdog_ms");
    std::cout << (ms == 0 ? "off: outputs stay on if their Modbus host falls silent"
                          : ms.dump() + " ms")
              << '\n';
    if (const json& stored = answer.at("stored_ms"); stored != ms) {
      std::cout << "A host has set that. After a restart it is "
                << (stored == 0 ? "off" : stored.dump() + " ms") << ".\n";
    }
  }
}

}  // namespace

void add_change_commands(CLI::App& app, Context& context) {
  CLI::App* command =
      app.add_subcommand("setup", "Store the actual configuration, and change to protected mode");
  command->add_flag("--stay", context.flag, "Stay in configuration mode");
  command->callback([&] {
    context.show(context.circuit_request("POST", "/quick-setup",
                                         {{"mode", context.flag ? "configuration" : "protected"}}));
  });

  command = app.add_subcommand("store", "Store the actual configuration, or the actual parameters");
  command->add_option("WHAT", context.value)
      ->required()
      ->check(CLI::IsMember({"configuration", "parameters"}));
  command->callback(
      [&] { context.show(context.circuit_request("POST", "/store-" + context.value)); });

  command = app.add_subcommand("mode", "Change the operating mode");
  command->add_option("MODE", context.value)
      ->required()
      ->check(CLI::IsMember({"protected", "configuration"}));
  command->callback([&] { patch_circuit(context, "mode", context.value); });

  const auto add_switch = [&](const char* name, const char* help, const char* key) {
    context.with_switch(app.add_subcommand(name, help))->callback([&context, key] {
      patch_circuit(context, key, context.value == "on");
    });
  };
  add_switch("offline", "Take the circuit offline, or bring it back", "offline");
  add_switch("auto-address", "Switch automatic addressing", "auto_address");
  add_switch("assistant", "Switch the address assistant; status names the slave to connect next",
             "assistant");
  add_switch("substitutes", "Switch the substitute values of safety slaves", "safety_substitutes");

  const auto add_setter = [&](const char* name, const char* help, const char* argument,
                              const char* key) {
    context.with_value(context.with_address(app.add_subcommand(name, help)), argument)
        ->callback([&context, key] {
          patch_slave(context, key,
                      context.value == "none" && std::string_view(key) == "projected_profile"
                          ? json()
                          : json(context.value));
        });
  };
  add_setter("address", "Change a slave's address", "NEW", "address");
  add_setter("name", "Name a slave", "NAME", "name");
  add_setter("parameter", "Send a slave a parameter", "VALUE", "parameter");
  add_setter("permanent-parameter", "Store the parameter that a slave starts with", "VALUE",
             "permanent_parameter");
  add_setter("project", "Project a profile at an address, or none", "PROFILE", "projected_profile");
  add_setter("id1", "Write ID1 of the slave at address 0", "VALUE", "id1");

  command = app.add_subcommand("los", "Set the slaves whose error takes the circuit offline");
  command->add_option("ADDRESS", context.values, "Addresses, or all, or none")->required();
  command->callback([&] { set_offline_list(context); });

  const auto test = std::make_shared<TestOptions>();
  command = context.with_value(
      context.with_address(app.add_subcommand("test", "Set a slave's outputs, until Ctrl-C")),
      "VALUE");
  command->add_option("--channel", test->channel, "Set this 16-bit channel, from 1");
  command->add_option("--seconds", test->seconds, "Only for so long");
  command->callback([&context, test] { test_outputs(context, *test); });

  command = app.add_subcommand("watchdog", "Show the Modbus watchdog time, or set and store it");
  command->add_option("MS", context.values, "10 to 9990 in steps of 10, or 0 for off")
      ->expected(0, 1);
  command->callback([&] { adjust_watchdog(context); });

  app.add_subcommand("reset-counters", "Reset the error counts that people see")->callback([&] {
    context.show(context.circuit_request("POST", "/reset-counters"));
  });
  command = app.add_subcommand("factory-reset",
                               "Erase the settings of every circuit; the password stays");
  command->add_flag("--yes", context.flag, "Confirms it")->required();
  command->callback([&] { context.show(context.request("POST", "/factory-reset")); });
}

}  // namespace asigw::ctl

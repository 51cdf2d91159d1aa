#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "ctl/commands.hpp"
#include "ctl/table.hpp"

namespace asigw::ctl {
namespace {

using nlohmann::json;

constexpr int faults_found = 2;

std::string slave_state(const json& slave) {
  std::string text = slave["state"];
  std::ranges::replace(text, '_', ' ');
  if (slave["undriven"]) {
    text = "not driven";
  } else if (!slave["active"] && !slave["profile"].is_null()) {
    text += ", inactive";
  }
  text += slave["peripheral_fault"] ? ", peripheral fault" : "";
  text += slave["released"] ? ", released" : "";
  text += slave["analog_inputs"].empty() ? "" : ", in " + slave["analog_inputs"].dump();
  text += slave["analog_outputs"].empty() ? "" : ", out " + slave["analog_outputs"].dump();
  return text;
}

std::string host_name(const json& host) {
  return host["front_end"].get<std::string>() + " host " + host["peer"].get<std::string>();
}

void print_circuit(const json& circuit) {
  std::cout << "Circuit " << circuit["circuit"] << ": " << circuit["mode"].get<std::string>()
            << " mode, ";
  if (circuit["phase"] == "normal") {
    std::cout << "normal operation, cycle " << circuit["cycle_time_us"] << " us\n";
  } else {
    std::cout << circuit["phase"].get<std::string>() << " phase\n";
  }
  for (const json& fault : circuit["faults"]) {
    std::cout << "  ! " << fault["text"].get<std::string>() << ' '
              << fault["advice"].get<std::string>() << '\n';
  }
  for (const json& owner : circuit["owners"]) {
    std::cout << "  Outputs: " << host_name(owner) << '\n';
  }
  if (!circuit["assistant"].is_null()) {
    std::cout << "  Address assistant: connect slave " << circuit["assistant"].get<std::string>()
              << " next\n";
  }
  if (!circuit["los"].empty()) {
    const bool all = circuit["los"].size() >= 62;
    std::cout << "  Offline on an error at" << (all ? " any address" : "");
    for (const json& address : all ? json::array() : circuit["los"]) {
      std::cout << ' ' << address.get<std::string>();
    }
    std::cout << '\n';
  }

  std::vector<Row> rows = {
      {"Slave", "Profile", "In", "Out", "Silent", "Corrupt", "State", "Kind", "Name"}};
  for (const json& slave : circuit["slaves"]) {
    rows.push_back({slave["address"], slave["profile"].is_null() ? "-" : slave["profile"],
                    binary(slave["inputs"]), binary(slave["outputs"]), slave["silent"].dump(),
                    slave["corrupt"].dump(), slave_state(slave), slave["kind"], slave["name"]});
  }
  if (rows.size() > 1) {
    print_table(std::cout, rows);
  }
}

json fetch_status(const Context& context) {
  json status = context.request("GET", "/status");
  if (context.circuit) {
    status["circuits"] = json::array({context.circuit_request("GET", "")});
  }
  return status;
}

/// After an upgrade, the daemon that runs may be too old to tell.
json waits_in(const json& status) { return status.value("waiting", json::array()); }

void print_status(const json& status) {
  for (const json& circuit : status["circuits"]) {
    print_circuit(circuit);
  }
  for (const json& wait : waits_in(status)) {
    std::cout << "Waiting (" << wait["part"].get<std::string>() << ", " << wait["seconds"]
              << " s): " << wait["reason"].get<std::string>() << '\n';
  }
  for (const json& host : status["hosts"]) {
    std::cout << "Connected: " << host_name(host) << '\n';
  }
}

void show_status(Context& context) {
  const json status = fetch_status(context);
  if (!context.show(status)) {
    print_status(status);
  }
  const auto faulty = [](const json& circuit) { return !circuit["faults"].empty(); };
  const bool found = std::ranges::any_of(status["circuits"], faulty) ||
                     (!context.circuit && !waits_in(status).empty());
  context.exit_status = context.flag && found ? faults_found : 0;
}

void watch(const Context& context) {
  do {
    const json status = fetch_status(context);
    if (context.json) {
      std::cout << status.dump() << '\n';
    } else {
      std::cout << (::isatty(STDOUT_FILENO) != 0 ? "\x1b[H\x1b[2J" : "\n");
      print_status(status);
    }
  } while (pause(std::chrono::milliseconds(500)));
}

}  // namespace

void add_status_command(CLI::App& app, Context& context) {
  CLI::App* const status =
      app.add_subcommand("status", "Show the circuits, their faults and their slaves");
  status->add_flag("--check", context.flag, "Exit with 2 if there is a fault");
  status->callback([&] { show_status(context); });
  app.add_subcommand("watch", "Show the status live, until Ctrl-C")->callback([&] {
    watch(context);
  });
}

}  // namespace asigw::ctl

// Commands that read or write a file: backups, the tag list, and the password.
#include <sysexits.h>
#include <unistd.h>

#include <iostream>

#include "base/file_system.hpp"
#include "base/json_text.hpp"
#include "ctl/commands.hpp"
#include "ctl/import.hpp"
#include "ctl/table.hpp"
#include "modbus/settings.hpp"

namespace asigw::ctl {
namespace {

void restore(const Context& context) {
  const auto content = base::FileSystem().read(context.value == "-" ? "/dev/stdin" : context.value,
                                               base::max_json_bytes);
  if (!content) {
    throw Failure(EX_NOINPUT, context.value + ": there is no such file");
  }
  try {
    const store::Backup backup = store::Backup::decode(*content, {&modbus::watchdog_limit, 1});
    if (context.flag) {
      std::cout << backup.encode();
      return;
    }
  } catch (const base::InputError& error) {
    throw Failure(EX_DATAERR, context.value + ": " + error.what());
  }
  send_request(context.socket, "PUT", context.force ? "/backup?force=1" : "/backup", *content);
}

void show_tags(const Context& context) {
  if (context.flag) {
    std::cout << send_request(context.socket, "GET", "/tags.csv");
    return;
  }
  const nlohmann::json tags = context.request("GET", "/tags");
  std::vector<Row> rows = {
      {"Circuit", "Slave", "Signal", "Modbus", "Contact", "CIP, PROFIBUS", "Name"}};
  for (const nlohmann::json& tag : tags) {
    const auto number = [&](const char* key, const char* prefix = "") {
      return tag.contains(key) ? prefix + tag[key].dump() : "";
    };
    if (tag["circuit"] == context.circuit.value_or(tag["circuit"])) {
      rows.push_back({number("circuit"), tag["slave"],
                      tag["direction"].get<std::string>() + " " + tag["signal"].get<std::string>(),
                      number("modbus_register") + number("modbus_bit", "."),
                      number("modbus_contact"), number("cip_byte") + number("bit", "."),
                      tag["name"]});
    }
  }
  if (!context.show(tags)) {
    print_table(std::cout, rows);
  }
}

void import_backup(const Context& context, const std::string& via) {
  const Import found = import_settings(context.address, via.empty()       ? ImportVia::either
                                                        : via == "modbus" ? ImportVia::modbus
                                                                          : ImportVia::ethernet_ip);
  save_file(context.value, found.backup.encode());
  (context.value.empty() || context.value == "-" ? std::cerr : std::cout) << found.summary();
}

std::string ask_password() {
  std::string password;
  if (::isatty(STDIN_FILENO) == 0) {
    std::getline(std::cin, password);
    return password.substr(0, password.find('\r'));
  }
  password = ::getpass("New password: ");
  if (password != ::getpass("Once more: ")) {
    throw std::runtime_error("the two differ");
  }
  return password;
}

}  // namespace

void save_file(const std::string& name, const std::string& content) {
  if (name.empty() || name == "-") {
    std::cout << content;
    return;
  }
  base::FileSystem files;
  files.write(name + ".new", content);
  files.rename(name + ".new", name);
}

void add_file_commands(CLI::App& app, Context& context) {
  CLI::App* command = app.add_subcommand("backup", "Save the settings of every circuit");
  command->add_option("FILE", context.value, "Standard output if there is none");
  command->callback(
      [&] { save_file(context.value, send_request(context.socket, "GET", "/backup")); });

  command = context.with_value(app.add_subcommand("restore", "Put a backup into force"), "FILE");
  command->add_flag("--check", context.flag, "Only print it as it is understood");
  command->callback([&] { restore(context); });

  command = app.add_subcommand("import", "Read a running gateway's settings into a backup");
  const auto via = std::make_shared<std::string>();
  command->add_option("--via", *via, "If absent, Modbus TCP is tried first")
      ->check(CLI::IsMember({"modbus", "ethernet-ip"}));
  command->add_option("HOST", context.address, "A name or address, and perhaps :PORT")->required();
  command->add_option("FILE", context.value, "Standard output if there is none");
  command->callback([&context, via] { import_backup(context, *via); });

  command = app.add_subcommand("tags", "Show where each signal is on each fieldbus");
  command->add_flag("--csv", context.flag, "For a spreadsheet");
  command->callback([&] { show_tags(context); });

  app.add_subcommand("password", "Set the web page's password, from the terminal or standard input")
      ->callback([&] {
        context.show(context.request("PUT", "/password", {{"password", ask_password()}}));
      });
}

}  // namespace asigw::ctl

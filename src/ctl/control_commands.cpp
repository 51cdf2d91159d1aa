// Commands for the control program.
#include <sysexits.h>

#include <iomanip>
#include <iostream>

#include "base/file_system.hpp"
#include "control/envelope.hpp"
#include "ctl/commands.hpp"
#include "ctl/compile.hpp"

namespace asigw::ctl {
namespace {

using control::Envelope;

struct BuildOptions {
  std::vector<std::string> sources;
  std::string compiler = "cc";
  std::string output;
};

void build_program(const BuildOptions& options) {
  const std::string name = std::filesystem::path(options.sources.front()).stem();
  const std::string output = options.output.empty() ? name + ".asigw" : options.output;
  const Envelope envelope{name, compile_program(options.compiler, options.sources)};
  save_file(output, envelope.seal(Envelope::program_magic));
  if (output != "-") {
    std::cout << output << '\n';
  }
}

void load_program(const Context& context) {
  const auto file = base::FileSystem().read(context.value == "-" ? "/dev/stdin" : context.value,
                                            Envelope::max_size);
  if (!file) {
    throw Failure(EX_NOINPUT, context.value + ": there is no such file");
  }
  context.show(nlohmann::json::parse(
      send_request(context.socket, "PUT",
                   context.force ? "/control/program?force=1" : "/control/program", *file)));
}

void show_control(const Context& context) {
  const nlohmann::json status = context.request("GET", "/control");
  if (context.show(status)) {
    return;
  }
  const auto text = [&](const char* key) { return status[key].get<std::string>(); };
  const auto on = [&](const char* key) { return status[key].get<bool>() ? "on" : "off"; };
  std::cout << "Program     " << (text("name").empty() ? "none" : text("name")) << '\n'
            << "State       " << text("state") << (text("reason").empty() ? "" : ": ")
            << text("reason") << '\n'
            << "Flags       run " << on("run") << ", auto start " << on("auto_start")
            << ", ignore errors " << on("ignore_errors") << ", map counters " << on("map_counters")
            << '\n'
            << "Cycle time  " << status["cycle_time_us"] << " us, at most "
            << status["max_cycle_time_us"] << " us, in " << status["cycles"] << " cycles\n";
  for (const nlohmann::json& claim : status["claims"]) {
    std::cout << "Claims      circuit " << claim["circuit"] << ", slave "
              << claim["slave"].get<std::string>();
    for (const nlohmann::json& output : claim["outputs"]) {
      std::cout << ", " << output.get<std::string>();
    }
    std::cout << '\n';
  }
}

void flag_memory(const Context& context) {
  if (!context.values.empty()) {
    context.show(context.request("PATCH", "/control/flags",
                                 {{"first", context.value}, {"bytes", context.values}}));
    return;
  }
  const nlohmann::json flags = context.request("GET", "/control")["flag_memory"];
  if (context.show(flags)) {
    return;
  }
  for (std::size_t n = 0; n < flags.size(); ++n) {
    if (n % 16 == 0) {
      std::cout << std::dec << std::setfill(' ') << std::setw(3) << n << ':';
    }
    std::cout << ' ' << std::hex << std::uppercase << std::setfill('0') << std::setw(2)
              << flags[n].get<int>() << (n % 16 == 15 ? "\n" : "");
  }
}

void add_program_files(CLI::App& control, Context& context) {
  const auto options = std::make_shared<BuildOptions>();
  CLI::App* command = control.add_subcommand("build", "Compile a program; this needs no daemon");
  command->add_option("FILE.c", options->sources)->required()->check(CLI::ExistingFile);
  command->add_option("-o,--output", options->output, "FILE.asigw in this directory, unless given");
  command->add_option("--cc", options->compiler, "The C compiler, perhaps with options")
      ->envname("CC")
      ->capture_default_str();
  command->callback([options] { build_program(*options); });

  context.with_value(control.add_subcommand("load", "Replace the program"), "FILE")->callback([&] {
    load_program(context);
  });
  context.with_value(control.add_subcommand("save", "Copy the program into a file"), "FILE")
      ->callback([&] {
        save_file(context.value, send_request(context.socket, "GET", "/control/program"));
      });
  control.add_subcommand("erase", "Remove the program and its retained bytes")->callback([&] {
    context.show(context.request("DELETE", "/control/program"));
  });
}

}  // namespace

void add_control_commands(CLI::App& app, Context& context) {
  CLI::App& control = *app.add_subcommand("control", "Build, load and run a control program");
  control.require_subcommand(1);
  add_program_files(control, context);

  const auto set = [&context](const char* key, bool on) {
    context.show(context.request("PATCH", "/control", {{key, on}}));
  };
  const auto add_switch = [&](const char* name, const char* key, const char* help) {
    context.with_switch(control.add_subcommand(name, help))->callback([&context, set, key] {
      set(key, context.value == "on");
    });
  };
  control.add_subcommand("status", "Show its state and cycle time")->callback([&] {
    show_control(context);
  });
  control.add_subcommand("run", "Start it")->callback([set] { set("run", true); });
  control.add_subcommand("stop", "Stop it, and switch its outputs off")->callback([set] {
    set("run", false);
  });
  control.add_subcommand("reset", "Make it begin afresh")->callback([&] {
    context.show(context.request("POST", "/control/reset"));
  });
  add_switch("auto-start", "auto_start", "Run it whenever the gateway starts");
  add_switch("ignore-errors", "ignore_errors", "Let it run in spite of configuration errors");
  add_switch("map-counters", "map_counters", "Put its counters into the flag bytes 96 to 125");

  CLI::App* const flags = control.add_subcommand("flags", "Show the flag memory, or write to it");
  CLI::Option* const first = flags->add_option("FIRST", context.value, "From 0 to 127");
  first->needs(flags->add_option("BYTE", context.values, "Such as 17 or 0x11"));
  flags->callback([&] { flag_memory(context); });
}

}  // namespace asigw::ctl

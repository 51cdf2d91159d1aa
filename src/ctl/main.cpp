#include <sysexits.h>

#include <iostream>

#include "base/version.hpp"
#include "ctl/commands.hpp"

int main(int argc, char** argv) try {
  CLI::App app("Talks to a running asigwd", "asigwctl");
  asigw::ctl::Context context;
  app.add_option("--socket", context.socket, "The daemon's control socket")
      ->type_name("PATH")
      ->envname("ASIGW_SOCKET")
      ->capture_default_str();
  app.add_option("--circuit", context.circuit, "The circuit, counted from 1")->type_name("N");
  app.add_flag("--json", context.json, "Print JSON, for scripts");
  app.add_flag("--force", context.force, "Change a circuit though a host owns its outputs");
  app.set_version_flag("--version", "asigwctl " + std::string(asigw::base::version().text));
  app.require_subcommand(1);
  app.fallthrough();
  asigw::ctl::add_status_command(app, context);
  asigw::ctl::add_record_commands(app, context);
  asigw::ctl::add_change_commands(app, context);
  asigw::ctl::add_file_commands(app, context);
  asigw::ctl::add_control_commands(app, context);
  asigw::ctl::add_sim_commands(app, context);
  asigw::ctl::add_completion(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? EX_OK : EX_USAGE;
  }
  return context.exit_status;
} catch (const asigw::ctl::Failure& error) {
  std::cerr << "asigwctl: " << error.what() << '\n';
  return error.exit_status;
} catch (const std::exception& error) {
  std::cerr << "asigwctl: " << error.what() << '\n';
  return EXIT_FAILURE;
}

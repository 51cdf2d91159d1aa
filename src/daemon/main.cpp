#include <sysexits.h>

#include <CLI/CLI.hpp>
#include <iostream>

#include "base/version.hpp"
#include "daemon/daemon.hpp"

int main(int argc, char** argv) try {
  CLI::App app("AS-Interface master and fieldbus gateway", "asigwd");
  std::string file = "/etc/asigw/asigw.json";
  bool check = false;
  app.add_option("-c,--config", file, "The configuration")
      ->type_name("FILE")
      ->capture_default_str();
  app.add_flag("--check", check, "Only validate the configuration");
  app.set_version_flag("--version", "asigwd " + std::string(asigw::base::version().text));
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? EX_OK : EX_USAGE;
  }

  const asigw::daemon::Config config = asigw::daemon::load_config(file);
  if (check) {
    std::cout << file << ": valid\n";
    return EX_OK;
  }
  return asigw::daemon::run(config);
} catch (const asigw::base::InputError& error) {
  std::cerr << "asigwd: " << error.what() << '\n';
  return EX_CONFIG;
} catch (const std::exception& error) {
  std::cerr << "asigwd: " << error.what() << '\n';
  return EX_SOFTWARE;
}

// asigw-gsd: writes the GSD files for one configuration, or those for the default settings.
#include <sysexits.h>

#include <fstream>
#include <iostream>
#include <nlohmann/json.hpp>

#include "base/descriptor.hpp"
#include "base/json_file.hpp"
#include "profibus/gsd/gsd.hpp"

namespace {

using namespace asigw;
using profibus::Options;

std::vector<Options> default_stations() {
  std::vector<Options> stations;
  for (const auto layout : {profibus::Generation::v3, profibus::Generation::v1999}) {
    for (const auto driver : {profibus::Driver::uart, profibus::Driver::spc3}) {
      stations.push_back(
          {.driver = driver, .layout = layout, .ident = Options::usual_ident(layout)});
    }
  }
  return stations;
}

Options configured_station(const std::string& file) {
  return base::read_json_file(file, [](std::string_view bytes) {
    const nlohmann::json document = base::parse_json(bytes);
    return Options::read(base::JsonField(document).at("profibus"));
  });
}

void write_gsd_files(const Options& station, const std::filesystem::path& directory) {
  std::filesystem::create_directories(directory);
  for (const auto& [name, text] : profibus::make_gsd_files(station)) {
    const std::string path = directory / name;
    std::ofstream file(path, std::ios::binary);
    for (const char c : text) {
      file << (c == '\n' ? "\r" : "") << c;  // configuration tools run on Windows
    }
    if (!file.flush()) {
      base::throw_errno("cannot write " + path);
    }
    std::cout << path << '\n';
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2 || argc > 3 || argv[1][0] == '-') {
    std::cerr << "usage: asigw-gsd DIRECTORY [CONFIG]\n"
                 "Writes the PROFIBUS GSD files for that configuration, or for all defaults.\n";
    return EX_USAGE;
  }
  try {
    for (const Options& station :
         argc == 3 ? std::vector{configured_station(argv[2])} : default_stations()) {
      write_gsd_files(station, argv[1]);
    }
    return EX_OK;
  } catch (const std::exception& error) {
    std::cerr << "asigw-gsd: " << error.what() << '\n';
    return dynamic_cast<const base::InputError*>(&error) != nullptr ? EX_CONFIG : EX_CANTCREAT;
  }
}

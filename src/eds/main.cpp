// Prints the electronic data sheet that fits a configuration.
#include <sysexits.h>

#include <cstdio>
#include <nlohmann/json.hpp>

#include "base/json_file.hpp"
#include "devicenet/options.hpp"
#include "enip/options.hpp"
#include "store/settings.hpp"

namespace {

using namespace asigw;

template <typename Options>
std::string sheet_for(const base::JsonField& root, std::string_view key) {
  const auto section = root.find(key);
  return make_eds(section ? Options::read(*section) : Options{},
                  root.at("circuits").items(1, store::max_circuits).size());
}

struct Network {
  std::string_view key;
  std::string (*sheet)(const base::JsonField& root, std::string_view key);
};

constexpr std::array networks = {
    Network{"ethernet_ip", sheet_for<enip::Options>},
    Network{"devicenet", sheet_for<devicenet::Options>},
};

}  // namespace

int main(int argc, char** argv) {
  const auto* const network =
      std::ranges::find(networks, std::string_view(argc == 3 ? argv[1] : ""), &Network::key);
  if (network == networks.end()) {
    std::fputs("usage: asigw-eds ethernet_ip|devicenet CONFIG_FILE\n", stderr);
    return EX_USAGE;
  }
  try {
    const std::string sheet = base::read_json_file(argv[2], [&](std::string_view bytes) {
      const nlohmann::json document = base::parse_json(bytes);
      return network->sheet(base::JsonField(document), network->key);
    });
    std::fputs(sheet.c_str(), stdout);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "asigw-eds: %s\n", error.what());
    return EX_CONFIG;
  }
  return std::fflush(stdout) == 0 ? EX_OK : EX_IOERR;
}

#include "ctl/import.hpp"

#include "ctl/client.hpp"

namespace asigw::ctl {

std::string Import::summary() const {
  std::string text;
  for (std::size_t n = 0; n < backup.circuits; ++n) {
    const asi::Projection& projection = backup.settings.circuits.at(n);
    text += "Circuit " + std::to_string(n + 1) + ": " +
            (projection.is_protected() ? "protected" : "configuration") +
            " mode, automatic addressing " + (projection.auto_address ? "on" : "off") + ", " +
            std::to_string(projection.projected.size()) + " projected slave(s)\n";
    for (const asi::SlaveAddress address : projection.projected) {
      text += "  " + address.to_string() + ": profile " + projection.profiles[address].to_string() +
              ", parameter " + std::to_string(projection.parameters[address]) +
              (projection.offline_on_error.has(address) ? ", in the LOS\n" : "\n");
    }
  }
  return text + remarks;
}

Import import_settings(const std::string& host, ImportVia via) {
  const std::size_t colon = host.ends_with(']') ? std::string::npos : host.rfind(':');
  std::string node = host.substr(0, colon);
  std::erase_if(node, [](char c) { return c == '[' || c == ']'; });
  const auto port = [&](const char* usual) {
    return colon == std::string::npos ? usual : host.substr(colon + 1);
  };
  if (via == ImportVia::ethernet_ip || (via == ImportVia::either && port("") == "44818")) {
    return import_over_ethernet_ip(node, port("44818"));
  }
  try {
    return import_over_modbus(node, port("502"));
  } catch (const Failure& first) {
    if (via == ImportVia::modbus) {
      throw;
    }
    try {
      return import_over_ethernet_ip(node, port("44818"));
    } catch (const Failure& second) {
      throw Failure(second.exit_status, std::string(first.what()) + "; and " + second.what());
    }
  }
}

}  // namespace asigw::ctl

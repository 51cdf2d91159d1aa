#include "devicenet/options.hpp"

#include <algorithm>

namespace asigw::devicenet {

Options Options::read(const base::JsonField& section) {
  Options options;
  options.cip.read_common(section, {"driver", "device", "baud", "mac_id", "serial_baud"});
  if (const auto baud = section.find("baud")) {
    const auto* const rate = std::ranges::find(bit_rates, baud->integer(0, 100'000'000));
    if (rate == bit_rates.end()) {
      baud->expected("125000, 250000 or 500000");
    }
    options.rate_code = static_cast<unsigned>(rate - bit_rates.begin());
  }
  section.read("mac_id", options.mac_id, 0, 63);
  section.read("serial_baud", options.serial_baud, 9600, 4'000'000);
  options.driver = section.at("driver").choice<Driver>(
      {{"slcan", Driver::slcan}, {"socketcan", Driver::socketcan}});
  const base::JsonField device = section.at("device");
  options.device = options.driver == Driver::slcan ? device.path() : device.ascii(15);
  if (options.driver == Driver::socketcan &&
      (options.device.empty() || options.device.find('/') != std::string::npos)) {
    device.expected(R"(the name of a network interface, such as "can0")");
  }
  return options;
}

}  // namespace asigw::devicenet

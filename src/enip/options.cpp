#include "enip/options.hpp"

namespace asigw::enip {

Options Options::read(const base::JsonField& section) {
  Options options;
  options.cip.read_common(section,
                          {"listen", "io_port", "max_clients", "allow_write", "long_mailbox"});
  if (const auto listen = section.find("listen")) {
    options.listen = base::Endpoint::read(*listen, options.listen.port);
    if (options.listen.address.find(':') != std::string::npos) {
      listen->expected("an IPv4 address, since EtherNet/IP has no IPv6");
    }
  }
  section.read("io_port", options.io_port, 1);
  section.read("max_clients", options.max_clients, 1, 512);
  options.allow_write = base::WriteAccess::read(section);
  if (const auto size = section.find("long_mailbox")) {
    options.cip.long_mailbox = size->integer(0, 0xFFFF);
    if (options.cip.long_mailbox != 36 && options.cip.long_mailbox != 38) {
      size->expected("36 or 38");
    }
  }
  return options;
}

}  // namespace asigw::enip

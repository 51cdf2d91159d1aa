#include "modbus/options.hpp"

namespace asigw::modbus {

Options Options::read(const base::JsonField& section) {
  section.allow_keys({"listen", "max_clients", "allow_write", "pool_hosts", "mailbox_trigger",
                      "device_name", "module_name"});
  Options options;
  if (const auto listen = section.find("listen")) {
    options.listen = base::Endpoint::read(*listen, options.listen.port);
  }
  section.read("max_clients", options.max_clients, 1, 512);
  options.allow_write = base::WriteAccess::read(section);
  if (const auto pool = section.find("pool_hosts")) {
    options.pool_hosts = pool->boolean();
  }
  options.mailbox_trigger = mailbox::read_trigger(section);
  if (const auto name = section.find("device_name")) {
    options.device_name = name->ascii(32);
  }
  if (const auto name = section.find("module_name")) {
    options.module_name = name->ascii(20);
  }
  return options;
}

}  // namespace asigw::modbus

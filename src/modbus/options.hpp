#pragma once

#include <string>

#include "base/network.hpp"
#include "mailbox/trigger.hpp"

namespace asigw::modbus {

struct Options {
  base::Endpoint listen{"0.0.0.0", 502};
  unsigned max_clients = 128;
  base::WriteAccess allow_write;
  bool pool_hosts = false;  ///< all clients share their leases, and so one watchdog
  mailbox::Trigger mailbox_trigger = mailbox::Trigger::change;
  std::string device_name = "asigw AS-i gateway";
  std::string module_name = "asigw";

  static Options read(const base::JsonField& section);
};

}  // namespace asigw::modbus

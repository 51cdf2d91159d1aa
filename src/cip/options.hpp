#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "asi/time.hpp"
#include "base/json_field.hpp"
#include "cip/status.hpp"
#include "mailbox/trigger.hpp"

namespace asigw::cip {

struct Identity {
  std::uint16_t vendor = 0xFFFF;   ///< the project has no vendor ID from ODVA
  std::uint16_t device_type = 12;  ///< a communications adapter
  std::uint16_t product_code = 1;
  std::uint8_t major = 1;
  std::uint8_t minor = 1;
  std::uint32_t serial = 0;  ///< 0 until it has been configured, or derived from the machine
  std::string name = "asigw AS-i gateway";

  /// Unless a serial number is configured, derives one that stays the same on this machine. That
  /// reads a file.
  void complete();
};

/// What differs between the CIP networks, and what a user can set on both.
struct Options {
  std::string_view network;   ///< a literal, such as "DeviceNet"
  std::string_view settings;  ///< the front of the names of its stored settings, with the dot
  Identity identity;
  std::size_t long_mailbox = 36;
  bool analog_high_byte_first = false;  ///< in assemblies
  bool inverted_flags = false;
  Status unknown_object = Status::unknown_destination;  ///< for a missing class or instance
  /// Outputs that were set by explicit messages go off this long after the host's last write.
  asi::Time explicit_watchdog = std::chrono::seconds(1);
  mailbox::Trigger mailbox_trigger = mailbox::Trigger::change;
  /// Further numbers for assemblies and heartbeats.
  std::map<std::uint32_t, std::uint32_t> aliases;

  std::uint32_t instance_for(std::uint32_t number) const {
    const auto alias = aliases.find(number);
    return alias == aliases.end() ? number : alias->second;
  }

  /// Reads the keys that both networks have, and allows `own_keys` beside them.
  void read_common(const base::JsonField& section, std::vector<std::string_view> own_keys);
};

}  // namespace asigw::cip

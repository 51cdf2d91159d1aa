#pragma once

#include <cstdint>
#include <string>

#include "store/backup.hpp"

namespace asigw::ctl {

/// What has been read from a running gateway. Nothing is written there, and nothing is read that
/// reading clears.
struct Import {
  store::Backup backup;
  std::string remarks;  ///< lines about what is not a circuit's

  /// What it has found, for a person to compare with the machine.
  std::string summary() const;
};

enum class ImportVia : std::uint8_t { either, modbus, ethernet_ip };

/// `host` may end in ":PORT".
Import import_settings(const std::string& host, ImportVia via);

// Each throws a Failure if it gets no answer in its protocol.
Import import_over_modbus(const std::string& node, const std::string& port);
Import import_over_ethernet_ip(const std::string& node, const std::string& port);

}  // namespace asigw::ctl

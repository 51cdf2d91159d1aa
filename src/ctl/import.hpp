#pragma once

#include <string>

#include "store/backup.hpp"

namespace asigw::ctl {

/// Reads the stored settings of a running gateway over Modbus TCP. It writes nothing there, and
/// reads no register that reading clears. `host` may end in ":PORT".
store::Backup import_settings(const std::string& host);

}  // namespace asigw::ctl

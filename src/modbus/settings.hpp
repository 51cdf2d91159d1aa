#pragma once

#include <cstdint>
#include <string_view>

#include "store/backup.hpp"

namespace asigw::modbus {

/// Register 2087, the watchdog time that is in force after a start.
inline constexpr std::string_view watchdog_setting = "modbus.watchdog_10ms";
inline constexpr std::uint16_t factory_watchdog_10ms = 100;
inline constexpr std::uint16_t max_stored_watchdog_10ms = 999;

/// For backups. Cut down to a register, a larger value could switch the watchdog off.
inline constexpr store::ValueLimit watchdog_limit{watchdog_setting, 0xFFFF};

}  // namespace asigw::modbus

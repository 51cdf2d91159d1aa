#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "gateway/gateway.hpp"

namespace asigw::panel {

enum class Message : std::uint8_t {
  no_error,
  missing_slave,
  unknown_slave,
  wrong_type,
  duplicate_address,
  new_slave,
  peripheral_fault,
  power_failure,
  offline,
  searching,
  configuration_mode,
  locked,
  host_active,
  failed,
  program_active,
  not_driven,
  probable_duplicate,
};

inline constexpr std::array<std::string_view, 5> language_names = {"ENGLISH", "DEUTSCH", "FRANCAIS",
                                                                   "ITALIANO", "ESPANOL"};

/// In the stored language. The menus themselves are always in English.
std::string translate(gateway::Gateway& gateway, Message message);
/// What there is to say about an address.
Message message_about(const asi::Master& master, asi::SlaveAddress address);

}  // namespace asigw::panel

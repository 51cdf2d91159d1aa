#pragma once

#include <cstdint>
#include <string_view>

// What any host can set by a command, and one front end acts on.
namespace asigw::mailbox {

/// The stored language of the panel's messages: English, German, French, Italian, Spanish from 1.
inline constexpr std::string_view language_setting = "panel.language";
inline constexpr std::uint32_t factory_language = 1;

/// What sets the ExtDiag bit on PROFIBUS. It is a part of the gateway's shared state.
struct ExtDiagConditions {
  bool configuration_error = true;
  bool power_failure = true;
  bool peripheral_fault = false;
  bool corrupted_slaves = false;  ///< the LCS is not empty
  bool freeze = false;            ///< the diagnosis changes only when the standard demands it
};

}  // namespace asigw::mailbox

#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "asi/projection.hpp"

namespace asigw::store {

inline constexpr std::size_t max_circuits = 8;
inline constexpr std::size_t max_values = 256;

/// Everything that hosts and users can change and that survives a restart. The defaults are the
/// factory state. Circuits and front ends that are not configured at present keep their part.
struct Settings {
  std::array<asi::Projection, max_circuits> circuits;
  /// The front ends' own settings, under names such as "fieldbus.address".
  std::map<std::string, std::uint32_t, std::less<>> values;
  std::array<asi::PerSlave<std::string>, max_circuits> names;
  std::string password_hash;  ///< empty while no password is set

  std::uint32_t value(std::string_view name, std::uint32_t fallback) const {
    const auto found = values.find(name);
    return found == values.end() ? fallback : found->second;
  }
  /// A value that is neither stored nor different from its fallback stays unstored.
  void set_value(std::string_view name, std::uint32_t wanted, std::uint32_t fallback) {
    if (value(name, fallback) != wanted) {
      values[std::string(name)] = wanted;
    }
  }

  /// A factory reset keeps the password.
  bool in_factory_state() const { return *this == Settings{.password_hash = password_hash}; }

  bool operator==(const Settings&) const = default;
};

}  // namespace asigw::store

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/json_text.hpp"
#include "store/settings.hpp"

namespace asigw::store {

/// The content of one copy of the stored settings.
struct SettingsRecord {
  std::string lineage;           ///< the same in all records that descend from one first store
  std::uint64_t generation = 0;  ///< rises with each store
  Settings settings;

  bool operator==(const SettingsRecord&) const = default;
};

inline constexpr int settings_version = 1;

/// The file is intact, but from a later release.
class NewerFormat : public base::InputError {
 public:
  using base::InputError::InputError;
};

std::string encode_settings(const SettingsRecord& record);
/// Throws InputError.
SettingsRecord decode_settings(std::string_view text);

}  // namespace asigw::store

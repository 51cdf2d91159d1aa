#pragma once

#include <span>
#include <string>
#include <string_view>

#include "store/settings.hpp"

namespace asigw::store {

/// The most that a front end can use for one of its `Settings::values`.
struct ValueLimit {
  std::string_view name;
  std::uint32_t max = 0;
};

/// The settings of a gateway's first circuits, and its front ends' values, as a file for people to
/// keep and to edit. It has no password.
struct Backup {
  static constexpr int format_version = 1;

  std::size_t circuits = 0;
  Settings settings;

  std::string encode() const;
  /// Throws InputError.
  static Backup decode(std::string_view bytes, std::span<const ValueLimit> limits = {});
  /// Further circuits stay as they are. Values that the backup does not have become the defaults.
  void apply_to(Settings& target) const;
};

}  // namespace asigw::store

#pragma once

#include <vector>

#include "asi/time.hpp"
#include "base/json_field.hpp"

namespace asigw::control {

struct Options {
  asi::Time watchdog = std::chrono::milliseconds(100);
  unsigned memory_mb = 16;
  asi::Time retain_interval = std::chrono::seconds(10);
  bool fieldbus_load = false;
  /// The circuits that the program needs and may drive, from 1. Empty means all.
  std::vector<int> circuits;

  /// For linking, and for `asigw_init`.
  asi::Time start_limit() const { return std::max<asi::Time>(watchdog, std::chrono::seconds(2)); }

  static Options read(const base::JsonField& section, std::size_t circuit_count);
};

}  // namespace asigw::control

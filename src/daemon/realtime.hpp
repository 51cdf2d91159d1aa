#pragma once

#include <vector>

#include "base/json_field.hpp"

namespace asigw::daemon {

/// The "realtime" section: what shields the loop from other work on the machine.
struct Realtime {
  /// Below 50, where Linux runs its interrupt threads, on which the loop depends.
  static constexpr int max_priority = 49;

  int priority = 0;  ///< 0 is ordinary scheduling
  std::vector<unsigned> cpus;
  bool lock_memory = false;

  static Realtime read(const base::JsonField& section);
  /// For the calling thread. Threads and processes that it starts later do not inherit its
  /// priority. Throws std::system_error.
  void apply() const;
};

}  // namespace asigw::daemon

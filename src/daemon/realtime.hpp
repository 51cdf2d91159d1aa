#pragma once

#include <vector>

#include "base/json_field.hpp"
#include "store/event.hpp"

namespace asigw::daemon {

/// The "realtime" section: what shields the loop from other work on the machine.
struct Realtime {
  /// Below 50, where Linux runs its interrupt threads, on which the loop depends.
  static constexpr int max_priority = 49;

  int priority = 0;  ///< 0 is ordinary scheduling
  std::vector<unsigned> cpus;
  bool lock_memory = false;
  bool required = true;

  static Realtime read(const base::JsonField& section);
  /// For the calling thread. Threads and processes that it starts later do not inherit its
  /// priority. What cannot be had throws a std::system_error if it is required, and is otherwise
  /// logged.
  void apply(store::EventSink& events) const;
};

/// Whether the calling thread has real-time priority, from whatever source.
bool has_priority();

}  // namespace asigw::daemon

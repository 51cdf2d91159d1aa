#include "daemon/realtime.hpp"

#include <sched.h>
#include <sys/mman.h>

#include "base/descriptor.hpp"

namespace asigw::daemon {

Realtime Realtime::read(const base::JsonField& section) {
  section.allow_keys({"priority", "cpus", "lock_memory", "required"});
  Realtime settings;
  section.read("priority", settings.priority, 0, max_priority);
  section.read("lock_memory", settings.lock_memory);
  section.read("required", settings.required);
  if (const auto list = section.find("cpus")) {
    for (const base::JsonField& cpu : list->items(1, CPU_SETSIZE)) {
      settings.cpus.push_back(static_cast<unsigned>(cpu.integer(0, CPU_SETSIZE - 1)));
    }
  }
  return settings;
}

void Realtime::apply(store::EventSink& events) const {
  const auto must_succeed = [&](int result, const char* what) {
    if (result != 0 && required) {
      base::throw_errno(what);
    } else if (result != 0) {
      events.report({store::Severity::warning, "realtime_unavailable",
                     std::string(what) + "; running without it, so other work can delay answers"});
    }
  };
  if (!cpus.empty()) {
    cpu_set_t set{};
    for (const unsigned cpu : cpus) {
      CPU_SET(cpu, &set);
    }
    must_succeed(sched_setaffinity(0, sizeof set, &set),
                 "realtime.cpus names no processor that the daemon may use");
  }
  if (lock_memory) {
    // Only pages that are used, or each thread's whole stack would be resident.
    must_succeed(mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT),
                 "realtime.lock_memory needs an unlimited RLIMIT_MEMLOCK");
  }
  if (priority != 0) {
    const sched_param parameters{.sched_priority = priority};
    must_succeed(sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &parameters),
                 "realtime.priority needs an RLIMIT_RTPRIO of at least as much");
  }
}

bool has_priority() {
  const int policy = sched_getscheduler(0) & ~SCHED_RESET_ON_FORK;
  return policy == SCHED_FIFO || policy == SCHED_RR;
}

}  // namespace asigw::daemon

#include "daemon/realtime.hpp"

#include <sched.h>
#include <sys/mman.h>

#include "base/descriptor.hpp"

namespace asigw::daemon {
namespace {

void must_succeed(int result, const char* what) {
  if (result != 0) {
    base::throw_errno(what);
  }
}

}  // namespace

Realtime Realtime::read(const base::JsonField& section) {
  section.allow_keys({"priority", "cpus", "lock_memory"});
  Realtime settings;
  section.read("priority", settings.priority, 0, max_priority);
  section.read("lock_memory", settings.lock_memory);
  if (const auto list = section.find("cpus")) {
    for (const base::JsonField& cpu : list->items(1, CPU_SETSIZE)) {
      settings.cpus.push_back(static_cast<unsigned>(cpu.integer(0, CPU_SETSIZE - 1)));
    }
  }
  return settings;
}

void Realtime::apply() const {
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

}  // namespace asigw::daemon

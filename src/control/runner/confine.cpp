#include <seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <initializer_list>
#include <vector>

#include "control/runner/runner.hpp"

namespace asigw::control::runner {
namespace {

void require(bool ok, const char* what, int error) {
  if (!ok) {
    end("it cannot be confined: %s: %s", what, std::strerror(error));
  }
}

void set_limit(decltype(RLIMIT_AS) resource, std::size_t value) {
  const rlimit limit{value, value};
  const bool ok = ::setrlimit(resource, &limit) == 0;
  require(ok, "setrlimit", errno);
}

std::size_t mapped_bytes() {
  std::FILE* const file = std::fopen("/proc/self/statm", "re");
  std::size_t pages = 0;
  const bool ok = file != nullptr && std::fscanf(file, "%zu", &pages) == 1;
  require(ok, "/proc/self/statm", errno);
  std::fclose(file);
  return pages * ::sysconf(_SC_PAGESIZE);
}

void close_inherited() {
  std::error_code error;
  std::vector<int> descriptors;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", error)) {
    descriptors.push_back(std::stoi(entry.path().filename()));
  }
  require(!error, "/proc/self/fd", error.value());
  for (const int descriptor : descriptors) {
    if (descriptor > wire::socket_descriptor) {
      ::close(descriptor);
    }
  }
}

/// Any call without a rule is not made, and raises SIGSYS.
class Filter {
 public:
  /// It starts with the rules that both stages have.
  Filter() : context_(::seccomp_init(SCMP_ACT_TRAP)) {
    require(context_ != nullptr, "seccomp", ENOSYS);
    ::seccomp_attr_set(context_, SCMP_FLTATR_CTL_NNP, 0);
    allow({"brk", "munmap", "mremap", "madvise", "futex", "futex_time64", "getrandom", "sysinfo",
           "clock_gettime", "clock_gettime64", "gettimeofday", "time", "restart_syscall", "exit",
           "exit_group"});
    allow({"read", "write"}, {{0, SCMP_CMP_EQ, wire::socket_descriptor}});
    // For abort, and for the C library's last words, which go to /dev/null.
    allow({"getpid", "gettid"});
    // Newer C libraries block every signal in fork, and then no handler could name the call.
    add(SCMP_ACT_ERRNO(0), {"rt_sigprocmask"});
    allow({"tgkill"}, {{0, SCMP_CMP_EQ, static_cast<scmp_datum_t>(::getpid())}});
    allow({"writev"}, {{0, SCMP_CMP_EQ, STDERR_FILENO}});
  }
  Filter(const Filter&) = delete;
  Filter& operator=(const Filter&) = delete;
  ~Filter() { ::seccomp_release(context_); }

  using Names = std::initializer_list<const char*>;
  using Conditions = std::initializer_list<scmp_arg_cmp>;

  void allow(Names names, Conditions conditions = {}) { add(SCMP_ACT_ALLOW, names, conditions); }
  void add(std::uint32_t action, Names names, Conditions conditions = {}) {
    for (const char* name : names) {
      // Each processor lacks some of them.
      if (const int call = ::seccomp_syscall_resolve_name(name); call >= 0) {
        const int result = ::seccomp_rule_add_array(
            context_, action, call, static_cast<unsigned>(conditions.size()), conditions.begin());
        require(result == 0, name, -result);
      }
    }
  }
  void load() {
    const int result = ::seccomp_load(context_);
    require(result == 0, "seccomp", -result);
  }

 private:
  scmp_filter_ctx context_;
};

}  // namespace

void limit_resources(std::size_t memory_mb) {
  close_inherited();
  set_limit(RLIMIT_CORE, 0);
  set_limit(RLIMIT_STACK, stack_bytes);
  set_limit(RLIMIT_AS, mapped_bytes() + (memory_mb << 20));
}

void confine_for_linking() {
  const bool ok = ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0;
  require(ok, "prctl", errno);
  Filter filter;
  // The "error" 0 makes the call return descriptor 0 without being made.
  static_assert(wire::library_descriptor == 0);
  filter.add(SCMP_ACT_ERRNO(0), {"open", "openat"});
  filter.allow({"read", "pread64", "fstat", "fstat64", "newfstatat", "fstatat64", "statx", "close"},
               {{0, SCMP_CMP_EQ, wire::library_descriptor}});
  filter.allow({"mmap", "mmap2", "mprotect", "seccomp"});
  filter.allow({"prctl"}, {{0, SCMP_CMP_EQ, PR_SET_SECCOMP}});
  filter.load();
}

void confine_for_running() {
  Filter filter;
  filter.allow({"mmap", "mmap2"}, {{2, SCMP_CMP_MASKED_EQ, PROT_EXEC, 0},
                                   {3, SCMP_CMP_MASKED_EQ, MAP_ANONYMOUS, MAP_ANONYMOUS}});
  filter.load();
}

}  // namespace asigw::control::runner

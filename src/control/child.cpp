#include "control/child.hpp"

#include <fcntl.h>
#include <sched.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <map>

#include "base/descriptor.hpp"
#include "net/alarm.hpp"
#include "net/watch.hpp"

namespace asigw::control {
namespace {

using base::Descriptor;
using base::throw_errno;

/// Kills processes, and collects them later, because a process takes its time to die.
class Reaper {
 public:
  explicit Reaper(gateway::Runtime& runtime)
      : gateway_(runtime.gateway), alarm_(runtime, [this] { collect(); }) {}

  /// With `unexplained`, it has ended by itself, and the log is to say how.
  void kill(pid_t pid, bool unexplained) {
    ::kill(pid, SIGKILL);
    dying_.emplace(pid, unexplained);
    alarm_.ring_by(gateway_.now() + pause);
  }

 private:
  static constexpr asi::Time pause = std::chrono::milliseconds(10);

  bool is_gone(pid_t pid, bool unexplained) {
    int status = 0;
    const pid_t result = ::waitpid(pid, &status, WNOHANG);
    if (result == pid && unexplained) {
      gateway_.report(store::Severity::error, "control_ended",
                      "the control program's process " +
                          (WIFSIGNALED(status)
                               ? "was ended by signal " + std::to_string(WTERMSIG(status)) + " (" +
                                     ::strsignal(WTERMSIG(status)) + ")"
                               : "has exited with status " + std::to_string(WEXITSTATUS(status))));
    }
    return result != 0;
  }

  void collect() {
    std::erase_if(dying_, [this](const auto& entry) { return is_gone(entry.first, entry.second); });
    if (!dying_.empty()) {
      alarm_.ring_by(gateway_.now() + pause);
    }
  }

  gateway::Gateway& gateway_;
  net::Alarm alarm_;
  std::map<pid_t, bool> dying_;
};

Descriptor in_memory(std::string_view bytes) {
  Descriptor file(::memfd_create("control-program", MFD_CLOEXEC));
  if (!file || ::pwrite(file.get(), bytes.data(), bytes.size(), 0) != std::ssize(bytes)) {
    throw_errno("cannot copy the program into memory");
  }
  return file;
}

/// The child gets no environment, and its own process group, out of the reach of Ctrl-C.
pid_t spawn(std::vector<std::string> words, const Descriptor& library, const Descriptor& socket) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, library.get(), wire::library_descriptor);
  posix_spawn_file_actions_adddup2(&actions, socket.get(), wire::socket_descriptor);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  pid_t pid = 0;
  const int error =
      ::posix_spawn(&pid, arguments[0], &actions, &attributes, arguments.data(), &arguments.back());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw std::system_error(error, std::generic_category(), "cannot start " + words[0]);
  }
  return pid;
}

class Child final : public Process {
 public:
  Child(gateway::Runtime& runtime, std::shared_ptr<Reaper> reaper, std::vector<std::string> command,
        const Library& library, std::function<void()> on_answer)
      : reaper_(std::move(reaper)) {
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
      throw_errno("cannot make a socket for the program");
    }
    socket_ = Descriptor(ends[0]);
    const Descriptor far_end(ends[1]);
    watch_.emplace(runtime, socket_.get(), std::move(on_answer));
    pid_ = spawn(std::move(command), in_memory(library.bytes), far_end);
  }
  ~Child() override { reaper_->kill(pid_, unexplained_); }

  void run_on(const cpu_set_t& processors) const {
    ::sched_setaffinity(pid_, sizeof processors, &processors);
  }

  void send(const wire::Call& call) override {
    ::send(socket_.get(), &call, sizeof call, MSG_DONTWAIT | MSG_NOSIGNAL);
  }

  bool receive(wire::Answer& answer) override {
    const ssize_t size = ::recv(socket_.get(), &answer, sizeof answer, MSG_DONTWAIT | MSG_TRUNC);
    if (size == sizeof answer) {
      return true;
    }
    if (size > 0) {
      return ended(answer, "it has written to the gateway's socket");
    }
    // The socket closes a moment before the status is there, and the outputs do not wait for that.
    unexplained_ = size == 0 || errno != EAGAIN;
    return unexplained_ && ended(answer, "its process was killed, or has exited");
  }

 private:
  static bool ended(wire::Answer& answer, const std::string& cause) {
    answer = {};
    cause.copy(answer.cause.data(), answer.cause.size());
    return true;
  }

  std::shared_ptr<Reaper> reaper_;
  Descriptor socket_;
  std::optional<net::Watch> watch_;
  pid_t pid_ = 0;
  bool unexplained_ = false;
};

}  // namespace

Launch child_processes(gateway::Runtime& runtime, const Options& options) {
  std::error_code unknown;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", unknown);
  // Without /proc each launch fails and names this path, and the gateway runs all the same.
  const std::string runner = (unknown ? "/proc/self/exe" : self.parent_path()) / "asigw-control";
  // Before the loop is pinned. On its processor alone, a program would wait for it all the time.
  cpu_set_t processors{};
  ::sched_getaffinity(0, sizeof processors, &processors);
  return [&runtime, runner, processors, memory_mb = options.memory_mb,
          reaper = std::make_shared<Reaper>(runtime)](const Library& library,
                                                      std::function<void()> on_answer) {
    std::vector command = {runner, std::to_string(memory_mb), std::to_string(library.init_function),
                           std::to_string(library.init_array),
                           std::to_string(library.init_array_size)};
    auto child =
        std::make_unique<Child>(runtime, reaper, std::move(command), library, std::move(on_answer));
    child->run_on(processors);
    return child;
  };
}

}  // namespace asigw::control

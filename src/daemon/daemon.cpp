#include "daemon/daemon.hpp"

#include <sys/time.h>
#include <sysexits.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/signal_set.hpp>
#include <csignal>
#include <future>
#include <thread>

#include "base/version.hpp"
#include "control/child.hpp"
#include "control/engine.hpp"
#include "daemon/lines.hpp"
#include "daemon/log.hpp"
#include "daemon/progress.hpp"
#include "daemon/rate_limit.hpp"
#include "daemon/ration.hpp"
#include "daemon/state_lock.hpp"
#include "daemon/tools.hpp"

namespace asigw::daemon {
namespace {

namespace asio = boost::asio;
using namespace std::chrono_literals;
using boost::system::error_code;
using store::Severity;

/// The lines need a few milliseconds to stop. This is for a slave or a disk that is mute.
constexpr asi::Time shutdown_limit = 2s;

/// A worker that is stuck in the kernel cannot be joined. Every file is written so that it
/// survives this.
void exit_soon() {
  std::signal(SIGALRM, [](int) { ::_exit(EX_OK); });
  const itimerval half_a_second{.it_value = {.tv_usec = 500'000}};
  ::setitimer(ITIMER_REAL, &half_a_second, nullptr);
}

asi::Time steady_now() {
  return std::chrono::duration_cast<asi::Time>(std::chrono::steady_clock::now().time_since_epoch());
}

asi::Time thread_time() {
  timespec time{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + asi::Time(time.tv_nsec / 1000);
}

/// A card that hangs must not hold up the start. It then counts as one that is late.
std::optional<store::Copies::Content> read_in_time(const store::Copies& mirror) {
  std::packaged_task read([directory = mirror.directory()] {
    base::FileSystem files;
    return store::Copies(files, directory).read();
  });
  auto content = read.get_future();
  std::thread(std::move(read)).detach();
  return content.wait_for(3s) == std::future_status::ready ? std::optional(content.get())
                                                           : std::nullopt;
}

/// Everything that runs, wired together. Members are in the order in which they depend on each
/// other.
class Daemon {
 public:
  Daemon(const Config& config, store::EventSink& log)
      : lock_(lock_state_dir(config.state_dir)),
        history_(std::chrono::system_clock::now, log, file_system_, config.state_dir,
                 disk_.offload_from(io_)),
        files_(file_system_, config.state_dir, config.mirror_dir, read_in_time),
        store_(files_, disk_.offload_from(io_), mirror_.offload_from(io_), events_),
        gateway_(steady_now, store_, events_),
        lines_(runtime_, config.circuits) {
    front_ends_.push_back(std::make_unique<control::Engine>(
        gateway_, config.control,
        control::Disk{file_system_, config.state_dir, disk_.offload_from(io_)},
        control::child_processes(runtime_, config.control)));
    front_ends_.push_back(std::make_unique<Tools>(
        runtime_, config, history_,
        [this](const gateway::Circuit& circuit) { return lines_.simulator(circuit); }));
    for (const gateway::FrontEndFactory& start : config.front_ends) {
      front_ends_.push_back(start(runtime_));
    }
  }

  /// The workers end first, since their jobs use the other members.
  ~Daemon() {
    disk_.finish();
    mirror_.finish();
  }

  void run(const Realtime& realtime) {
    // The workers are running by now, and stay ordinary threads.
    realtime.apply(events_);
    signals_.async_wait([this](error_code, int) { shut_down(); });
    if (std::uint64_t interval_us = 0; sd_watchdog_enabled(0, &interval_us) > 0) {
      housekeeping_interval_ = std::min(housekeeping_interval_, asi::Time(interval_us / 4));
    }
    lines_.poll_all();
    keep_house();
    gateway_.report(Severity::info, "started",
                    "asigwd " + std::string(base::version().text) + " is ready");
    sd_notify(0, "READY=1");
    if (has_priority()) {
      run_rationed();
    } else {
      io_.run();
    }
  }

 private:
  void run_rationed() {
    Ration ration(steady_now(), thread_time, events_);
    while (io_.run_one() != 0) {
      std::this_thread::sleep_for(ration.rest(steady_now()));
    }
  }

  void keep_house() {
    housekeeping_.expires_after(housekeeping_interval_);
    housekeeping_.async_wait([this](error_code) {
      events_.flush(gateway_.poll());
      history_.flush();
      if (progress_.made(gateway_)) {
        sd_notify(0, "WATCHDOG=1");
      }
      keep_house();
    });
  }

  void shut_down() {
    sd_notify(0, "STOPPING=1");
    gateway_.shut_down();
    for (const auto& front_end : front_ends_) {
      front_end->stop();
    }
    await_stop(steady_now() + shutdown_limit);
  }

  void await_stop(asi::Time deadline) {
    history_.flush();
    if (gateway_.poll() < deadline && !(gateway_.stopped() && history_.flushed())) {
      stopping_.expires_after(1ms);
      stopping_.async_wait([this, deadline](error_code) { await_stop(deadline); });
      return;
    }
    events_.flush(asi::never);
    report_stop();
    history_.flush();
    exit_soon();
    io_.stop();
  }

  void report_stop() {
    bool cleared = true;
    for (gateway::Circuit& circuit : gateway_.circuits()) {
      const asi::SlaveList slaves = circuit.master().driving();
      if (!slaves.empty()) {
        cleared = false;
        circuit.report(
            Severity::error, "off_unconfirmed",
            "outputs may still be on, as these slaves did not answer: " + slaves.to_string());
      }
    }
    const std::string outputs = cleared ? "outputs cleared; " : "";
    if (gateway_.stopped()) {
      gateway_.report(Severity::info, "stopped", outputs + "stopped");
    } else {
      gateway_.report(Severity::error, "stopped",
                      outputs + "stopped without waiting any longer for a slave or the disk");
    }
  }

  base::Descriptor lock_;
  // One thread runs the loop, and only the workers post to it from outside.
  asio::io_context io_{BOOST_ASIO_CONCURRENCY_HINT_UNSAFE_IO};
  asio::signal_set signals_{io_, SIGTERM, SIGINT, SIGHUP};
  base::FileSystem file_system_;
  Worker disk_;
  Worker mirror_;
  store::History history_;
  RateLimit events_{steady_now, history_};
  store::SettingsFiles files_;
  store::Store store_;
  gateway::Gateway gateway_;
  gateway::Runtime runtime_{io_, gateway_};
  Lines lines_;
  std::vector<std::unique_ptr<FrontEnd>> front_ends_;

  Progress progress_;
  asi::Time housekeeping_interval_ = 1s;
  asio::steady_timer housekeeping_{io_};
  asio::steady_timer stopping_{io_};
};

}  // namespace

int run(const Config& config) {
  // A closed log pipe and a file size limit must not end the process.
  for (const int signal : {SIGPIPE, SIGXFSZ}) {
    std::signal(signal, SIG_IGN);
  }
  Log log(config.log);
  try {
    Daemon daemon(config, log);
    daemon.run(config.realtime);
    return EX_OK;
  } catch (const std::exception& error) {
    log.report({Severity::error, "fatal", error.what()});
    return EX_UNAVAILABLE;
  }
}

}  // namespace asigw::daemon

// qemu_core DIRECTORY: the two-line Verilated core as a device of QEMU, which it outlives.
//
// QEMU's x-pci-proxy-dev connects to DIRECTORY/registers, and its qtest to DIRECTORY/interrupt.
// Line 0 has slave 1 and line 1 has slave 2. Both loop back and have no watchdog of their own.
//
// An emulated guest on a busy machine cannot keep up with a real line. So simulated time runs at a
// fifth of real time, and at a hundredth once the host is `lead` behind with its feeds. It never
// stops: whatever silences the host, the core's watchdog expires without the tests' help.
//
// Each line on standard input is a command, and is answered with a number:
//   outputs LINE   what that line's slave drives
//   changes LINE   how often that has changed
//   delay LINE     the simulated µs from that line's feed until the last of those changes
#include <poll.h>
#include <sys/un.h>
#include <unistd.h>

#include <iostream>
#include <map>
#include <sstream>
#include <system_error>
#include <utility>
#include <vector>

#include "hal/line_registers.hpp"
#include "kernel/pci_proxy.hpp"
#include "rtl/verilated_core.hpp"
#include "support/literals.hpp"

namespace asigw::test {
namespace {

namespace reg = hal::reg;
using Clock = std::chrono::steady_clock;

constexpr asi::Time lead = 10ms;
constexpr unsigned lines = 2;

int listen_at(const std::string& path) {
  sockaddr_un address{AF_UNIX, {}};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  const int descriptor = socket(AF_UNIX, SOCK_STREAM, 0);
  if (bind(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
      listen(descriptor, 1) != 0) {
    throw std::system_error(errno, std::generic_category(), path);
  }
  return descriptor;
}

/// Of one line, and its slave's outputs.
struct Record {
  long outputs = 0;
  long changes = 0;
  asi::Time fed{};
  asi::Time since_feed{};  ///< at the last change
};

/// The core and its slaves.
class Plant final : public RegisterWindow {
 public:
  Plant() {
    for (unsigned line = 0; line < lines; ++line) {
      sim::SlaveSpec spec = without_watchdog(slave(std::to_string(line + 1), "70FF"));
      spec.loopback = true;
      core_.cable(line).plug(spec);
    }
  }

  std::string attach() override { return {}; }
  std::uint32_t read(std::uint32_t offset) override { return core_.read(offset); }
  void write(std::uint32_t offset, std::uint32_t value) override {
    core_.write(offset, value);
    if (offset % reg::line_stride == reg::command && value == reg::command_feed) {
      fed_ = records_.at((offset - reg::line_base(0)) / reg::line_stride).fed = core_.now();
      // However little processor time this process gets, the core must not look stalled.
      run(500us);
    }
  }

  /// Called once a millisecond.
  void tick() { run(core_.now() < fed_ + lead ? 200us : 10us); }
  bool interrupt() const { return core_.interrupt(); }
  const Record& record(unsigned line) const { return records_.at(line); }

 private:
  void run(asi::Time time) {
    core_.run_to(core_.now() + time);
    for (unsigned line = 0; line < lines; ++line) {
      const long driven = core_.cable(line).slaves(core_.now()).front().outputs();
      Record& record = records_.at(line);
      if (std::exchange(record.outputs, driven) != driven) {
        ++record.changes;
        record.since_feed = core_.now() - record.fed;
      }
    }
  }

  VerilatedCore core_;
  asi::Time fed_{};
  std::array<Record, lines> records_{};
};

class Server {
 public:
  explicit Server(const std::string& directory)
      : peers_{{STDIN_FILENO, Role::control},
               {listen_at(directory + "/registers"), Role::registers_listener},
               {listen_at(directory + "/interrupt"), Role::interrupt_listener}} {}

  /// Until standard input ends.
  void run() {
    std::vector<pollfd> waiting;
    for (Clock::time_point next_tick; peers_.contains(STDIN_FILENO);) {
      waiting.clear();
      for (const auto& [descriptor, role] : peers_) {
        waiting.push_back({descriptor, POLLIN, 0});
      }
      poll(waiting.data(), waiting.size(), 1);
      for (const pollfd& entry : waiting) {
        if (entry.revents != 0 && !serve(entry.fd)) {
          close(entry.fd);
          peers_.erase(entry.fd);
        }
      }
      if (Clock::now() >= next_tick) {
        plant_.tick();
        next_tick = Clock::now() + 1ms;
      }
      if (std::exchange(level_, plant_.interrupt()) != plant_.interrupt()) {
        drive_interrupt();
      }
    }
  }

 private:
  enum class Role : std::uint8_t {
    control,
    registers_listener,
    interrupt_listener,
    registers,
    interrupt
  };

  /// False when the peer has gone.
  bool serve(int descriptor) {
    switch (peers_.at(descriptor)) {
      case Role::registers_listener:
        peers_[accept(descriptor, nullptr, nullptr)] = Role::registers;
        return true;
      case Role::interrupt_listener:
        peers_[accept(descriptor, nullptr, nullptr)] = Role::interrupt;
        return true;
      case Role::registers: return proxy_.serve(descriptor);
      case Role::interrupt: {
        std::array<char, 256> acknowledgements{};
        return recv(descriptor, acknowledgements.data(), acknowledgements.size(), 0) > 0;
      }
      case Role::control: break;
    }
    std::string line;
    return std::getline(std::cin, line) && std::cout << obey(line) << std::endl;
  }

  /// The proxy's own interrupt works only under KVM.
  void drive_interrupt() const {
    const std::string command = std::string("set_irq_in /machine/q35/ioapic unnamed-gpio-in 18 ") +
                                (level_ ? "1\n" : "0\n");
    for (const auto& [descriptor, role] : peers_) {
      if (role == Role::interrupt) {
        send(descriptor, command.data(), command.size(), MSG_NOSIGNAL);
      }
    }
  }

  long obey(const std::string& text) const {
    std::istringstream words(text);
    std::string command;
    unsigned line = 0;
    words >> command >> line;
    if (command == "outputs") {
      return plant_.record(line).outputs;
    }
    if (command == "changes") {
      return plant_.record(line).changes;
    }
    if (command == "delay") {
      return plant_.record(line).since_feed / 1us;
    }
    throw std::invalid_argument("unknown command: " + text);
  }

  Plant plant_;
  PciProxy proxy_{plant_};
  std::map<int, Role> peers_;
  bool level_ = false;
};

}  // namespace
}  // namespace asigw::test

int main(int argc, char** argv) try {
  if (argc != 2) {
    throw std::invalid_argument("usage: qemu_core DIRECTORY");
  }
  asigw::test::Server(argv[1]).run();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

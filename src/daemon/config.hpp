#pragma once

#include <filesystem>
#include <optional>
#include <variant>
#include <vector>

#include "control/options.hpp"
#include "daemon/realtime.hpp"
#include "gateway/runtime.hpp"
#include "gateway/signals.hpp"
#include "hal/line_driver.hpp"
#include "http/options.hpp"
#include "panel/wiring.hpp"
#include "sim/cable.hpp"
#include "store/backup.hpp"

namespace asigw::daemon {

struct SimulatedLine {
  std::vector<sim::SlaveSpec> slaves;
  sim::Wiring wiring;
};

struct UioLine {
  std::filesystem::path device;
  unsigned channel = 0;

  /// The same for every name of the device, as far as its links exist yet.
  std::filesystem::path real_device() const;
};

struct CircuitConfig {
  std::variant<SimulatedLine, UioLine> line;
  asi::Time line_watchdog = hal::LineDriver::default_watchdog;
  std::optional<asi::Time> response_time_out;
  gateway::CircuitOptions options;
};

enum class LogTarget : std::uint8_t { automatic, journal, standard_error };

struct LogConfig {
  LogTarget target = LogTarget::automatic;
  store::Severity level = store::Severity::info;
};

struct Config {
  std::filesystem::path state_dir = "/var/lib/asigw";
  std::optional<std::filesystem::path> mirror_dir;
  std::filesystem::path control_socket = "/run/asigw/control.sock";
  LogConfig log;
  Realtime realtime;
  std::optional<http::Options> http;
  std::optional<panel::Wiring> panel;
  control::Options control;
  std::vector<CircuitConfig> circuits;
  std::vector<gateway::FrontEndFactory> front_ends;
};

// Of all front ends, configured or not.
std::vector<gateway::SignalColumn> signal_columns();
std::vector<store::ValueLimit> backup_limits();

/// Both throw base::InputError. The second puts the file's name first in the message.
Config parse_config(std::string_view bytes);
Config load_config(const std::filesystem::path& file);

}  // namespace asigw::daemon

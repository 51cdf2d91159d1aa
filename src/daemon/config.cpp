#include "daemon/config.hpp"

#include <sys/un.h>

#include <array>
#include <nlohmann/json.hpp>

#include "base/json_file.hpp"
#include "cip/assembly.hpp"
#include "daemon/slave_spec.hpp"
#include "devicenet/server.hpp"
#include "enip/server.hpp"
#include "modbus/server.hpp"
#include "modbus/settings.hpp"
#include "profibus/server.hpp"
#include "store/asi_json.hpp"

namespace asigw::daemon {
namespace {

using base::JsonField;

struct FrontEndSection {
  std::string_view key;
  gateway::ConfigureFrontEnd configure;
  std::span<const gateway::SignalColumn> (*signal_columns)() = nullptr;
  std::span<const store::ValueLimit> backup_limits;
};

constexpr std::array front_end_sections = {
    FrontEndSection{
        "modbus", modbus::configure, modbus::signal_columns, {&modbus::watchdog_limit, 1}},
    FrontEndSection{"ethernet_ip", enip::configure, cip::signal_columns},
    FrontEndSection{"devicenet", devicenet::configure},
    FrontEndSection{"profibus", profibus::configure, profibus::signal_columns},
};

SimulatedLine read_simulated_line(const JsonField& input) {
  input.allow_keys({"driver", "watchdog_ms", "response_time_out_us", "slaves", "collision_detector",
                    "delay_us"});
  SimulatedLine line;
  input.read("collision_detector", line.wiring.collision_detector);
  if (const auto delay = input.find("delay_us")) {
    line.wiring.delay = asi::Time(delay->integer(0, 100));
  }
  if (const auto slaves = input.find("slaves")) {
    for (const JsonField& slave : slaves->items(0, max_simulated_slaves)) {
      line.slaves.push_back(read_slave_spec(slave));
    }
  }
  return line;
}

UioLine read_uio_line(const JsonField& input) {
  input.allow_keys({"driver", "watchdog_ms", "response_time_out_us", "device", "channel"});
  UioLine line{input.at("device").path()};
  input.read("channel", line.channel, 0, hal::reg::max_lines - 1);
  return line;
}

void read_line(const JsonField& input, CircuitConfig& circuit) {
  // Before the driver is known, so that a misspelt "driver" gets its suggestion.
  input.allow_keys({"driver", "watchdog_ms", "response_time_out_us", "slaves", "collision_detector",
                    "delay_us", "device", "channel"});
  if (input.at("driver").choice<bool>({{"simulator", true}, {"uio", false}})) {
    circuit.line = read_simulated_line(input);
  } else {
    circuit.line = read_uio_line(input);
  }
  if (const auto watchdog = input.find("watchdog_ms")) {
    circuit.line_watchdog = std::chrono::milliseconds(watchdog->integer(30, 60'000));
  }
  if (const auto time = input.find("response_time_out_us")) {
    circuit.response_time_out =
        asi::Time(time->integer(hal::reg::time_out_min_us, hal::reg::time_out_max_us));
  }
}

void read_sharing(const JsonField& input, bool& shared) {
  if (const auto outputs = input.find("outputs")) {
    shared = outputs->choice<bool>({{"exclusive", false}, {"shared", true}});
  }
}

asi::ProvisionalCodings read_codings(const JsonField& input) {
  if (input.is_boolean()) {
    return input.boolean();
  }
  if (!input.is_array()) {
    input.expected(R"(true, false, or a list of profiles such as ["S-7.A.7"])");
  }
  asi::ProvisionalCodings codings;
  for (const JsonField& name : input.items(0, 64)) {
    if (!codings.allow(name.spelling())) {
      name.expected(
          "a profile with a provisional coding: S-7.3, S-7.4, S-7.5.5, S-7.A.5, S-B.A.5, S-7.A.7, "
          "S-7.A.8, S-7.A.9, S-7.A.A, S-6.0, S-7.E or S-7.F");
    }
  }
  return codings;
}

void read_transfers(const JsonField& input, CircuitConfig& circuit) {
  asi::TransferOptions& options = circuit.options.master.transfers;
  if (const auto* const line = std::get_if<SimulatedLine>(&circuit.line)) {
    options.provisional_codings = true;
    for (const sim::SlaveSpec& slave : line->slaves) {
      options.safety_monitors |= slave.monitor ? asi::SlaveList{slave.address} : asi::SlaveList{};
    }
  }
  if (const auto codings = input.find("provisional_codings")) {
    options.provisional_codings = read_codings(*codings);
  }
  if (const auto senses = input.find("bit_senses")) {
    options.senses = read_bit_senses(*senses);
  }
  if (const auto monitors = input.find("safety_monitors")) {
    for (const JsonField& monitor : monitors->items(0, 31)) {
      if (store::read_address(monitor).is_b() || store::read_address(monitor).is_zero()) {
        monitor.expected("an address from 1 to 31");
      }
      options.safety_monitors.set(store::read_address(monitor));
    }
  }
}

CircuitConfig read_circuit(const JsonField& input, bool shared_outputs) {
  input.allow_keys({"line", "outputs", "bumpless_mode_change", "min_cycle_time_us",
                    "provisional_codings", "bit_senses", "safety_monitors", "start_up_ms",
                    "synchronous_outputs"});
  CircuitConfig circuit;
  read_line(input.at("line"), circuit);
  circuit.options.shared_outputs = shared_outputs;
  read_sharing(input, circuit.options.shared_outputs);
  input.read("bumpless_mode_change", circuit.options.master.bumpless_mode_change);
  if (const auto time = input.find("min_cycle_time_us")) {
    circuit.options.master.min_cycle_time = asi::Time(time->integer(0, 5000));
  }
  if (const auto time = input.find("start_up_ms")) {
    circuit.options.master.start_up_time = std::chrono::milliseconds(time->integer(0, 10'000));
  }
  input.read("synchronous_outputs", circuit.options.master.synchronous_outputs);
  read_transfers(input, circuit);
  return circuit;
}

/// Two masters on one line would overwrite each other's outputs.
void check_line_is_free(const JsonField& input, const CircuitConfig& circuit,
                        const std::vector<CircuitConfig>& earlier) {
  const auto* const line = std::get_if<UioLine>(&circuit.line);
  for (std::size_t n = 0; line != nullptr && n < earlier.size(); ++n) {
    const auto* const other = std::get_if<UioLine>(&earlier[n].line);
    if (other != nullptr && other->channel == line->channel &&
        other->real_device() == line->real_device()) {
      input.at("line").fail("circuit " + std::to_string(n + 1) + " already has channel " +
                            std::to_string(line->channel) + " of " + other->device.string() +
                            "; expected another channel or device");
    }
  }
}

LogConfig read_log(const JsonField& input) {
  using store::Severity;
  input.allow_keys({"target", "level"});
  LogConfig log;
  if (const auto target = input.find("target")) {
    log.target = target->choice<LogTarget>({{"auto", LogTarget::automatic},
                                            {"journal", LogTarget::journal},
                                            {"stderr", LogTarget::standard_error}});
  }
  if (const auto level = input.find("level")) {
    log.level = level->choice<Severity>(
        {{"info", Severity::info}, {"warning", Severity::warning}, {"error", Severity::error}});
  }
  return log;
}

void read_tools(const JsonField& root, Config& config) {
  if (const auto section = root.find("http")) {
    config.http = http::Options::read(*section);
    const auto real = [](const CircuitConfig& circuit) {
      return !std::holds_alternative<SimulatedLine>(circuit.line);
    };
    if (config.http->demo_password && std::ranges::any_of(config.circuits, real)) {
      section->at("demo_password").fail("this is for a gateway whose circuits are all simulated");
    }
  }
  if (const auto section = root.find("panel")) {
    config.panel = panel::Wiring::read(*section);
  }
}

void read_paths(const JsonField& root, Config& config) {
  if (const auto directory = root.find("state_dir")) {
    config.state_dir = directory->path();
  }
  if (const auto directory = root.find("mirror_dir")) {
    config.mirror_dir = directory->path();
    if ((*config.mirror_dir / "").lexically_normal() ==
        (config.state_dir / "").lexically_normal()) {
      directory->expected("a directory other than state_dir");
    }
  }
  if (const auto socket = root.find("control_socket")) {
    config.control_socket = socket->path();
    if (config.control_socket.native().size() >= sizeof(sockaddr_un::sun_path)) {
      socket->expected("a path of at most 107 bytes, the limit for a Unix socket");
    }
  }
}

}  // namespace

std::filesystem::path UioLine::real_device() const {
  std::error_code error;
  const std::filesystem::path real = std::filesystem::weakly_canonical(device, error);
  return error ? device.lexically_normal() : real;
}

Config parse_config(std::string_view bytes) {
  const nlohmann::json document = base::parse_json(bytes);
  const JsonField root(document);
  std::vector<std::string_view> keys = {"$schema", "state_dir", "mirror_dir", "control_socket",
                                        "log",     "outputs",   "circuits",   "http",
                                        "panel",   "realtime",  "control"};
  for (const FrontEndSection& section : front_end_sections) {
    keys.push_back(section.key);
  }
  root.allow_keys(keys);

  Config config;
  read_paths(root, config);
  if (const auto log = root.find("log")) {
    config.log = read_log(*log);
  }
  if (const auto section = root.find("realtime")) {
    config.realtime = Realtime::read(*section);
  }
  bool shared_outputs = false;
  read_sharing(root, shared_outputs);
  for (const JsonField& circuit : root.at("circuits").items(1, store::max_circuits)) {
    CircuitConfig next = read_circuit(circuit, shared_outputs);
    check_line_is_free(circuit, next, config.circuits);
    config.circuits.push_back(std::move(next));
  }
  for (const FrontEndSection& section : front_end_sections) {
    if (const auto input = root.find(section.key)) {
      config.front_ends.push_back(section.configure(*input));
    }
  }
  if (const auto section = root.find("control")) {
    config.control = control::Options::read(*section, config.circuits.size());
  }
  read_tools(root, config);
  return config;
}

Config load_config(const std::filesystem::path& file) {
  return base::read_json_file(file, parse_config);
}

std::vector<gateway::SignalColumn> signal_columns() {
  std::vector<gateway::SignalColumn> columns;
  for (const FrontEndSection& section : front_end_sections) {
    if (section.signal_columns != nullptr) {
      std::ranges::copy(section.signal_columns(), std::back_inserter(columns));
    }
  }
  return columns;
}

std::vector<store::ValueLimit> backup_limits() {
  std::vector<store::ValueLimit> limits;
  for (const FrontEndSection& section : front_end_sections) {
    std::ranges::copy(section.backup_limits, std::back_inserter(limits));
  }
  return limits;
}

}  // namespace asigw::daemon

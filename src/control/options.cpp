#include "control/options.hpp"

namespace asigw::control {

Options Options::read(const base::JsonField& section, std::size_t circuit_count) {
  section.allow_keys(
      {"watchdog_ms", "memory_mb", "retain_interval_s", "fieldbus_load", "only_circuits"});
  Options options;
  if (const auto time = section.find("watchdog_ms")) {
    options.watchdog = std::chrono::milliseconds(time->integer(10, 60'000));
  }
  if (const auto time = section.find("retain_interval_s")) {
    options.retain_interval = std::chrono::seconds(time->integer(1, 86'400));
  }
  section.read("memory_mb", options.memory_mb, 2, 1024);
  section.read("fieldbus_load", options.fieldbus_load);
  if (const auto circuits = section.find("only_circuits")) {
    for (const base::JsonField& number : circuits->items(1, circuit_count)) {
      options.circuits.push_back(
          static_cast<int>(number.integer(1, static_cast<std::int64_t>(circuit_count))));
    }
  }
  return options;
}

}  // namespace asigw::control

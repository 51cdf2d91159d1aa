// A file is either refused with an InputError, or survives being written and read again.
#include <boost/crc.hpp>
#include <nlohmann/json.hpp>

#include "daemon/config.hpp"
#include "fuzz/fuzzer.hpp"
#include "workshop/workshop.hpp"

namespace asigw::fuzz {
namespace {

template <typename Read>
auto unless_refused(Read read) -> std::optional<decltype(read())> {
  try {
    return read();
  } catch (const base::InputError&) {
    return std::nullopt;
  }
}

/// Or no change would get past the checksum.
std::string with_right_checksum(const std::string& text) {
  nlohmann::json document = base::parse_json(text);
  if (!document.is_object()) {
    return text;
  }
  document.erase("checksum");
  const std::string content = document.dump();
  boost::crc_32_type crc;
  crc.process_bytes(content.data(), content.size());
  document["checksum"] = crc.checksum();
  return document.dump();
}

}  // namespace

void configuration_file(Input input) {
  const auto config =
      unless_refused([&] { return daemon::parse_config(std::string(input.begin(), input.end())); });
  if (!config) {
    return;
  }
  const daemon::CircuitConfig& first = config->circuits.at(0);
  if (const auto* const line = std::get_if<daemon::SimulatedLine>(&first.line)) {
    GatewayRig rig({line->slaves}, first.options);
    require_outputs_off(rig);
  }
}

void store_file(Input input) {
  const auto record = unless_refused([&] {
    return store::decode_settings(with_right_checksum({input.begin(), input.end()}));
  });
  if (!record) {
    return;
  }
  MemoryFiles disk;
  disk.files["state/settings.json"] = store::encode_settings(*record);
  GatewayRig rig(plant(), simulated_line, disk);
  if (rig.store.settings() != record->settings) {
    throw std::logic_error("stored settings have changed");
  }
}

void backup_file(Input input) {
  const auto backup = unless_refused(
      [&] { return store::Backup::decode(std::string(input.begin(), input.end())); });
  if (!backup) {
    return;
  }
  if (store::Backup::decode(backup->encode()).settings != backup->settings) {
    throw std::logic_error("a backup has changed");
  }
  GatewayRig rig(plant());
  workshop::Workshop workshop(rig.gateway);
  rig.await([&](auto done) { workshop.restore({"a test"}, *backup, done); });
  if (GatewayRig({}, simulated_line, rig.disk).store.settings() != rig.store.settings()) {
    throw std::logic_error("what a restore has stored does not open");
  }
}

}  // namespace asigw::fuzz

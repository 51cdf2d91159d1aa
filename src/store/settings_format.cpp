// The stored settings and backups as JSON.
#include "store/settings_format.hpp"

#include <boost/crc.hpp>
#include <nlohmann/json.hpp>

#include "base/json_field.hpp"
#include "store/asi_json.hpp"
#include "store/backup.hpp"

namespace asigw::store {
namespace {

using nlohmann::json;

constexpr std::string_view format_name = "asigw-settings";
constexpr std::string_view backup_name = "asigw-backup";

/// CRC-32 of the document without its checksum, with sorted keys and no white space. Every format
/// version keeps this rule, so that a newer file can be told from a damaged one.
std::uint32_t checksum_of(json document) {
  document.erase("checksum");
  const std::string text = document.dump();
  boost::crc_32_type crc;
  crc.process_bytes(text.data(), text.size());
  return crc.checksum();
}

json encode_circuit(const Settings& settings, std::size_t index) {
  const asi::Projection& projection = settings.circuits.at(index);
  json names = json::object();
  json profiles = json::object();
  json parameters = json::object();
  asi::SlaveList any_id1_id2;
  for (const asi::SlaveAddress address : asi::SlaveList::possible()) {
    any_id1_id2.set(address, projection.profiles[address].any_id1_id2);
    if (const std::string& name = settings.names.at(index)[address]; !name.empty()) {
      names[address.to_string()] = name;
    }
    if (projection.profiles[address] != asi::Profile{}) {
      profiles[address.to_string()] = projection.profiles[address].to_string();
    }
    if (projection.parameters[address] != 0xF) {
      parameters[address.to_string()] = projection.parameters[address];
    }
  }
  json circuit = {{"mode", projection.is_protected() ? "protected" : "configuration"},
                  {"auto_address", projection.auto_address},
                  {"safety_substitutes", projection.safety_substitutes},
                  {"projected", encode_list(projection.projected)},
                  {"offline_on_error", encode_list(projection.offline_on_error)},
                  {"profiles", profiles},
                  {"parameters", parameters},
                  {"names", names}};
  if (!any_id1_id2.empty()) {
    circuit["any_id1_id2"] = encode_list(any_id1_id2);
  }
  return circuit;
}

/// The members of an object whose keys are slave addresses.
std::vector<std::pair<asi::SlaveAddress, base::JsonField>> by_address(
    const base::JsonField& object) {
  std::vector<std::pair<asi::SlaveAddress, base::JsonField>> entries;
  asi::SlaveList seen;
  for (const auto& [key, value] : object.members()) {
    const auto address = asi::SlaveAddress::parse(key);
    if (!address || seen.has(*address)) {
      value.fail(address ? "slave " + address->to_string() + " is there twice"
                         : "the key is not a slave address");
    }
    seen.set(*address);
    entries.emplace_back(*address, value);
  }
  return entries;
}

void decode_circuit(const base::JsonField& input, Settings& settings, std::size_t index) {
  input.allow_keys({"mode", "auto_address", "safety_substitutes", "projected", "offline_on_error",
                    "profiles", "any_id1_id2", "parameters", "names"});
  asi::Projection& projection = settings.circuits.at(index);
  projection.mode = input.at("mode").choice<asi::Mode>(
      {{"protected", asi::Mode::protected_operation}, {"configuration", asi::Mode::configuration}});
  projection.auto_address = input.at("auto_address").boolean();
  projection.safety_substitutes = input.at("safety_substitutes").boolean();
  projection.projected = read_list(input.at("projected")) & asi::SlaveList::operating();
  projection.offline_on_error = read_list(input.at("offline_on_error"));
  for (const auto& [address, value] : by_address(input.at("profiles"))) {
    projection.profiles[address] = read_profile(value);
  }
  if (const auto list = input.find("any_id1_id2")) {
    for (const asi::SlaveAddress address : read_list(*list)) {
      projection.profiles[address].any_id1_id2 = true;
    }
  }
  for (const auto& [address, value] : by_address(input.at("parameters"))) {
    projection.parameters[address] = static_cast<std::uint8_t>(value.integer(0, 15));
  }
  if (const auto names = input.find("names")) {
    for (const auto& [address, value] : by_address(*names)) {
      settings.names.at(index)[address] = value.name();
    }
  }
}

/// What the stored settings and a backup have in common.
json encode_content(const Settings& settings, std::size_t circuit_count) {
  json circuits = json::array();
  for (std::size_t index = 0; index < circuit_count; ++index) {
    circuits.push_back(encode_circuit(settings, index));
  }
  return {{"circuits", circuits}, {"values", settings.values}};
}

/// Returns the number of circuits.
std::size_t decode_content(const base::JsonField& root, Settings& settings) {
  std::size_t count = 0;
  for (const base::JsonField& circuit : root.at("circuits").items(0, max_circuits)) {
    decode_circuit(circuit, settings, count++);
  }
  const auto values = root.at("values").members();
  if (values.size() > max_values) {
    root.at("values").expected("at most " + std::to_string(max_values) + " keys");
  }
  for (const auto& [name, value] : values) {
    if (name.size() > 64) {
      value.fail("the key is longer than 64 characters");
    }
    settings.values[name] = static_cast<std::uint32_t>(value.integer(0, 0xFFFFFFFF));
  }
  return count;
}

void check_version(const base::JsonField& root, int newest) {
  if (const auto found = root.at("version").integer(1, 0xFFFF); found > newest) {
    throw NewerFormat("it has format version " + std::to_string(found) +
                      ", and this release reads up to " + std::to_string(newest));
  }
}

}  // namespace

std::string Backup::encode() const {
  json document = encode_content(settings, circuits);
  document.update({{"format", backup_name}, {"version", format_version}});
  return document.dump(2) + "\n";
}

Backup Backup::decode(std::string_view bytes, std::span<const ValueLimit> limits) {
  const json document = base::parse_json(bytes);
  const base::JsonField root(document);
  root.at("format").choice<bool>({{backup_name, true}});
  check_version(root, format_version);
  root.allow_keys({"format", "version", "circuits", "values"});
  Backup backup;
  backup.circuits = decode_content(root, backup.settings);
  for (const ValueLimit& limit : limits) {
    if (const auto value = root.at("values").find(std::string(limit.name))) {
      value->integer(0, limit.max);
    }
  }
  return backup;
}

void Backup::apply_to(Settings& target) const {
  std::copy_n(settings.circuits.begin(), circuits, target.circuits.begin());
  std::copy_n(settings.names.begin(), circuits, target.names.begin());
  target.values = settings.values;
}

std::string encode_settings(const SettingsRecord& record) {
  const Settings& settings = record.settings;
  std::size_t circuits = max_circuits;
  while (circuits > 0 && settings.circuits[circuits - 1] == asi::Projection{} &&
         settings.names[circuits - 1] == asi::PerSlave<std::string>{}) {
    --circuits;
  }
  json document = encode_content(settings, circuits);
  document.update({{"format", format_name},
                   {"version", settings_version},
                   {"lineage", record.lineage},
                   {"generation", record.generation}});
  if (!settings.password_hash.empty()) {
    document["password_hash"] = settings.password_hash;
  }
  document["checksum"] = checksum_of(document);
  return document.dump(2) + "\n";
}

SettingsRecord decode_settings(std::string_view text) {
  const json document = base::parse_json(text);
  const base::JsonField root(document);
  root.at("format").choice<bool>({{format_name, true}});
  if (root.at("checksum").integer(0, 0xFFFFFFFF) != checksum_of(document)) {
    throw base::InputError("its checksum is wrong");
  }
  check_version(root, settings_version);
  root.allow_keys({"format", "version", "checksum", "lineage", "generation", "circuits", "values",
                   "password_hash"});

  SettingsRecord record;
  record.lineage = root.at("lineage").text(64);
  record.generation = root.at("generation").integer(0, std::int64_t{1} << 53);
  decode_content(root, record.settings);
  if (const auto hash = root.find("password_hash")) {
    record.settings.password_hash = hash->ascii(256);
  }
  return record;
}

}  // namespace asigw::store

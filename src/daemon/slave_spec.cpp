#include "daemon/slave_spec.hpp"

#include "asi/transfer/kind.hpp"
#include "store/asi_json.hpp"

namespace asigw::daemon {

void read_channels(const base::JsonField& input, asi::Channels& channels) {
  std::size_t channel = 0;
  for (const base::JsonField& value : input.items(0, channels.size())) {
    channels.at(channel++) = static_cast<std::uint16_t>(value.integer(-0x8000, 0xFFFF));
  }
}

sim::MonitorState read_monitor(const base::JsonField& input) {
  input.allow_keys({"unsorted", "ossd", "devices"});
  sim::MonitorState monitor;
  input.read("unsorted", monitor.unsorted);
  std::size_t circuit = 0;
  if (const auto states = input.find("ossd")) {
    for (const base::JsonField& state : states->items(0, 2)) {
      monitor.circuits.at(circuit++) =
          state.choice<std::uint8_t>({{"closed", 0}, {"interlock", 1}, {"open", 2}, {"error", 3}});
    }
  }
  if (const auto devices = input.find("devices")) {
    for (const base::JsonField& item : devices->items(0, 64)) {
      item.allow_keys({"index", "colour", "ossd"});
      sim::MonitorState::Device& device = monitor.devices.emplace_back();
      device.index = static_cast<std::uint8_t>(item.at("index").integer(32, 95));
      item.read("colour", device.colour, 0, 6);
      item.read("ossd", device.circuits, 0, 3);
    }
  }
  return monitor;
}

asi::BitSenses read_bit_senses(const base::JsonField& input) {
  using asi::BitSenses;
  constexpr std::array<std::pair<std::string_view, bool BitSenses::*>, 7> senses = {{
      {"s7a7_selector_inverted", &BitSenses::s7a7_selector_inverted},
      {"s7aa_outputs_for_next_pair", &BitSenses::s7aa_outputs_for_next_pair},
      {"ctt1_calls_inverted", &BitSenses::ctt1_calls_inverted},
      {"ctt1_toggle_inverted", &BitSenses::ctt1_toggle_inverted},
      {"ctt1_triples_reversed", &BitSenses::ctt1_triples_reversed},
      {"ctt2_slave_clock_on_d2", &BitSenses::ctt2_slave_clock_on_d2},
      {"ctt2_low_bit_first", &BitSenses::ctt2_low_bit_first},
  }};
  BitSenses result;
  std::vector<std::string_view> keys;
  for (const auto& [key, member] : senses) {
    keys.push_back(key);
    input.read(key, result.*member);
  }
  input.allow_keys(keys);
  return result;
}

sim::SlaveSpec read_slave_spec(const base::JsonField& input) {
  input.allow_keys({"address", "profile", "loopback", "inputs", "analog_inputs", "legacy",
                    "watchdog", "inverter", "monitor", "chip", "ready_after_ms", "store_ms",
                    "bit_senses", "one_byte"});
  sim::SlaveSpec spec{.address = store::read_address(input.at("address")),
                      .profile = store::read_profile(input.at("profile"))};
  input.read("loopback", spec.loopback);
  input.read("one_byte", spec.one_byte);
  input.read("inputs", spec.inputs, 0, 15);
  input.read("legacy", spec.legacy);
  input.read("watchdog", spec.watchdog);
  if (const auto values = input.find("analog_inputs")) {
    read_channels(*values, spec.analog_inputs);
  }
  input.read("inverter", spec.inverter);
  if (const auto monitor = input.find("monitor")) {
    spec.monitor = read_monitor(*monitor);
  }
  if (const auto chip = input.find("chip")) {
    spec.chip = chip->choice<sim::Chip>({{"sap5", sim::Chip::sap5}, {"asi4u", sim::Chip::asi4u}});
  }
  if (const auto time = input.find("ready_after_ms")) {
    spec.ready_after = std::chrono::milliseconds(time->integer(0, 60'000));
  }
  if (const auto time = input.find("store_ms")) {
    spec.store_time = std::chrono::milliseconds(time->integer(1, 60'000));
  }
  if (const auto senses = input.find("bit_senses")) {
    spec.senses = read_bit_senses(*senses);
  }

  if (spec.address.is_b() && !spec.profile.extended()) {
    input.at("profile").expected("ID code A, the second digit, for a slave at a B address");
  }
  if (spec.legacy &&
      (spec.profile.extended() || spec.profile.id1 != 0xF || spec.profile.id2 != 0xF)) {
    input.at("profile").expected("F for ID1 and ID2, and no ID code A, in a legacy slave");
  }
  if (spec.inverter && !asi::is_motor_starter(spec.profile)) {
    input.at("profile").expected("IO code 7 and ID code E for an inverter");
  }
  if (spec.monitor && (spec.profile.io != 7 || spec.profile.id != 0xF)) {
    input.at("profile").expected("IO code 7 and ID code F for a safety monitor");
  }
  return spec;
}

}  // namespace asigw::daemon

#pragma once

#include <span>

#include "support/gateway_rig.hpp"

// Each fuzzer is a function of one input. It throws, or a sanitizer ends it, on a finding.
namespace asigw::fuzz {

using Input = std::span<const std::uint8_t>;
using namespace test;

/// An input for a fieldbus is a series of these, each a kind, a length and that many bytes.
struct Step {
  unsigned kind = 0;
  Bytes data;
};

inline std::vector<Step> steps_of(Input input) {
  constexpr std::size_t max_steps = 24;
  std::vector<Step> steps;
  while (input.size() >= 2 && steps.size() < max_steps) {
    const Input data = input.subspan(2, std::min<std::size_t>(input[1], input.size() - 2));
    steps.push_back({input[0], {data.begin(), data.end()}});
    input = input.subspan(2 + data.size());
  }
  return steps;
}

/// Two circuits. The plain outputs stay on unless the master clears them.
inline Plant plant() {
  return {{without_watchdog(slave("1", "70FF", 1)), without_watchdog(slave("3", "80FF")),
           without_watchdog(slave("5B", "7A70", 5)), slave("2", "74F5"), slave("4", "75F5"),
           slave("31", "73FE")},
          {without_watchdog(slave("1", "70FF", 2))}};
}

/// Longer than any watchdog that a host can ask for.
inline constexpr asi::Time long_silence = std::chrono::hours(24 * 30);

/// What must hold once the hosts have gone, whatever they have sent.
inline void require_outputs_off(GatewayRig& rig) {
  rig.run(30ms);
  for (sim::CoreModel& core : rig.cores) {
    for (const sim::Slave& device : core.cable().slaves(rig.now)) {
      if (device.outputs() != 0) {
        throw std::logic_error("an output has stayed on after: " + rig.log.lines.back());
      }
    }
  }
}

void modbus_tcp(Input input);
void mailbox_commands(Input input);
void encapsulation(Input input);
void cip_messages(Input input);
void dp_frames(Input input);
void dp_services(Input input);
void devicenet_frames(Input input);
void slcan_text(Input input);
void configuration_file(Input input);
void store_file(Input input);
void backup_file(Input input);

}  // namespace asigw::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

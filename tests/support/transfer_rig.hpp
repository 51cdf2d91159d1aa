#pragma once

#include "support/master_rig.hpp"

namespace asigw::test {

/// What a simulated line has by default.
inline asi::MasterOptions provisional(asi::SlaveList monitors = {}) {
  return {.transfers = {.provisional_codings = true, .safety_monitors = monitors}};
}

inline sim::SlaveSpec analog(std::string_view address, std::string_view codes,
                             asi::Channels values) {
  return {.address = at(address), .profile = profile(codes), .analog_inputs = values};
}

struct WordRig : MasterRig {
  explicit WordRig(const std::vector<sim::SlaveSpec>& slaves,
                   const asi::MasterOptions& options = provisional())
      : MasterRig(slaves, options) {
    commission();
    run(2s);
  }
  asi::Channels inputs(std::string_view address) const {
    return master.words().inputs[at(address).number()];
  }
  asi::Channels driven(std::string_view address) {
    return device(address).terminals().analog_outputs;
  }
  void write(std::string_view address, asi::Channels values) {
    for (unsigned channel = 0; channel < 4; ++channel) {
      master.set_word_output(at(address), channel, values[channel]);
    }
    run(1s);
  }
  asi::JobResult job(std::string_view address, asi::Job what) {
    std::optional<asi::JobResult> result;
    master.submit(at(address), std::move(what), [&](asi::JobResult r) { result = std::move(r); });
    run_until([&] { return result.has_value(); });
    return result.value();
  }
};

/// Changes the input of a one-channel slave whenever the master has got it, and gives the numbers
/// of cycles between the updates.
template <typename Rig>
std::vector<long> cycles_between_updates(Rig& rig, std::string_view address, int updates) {
  std::vector<long> cycles;
  for (int value = 1; value <= updates + 2; ++value) {
    rig.trace.clear();
    rig.device(address).terminals().analog_inputs[0] = static_cast<std::uint16_t>(value);
    rig.run_until([&] { return rig.master.words().inputs[at(address).number()][0] == value; });
    cycles.push_back(std::ranges::count_if(rig.trace, [&](const asi::Result& result) {
      return result.slot == asi::Slot::data && result.address == at(address);
    }));
  }
  return {cycles.begin() + 2, cycles.end()};
}

}  // namespace asigw::test

#include "gateway/cyclic_flags.hpp"

#include <algorithm>

#include "gateway/circuit.hpp"

namespace asigw::gateway {

void CyclicFlags::take(const HostId& host, Arrival arrival, CyclicCommands flags, bool whole,
                       const Background& background) {
  const auto known = std::ranges::find(entries_, host, &Entry::host);
  const CyclicCommands before = known == entries_.end() ? CyclicCommands{} : known->flags;
  if (!whole) {
    CyclicCommands stricter = before;
    for (const auto bit :
         {&CyclicCommands::offline, &CyclicCommands::stop_data_exchange,
          &CyclicCommands::offline_on_any_error, &CyclicCommands::to_protected_mode}) {
      stricter.*bit = before.*bit || flags.*bit;
    }
    flags = stricter;
  }
  if (flags == before) {
    return;
  }
  if (known != entries_.end()) {
    entries_.erase(known);
  } else if (entries_.size() == max_hosts) {
    entries_.erase(entries_.begin());
  }
  if (flags != CyclicCommands{}) {
    entries_.push_back({host, flags});
  }
  carry_out({host, arrival}, before, flags, background);
}

void CyclicFlags::carry_out(const Sender& sender, const CyclicCommands& before,
                            const CyclicCommands& now, const Background& background) {
  for (const auto& [bit, stop] :
       {std::pair(&CyclicCommands::offline, &circuit_.offline_),
        std::pair(&CyclicCommands::stop_data_exchange, &circuit_.no_exchange_)}) {
    if (now.*bit != before.*bit) {
      now.*bit ? stop->hold(sender) : stop->let_go(sender.host);
    }
  }
  // A stored setting goes back only when the last host's bit has fallen.
  const auto acts = [&](bool CyclicCommands::*bit) {
    const auto has_it = [&](const Entry& entry) { return entry.flags.*bit; };
    return now.*bit != before.*bit && (now.*bit || std::ranges::none_of(entries_, has_it));
  };
  if (acts(&CyclicCommands::no_auto_address)) {
    circuit_.edit_settings(
        [enabled = !now.no_auto_address](asi::Projection& p) { p.auto_address = enabled; },
        background("switch automatic addressing"));
  }
  if (acts(&CyclicCommands::offline_on_any_error)) {
    circuit_.projector_.set_whole_offline_list(now.offline_on_any_error,
                                               background("store the LOS"));
  }
  // If both rise at once, the mode that drives fewer slaves wins.
  if (now.to_protected_mode && !before.to_protected_mode) {
    circuit_.set_mode(asi::Mode::protected_operation, background("change the mode"));
  } else if (now.to_configuration_mode && !before.to_configuration_mode) {
    circuit_.set_mode(asi::Mode::configuration, background("change the mode"));
  }
}

}  // namespace asigw::gateway

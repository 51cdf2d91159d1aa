#include "profibus/download.hpp"

namespace asigw::profibus {
namespace {

using Describe = std::string (*)(const asi::Projection&, asi::SlaveAddress);

std::string permanent_parameter(const asi::Projection& projection, asi::SlaveAddress address) {
  return base::hex_digits(projection.parameters[address], 1);
}

std::string projected_slave(const asi::Projection& projection, asi::SlaveAddress address) {
  const asi::Profile& profile = projection.profiles[address];
  return projection.projected.has(address)
             ? "S-" + base::hex_digits(profile.io, 1) + "." + base::hex_digits(profile.id, 1)
             : "none";
}

/// "1A from F to 4, 2A from F to 9"
std::string differences(const asi::Projection& before, const asi::Projection& after,
                        Describe describe) {
  std::string text;
  for (const asi::SlaveAddress address : asi::SlaveList::operating()) {
    const std::string old = describe(before, address);
    if (const std::string now = describe(after, address); now != old) {
      text.append(text.empty() ? "" : ", ").append(address.to_string());
      text.append(" from ").append(old).append(" to ").append(now);
    }
  }
  return text;
}

}  // namespace

bool has_module_for(const std::vector<Window>& windows, const gateway::Circuit& circuit) {
  return std::ranges::any_of(windows, [&](const Window& window) {
    return window.drives == &circuit || window.shows == &circuit;
  });
}

std::optional<std::string> other_owner(const Context& context, const gateway::Circuit& circuit) {
  const gateway::Ownership& ownership = circuit.ownership();
  if (ownership.owners().empty() || ownership.held_by(context.host())) {
    return std::nullopt;
  }
  return ownership.owners().front().to_string() + " owns this circuit";
}

void report_ignored(const Context& context, gateway::Circuit& circuit, std::string_view what,
                    const std::string& why) {
  circuit.report(
      store::Severity::warning, "profibus_download_ignored",
      "ignored the " + std::string(what) + " of " + context.host().to_string() + ": " + why);
}

void store_download(const Context& context, gateway::Circuit& circuit,
                    const gateway::Circuit::ProjectionEdit& edit, asi::Completion done) {
  asi::Projection after = circuit.master().projection();
  edit(after);
  std::vector<std::string> changes;
  for (const auto& [what, describe] : {std::pair("projected slaves", &projected_slave),
                                       {"permanent parameters", &permanent_parameter}}) {
    if (const std::string list = differences(circuit.master().projection(), after, describe);
        !list.empty()) {
      changes.push_back(context.host().to_string() + " changed the " + what + ": " + list);
    }
  }
  circuit.edit_settings(edit,
                        [&circuit, changes, done = std::move(done)](const asi::Outcome& outcome) {
                          if (outcome.ok()) {
                            for (const std::string& change : changes) {
                              circuit.report(store::Severity::info, "profibus_download", change);
                            }
                          }
                          done(outcome);
                        });
}

}  // namespace asigw::profibus

#pragma once

#include <optional>

#include "profibus/layout.hpp"

// What both layouts do when a master's Set_Prm carries settings for a circuit.
namespace asigw::profibus {

bool has_module_for(const std::vector<Window>& windows, const gateway::Circuit& circuit);

/// Why the master must leave the circuit alone, if other hosts own it and the master does not.
std::optional<std::string> other_owner(const Context& context, const gateway::Circuit& circuit);

/// Logs that the master's `what` has not been put into force.
void report_ignored(const Context& context, gateway::Circuit& circuit, std::string_view what,
                    const std::string& why);

/// Stores the edit, and then logs each permanent parameter and projected slave that it has changed.
void store_download(const Context& context, gateway::Circuit& circuit,
                    const gateway::Circuit::ProjectionEdit& edit, asi::Completion done);

}  // namespace asigw::profibus

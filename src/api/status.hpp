#pragma once

#include <span>

#include "api/router.hpp"

namespace asigw::api {

/// 16-bit values as a list of signed numbers.
nlohmann::json signed_values(std::span<const std::uint16_t> values);

nlohmann::json describe_circuit(const workshop::Workshop& workshop,
                                const gateway::Circuit& circuit);
/// The version and the connected hosts.
nlohmann::json describe_gateway(const gateway::Gateway& gateway);

void add_status_routes(Router& router, const workshop::Workshop& workshop);

/// What is wrong on a circuit, each in a sentence and with what to do about it.
nlohmann::json list_faults(const workshop::Workshop& workshop, const gateway::Circuit& circuit);
/// "4 inputs, 4 outputs"
std::string profile_in_words(const asi::Profile& profile);

}  // namespace asigw::api

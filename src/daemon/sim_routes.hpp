#pragma once

#include <functional>

#include "api/router.hpp"
#include "sim/core_model.hpp"

namespace asigw::daemon {

/// Gives the model behind a circuit, or null if its line is real.
using FindSimulator = std::function<sim::CoreModel*(const gateway::Circuit&)>;

/// The routes that plug, unplug and break things on a simulated line.
void add_sim_routes(api::Router& router, workshop::Workshop& workshop, const FindSimulator& find);

}  // namespace asigw::daemon

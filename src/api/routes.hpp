#pragma once

#include "api/router.hpp"
#include "gateway/signals.hpp"
#include "store/history.hpp"

// Each of these is defined in the file of its name. No GET clears anything that a host reads.
namespace asigw::api {

/// Everything that commissioning changes.
void add_change_routes(Router& router, workshop::Workshop& workshop,
                       const std::vector<store::ValueLimit>& backup_limits);
/// The watchdog time of the front end that offers one to people.
void add_watchdog_routes(Router& router, workshop::Workshop& workshop);
nlohmann::json describe_watchdog(gateway::Gateway& gateway);
/// The control program, and the flag memory.
void add_control_routes(Router& router, workshop::Workshop& workshop);
nlohmann::json describe_control(gateway::Gateway& gateway);
/// The history, the trace, a monitor's diagnosis, and the live stream.
void add_record_routes(Router& router, const store::History& history);
/// The page, and the OpenAPI description.
void add_web_routes(Router& router);
void add_metrics(Router& router);
void add_tags(Router& router, const std::vector<gateway::SignalColumn>& columns);

}  // namespace asigw::api

#include "api/routes.hpp"
#include "base/json_field.hpp"

namespace asigw::api {
namespace {

const gateway::Adjustable* find_watchdog(gateway::Gateway& gateway) {
  const auto& all = gateway.shared().adjustables;
  const auto found = std::ranges::find(all, "watchdog", &gateway::Adjustable::key);
  return found == all.end() ? nullptr : &*found;
}

const gateway::Adjustable& watchdog_of(const Request& request) {
  const gateway::Adjustable* const watchdog = find_watchdog(request.gateway);
  if (watchdog == nullptr) {
    throw HttpError(404, "there is no watchdog to set: the configuration has no modbus section");
  }
  return *watchdog;
}

}  // namespace

nlohmann::json describe_watchdog(gateway::Gateway& gateway) {
  const gateway::Adjustable* const watchdog = find_watchdog(gateway);
  return {{"watchdog_ms", watchdog != nullptr ? nlohmann::json(watchdog->get()) : nullptr}};
}

void add_watchdog_routes(Router& router, workshop::Workshop& workshop) {
  router.add_json("GET", "/api/v1/watchdog", [](const Request& request) {
    const gateway::Adjustable& watchdog = watchdog_of(request);
    return nlohmann::json{{"watchdog_ms", watchdog.get()}, {"stored_ms", watchdog.stored()}};
  });
  router.add({"PUT", "/api/v1/watchdog",
              [&workshop](const Request& request, const Router::Responder& respond) {
                const gateway::Adjustable& watchdog = watchdog_of(request);
                const nlohmann::json body = request.json();
                const base::JsonField input(body);
                input.allow_keys({"watchdog_ms"});
                const base::JsonField field = input.at("watchdog_ms");
                const auto ms =
                    static_cast<std::uint32_t>(field.integer(0, watchdog.choices.back()));
                if (ms % watchdog.unit != 0) {
                  field.expected("a multiple of " + std::to_string(watchdog.unit));
                }
                workshop.adjust(
                    request.actor(), watchdog, ms,
                    [respond](const asi::Outcome& outcome) { respond(Response::of(outcome)); });
              }});
}

}  // namespace asigw::api

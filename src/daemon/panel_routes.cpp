#include "daemon/panel_routes.hpp"

namespace asigw::daemon {
namespace {

/// By then the person has given up, and the press could start an output test.
constexpr asi::Time max_press_age = std::chrono::seconds(1);

nlohmann::json describe_panel(const panel::View& view) {
  nlohmann::json leds;
  for (std::size_t n = 0; n < view.leds.size(); ++n) {
    leds[std::string(panel::led_names[n])] = view.leds[n];
  }
  return {{"leds", leds}, {"screen", view.screen}};
}

}  // namespace

void add_panel_routes(api::Router& router, api::LiveStream& live, panel::Panel& panel) {
  live.add_source("panel", [&panel] { return describe_panel(panel.view()); });
  router.add_json("GET", "/api/v1/panel",
                  [&panel](const api::Request&) { return describe_panel(panel.view()); });
  router.add_json("PUT", "/api/v1/panel/buttons/{button}", [&panel](const api::Request& request) {
    const auto* const name =
        std::ranges::find(panel::button_names, request.parameters.at("button"));
    if (name == panel::button_names.end()) {
      throw api::HttpError(404, "the buttons are mode, set, ok and esc");
    }
    const nlohmann::json body = request.json();
    const base::JsonField input(body);
    input.allow_keys({"down"});
    const gateway::Arrival arrival =
        request.caller.arrival.value_or(gateway::Arrival::at(request.gateway.now()));
    if (input.at("down").boolean() &&
        gateway::TimeLimit(max_press_age).too_old(arrival, request.gateway.now())) {
      throw api::HttpError(409, "the press had waited too long for the gateway; press again");
    }
    panel.set_button(static_cast<panel::Button>(name - panel::button_names.begin()),
                     input.at("down").boolean(), request.caller.source());
    return describe_panel(panel.view());
  });
}

}  // namespace asigw::daemon

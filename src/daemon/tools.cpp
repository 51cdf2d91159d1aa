#include "daemon/tools.hpp"

#include "api/routes.hpp"
#include "api/status.hpp"
#include "daemon/panel_routes.hpp"
#include "http/server.hpp"
#include "panel/hardware.hpp"

namespace asigw::daemon {
namespace {

constexpr asi::Time tick_time = std::chrono::milliseconds(100);

}  // namespace

Tools::Tools(gateway::Runtime& runtime, const Config& config, const store::History& history,
             const FindSimulator& find_simulator)
    : runtime_(runtime),
      workshop_(runtime.gateway),
      panel_(workshop_),
      router_(runtime.gateway),
      live_(workshop_, history),
      access_(router_, workshop_, worker_.offload_from(runtime.io)),
      alarm_(runtime, [this] { tick(); }) {
  api::add_status_routes(router_, workshop_);
  api::add_change_routes(router_, workshop_, backup_limits());
  api::add_watchdog_routes(router_, workshop_);
  live_.add_source("watchdog", [&runtime] { return api::describe_watchdog(runtime.gateway); });
  api::add_control_routes(router_, workshop_);
  live_.add_source("control", [&runtime] { return api::describe_control(runtime.gateway); });
  api::add_record_routes(router_, history);
  api::add_web_routes(router_);
  api::add_metrics(router_);
  api::add_tags(router_, signal_columns());
  add_sim_routes(router_, workshop_, find_simulator);
  add_panel_routes(router_, live_, panel_);

  parts_.push_back(http::serve_on_socket(runtime, router_, live_, config.control_socket));
  if (config.http) {
    parts_.push_back(http::serve_on_network(runtime, router_, live_, *config.http));
    if (config.http->demo_password) {
      offer_demo_password();
    }
  }
  if (config.panel && config.panel->gpio_chip) {
    parts_.push_back(panel::connect_gpio(runtime, panel_, *config.panel,
                                         gpio_worker_.emplace().offload_from(runtime.io)));
  }
  if (config.panel && config.panel->lcd) {
    parts_.push_back(panel::connect_display(runtime, panel_, *config.panel->lcd,
                                            worker_.offload_from(runtime.io)));
  }
  tick();
}

void Tools::offer_demo_password() {
  if (runtime_.gateway.store().settings().password_hash.empty()) {
    runtime_.gateway.events().report(
        {.name = "demo_password",
         .text = "until it stops, the demo's password is " + access_.make_temporary_password(),
         .secret = true});
  }
}

void Tools::tick() {
  const asi::Time now = runtime_.gateway.now();
  workshop_.poll(now);
  panel_.poll(now);
  live_.tick();
  alarm_.ring_by(now + tick_time);
}

void Tools::stop() {
  alarm_.cancel();
  for (const auto& part : parts_) {
    part->stop();
  }
}

}  // namespace asigw::daemon

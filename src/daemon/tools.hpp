#pragma once

#include "api/access.hpp"
#include "api/live.hpp"
#include "daemon/config.hpp"
#include "daemon/sim_routes.hpp"
#include "daemon/worker.hpp"
#include "net/alarm.hpp"
#include "panel/panel.hpp"

namespace asigw::daemon {

/// Everything that is for people: the REST API with its page, and the front panel.
class Tools final : public FrontEnd {
 public:
  Tools(gateway::Runtime& runtime, const Config& config, const store::History& history,
        const FindSimulator& find_simulator);

  void stop() override;

 private:
  void offer_demo_password();
  void tick();

  gateway::Runtime& runtime_;
  workshop::Workshop workshop_;
  panel::Panel panel_;
  api::Router router_;
  api::LiveStream live_;
  /// For password hashes and the display, neither of which may hold up a store.
  Worker worker_;
  std::optional<Worker> gpio_worker_;
  api::Access access_;
  net::Alarm alarm_;
  std::vector<std::unique_ptr<FrontEnd>> parts_;
};

}  // namespace asigw::daemon

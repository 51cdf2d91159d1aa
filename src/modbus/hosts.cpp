#include "modbus/hosts.hpp"

#include <algorithm>

#include "gateway/known_hosts.hpp"
#include "modbus/settings.hpp"

namespace asigw::modbus {
namespace {

constexpr asi::Time watchdog_unit = std::chrono::milliseconds(10);

asi::Time length_of(std::uint16_t timeout_10ms) {
  return timeout_10ms == 0 ? asi::never : timeout_10ms * watchdog_unit;
}

/// The watchdog for people, in milliseconds.
gateway::Adjustable adjustable_watchdog(Hosts& hosts) {
  return {.label = "WATCHDOG",
          .get = [&hosts] { return 10U * hosts.timeout_10ms(); },
          .set =
              [&hosts](std::uint32_t ms, asi::Completion done) {
                hosts.store_timeout_10ms(static_cast<std::uint16_t>(ms / 10), std::move(done));
              },
          .choices = {0, 50, 100, 200, 500, 1000, 2000, 5000, 10 * max_stored_watchdog_10ms},
          .key = "watchdog",
          .unit = 10,
          .stored = [&hosts] { return 10U * hosts.stored_timeout_10ms(); },
          .zero = "OFF"};
}

}  // namespace

Hosts::Hosts(gateway::Gateway& gateway, const Options& options)
    : gateway_(gateway),
      trigger_(options.mailbox_trigger),
      limit_(length_of(timeout_10ms_)),
      pool_(options.pool_hosts ? make_leases("pool") : nullptr),
      listener_(gateway.store().listen([this](bool replaced) {
        if (replaced) {
          enforce(stored_timeout_10ms());
        }
      })) {
  gateway.shared().adjustables.push_back(adjustable_watchdog(*this));
}

std::shared_ptr<gateway::Leases> Hosts::make_leases(const std::string& peer) const {
  return std::make_shared<gateway::Leases>(gateway::HostId{front_end_name, peer}, limit_,
                                           "stopped writing, and its watchdog expired");
}

Host& Hosts::connect(const std::string& peer) {
  if (!gateway::recall_host(
          hosts_, [&](const Host& host) { return host.id.peer == peer; },
          [&](const Host& host) {
            return host.connections == 0 && (pool_ || !host.leases->any());
          })) {
    Host& host = hosts_.emplace_front();
    host.id = {front_end_name, peer};
    host.leases = pool_ ? pool_ : make_leases(peer);
  }
  ++connections_;
  ++hosts_.front().connections;
  return hosts_.front();
}

void Hosts::disconnect(Host& host) {
  --connections_;
  if (--host.connections == 0 && host.mailbox) {
    host.mailbox->hang_up();
  }
  if ((pool_ ? connections_ : host.connections) == 0) {
    host.leases->abandon();
  }
}

mailbox::Mailbox& Hosts::mailbox_of(Host& host) {
  if (!host.mailbox) {
    host.mailbox.emplace(
        gateway_, host.id, [&host](const gateway::Circuit&) { return host.leases.get(); },
        mailbox_size, trigger_);
  }
  return *host.mailbox;
}

std::uint16_t Hosts::stored_timeout_10ms() const {
  return static_cast<std::uint16_t>(
      gateway_.store().settings().value(watchdog_setting, factory_watchdog_10ms));
}

void Hosts::set_timeout_10ms(std::uint16_t value) {
  ++times_set_;
  enforce(value);
}

void Hosts::store_timeout_10ms(std::uint16_t value, asi::Completion done) {
  if (value > max_stored_watchdog_10ms) {
    done({asi::Code::out_of_range});
    return;
  }
  gateway_.store().set_value(
      std::string(watchdog_setting), value, factory_watchdog_10ms,
      [this, value, times = times_set_, done = std::move(done)](const asi::Outcome& outcome) {
        if (outcome.ok() && times == times_set_) {
          enforce(value);
        }
        done(outcome);
      });
}

void Hosts::enforce(std::uint16_t timeout_10ms) {
  if (std::exchange(timeout_10ms_, timeout_10ms) == timeout_10ms) {
    return;
  }
  limit_ = limit_.changed_to(length_of(timeout_10ms), gateway_.now());
  for (Host& host : hosts_) {
    host.leases->set_limit(limit_);
  }
  if (timeout_10ms == 0) {
    gateway_.report(store::Severity::warning, "watchdog_changed",
                    "the Modbus watchdog is off: outputs will stay on if their host falls silent");
    return;
  }
  gateway_.report(store::Severity::info, "watchdog_changed",
                  "the Modbus watchdog is " + std::to_string(timeout_10ms * 10) + " ms");
  for (gateway::Circuit& circuit : gateway_.circuits()) {
    circuit.clear_abandoned(front_end_name, "the watchdog is on again");
  }
}

std::uint16_t Hosts::time_left_10ms(const Host& host, asi::Time now) const {
  asi::Time deadline = host.leases->deadline();
  if (deadline == asi::never) {
    for (const Host& other : hosts_) {
      deadline = std::min(deadline, other.leases->deadline());
    }
  }
  if (deadline == asi::never || deadline <= now) {
    return 0;
  }
  return static_cast<std::uint16_t>((deadline - now + watchdog_unit - asi::Time(1)) /
                                    watchdog_unit);
}

}  // namespace asigw::modbus

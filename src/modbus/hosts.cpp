#include "modbus/hosts.hpp"

#include <algorithm>

#include "gateway/known_hosts.hpp"

namespace asigw::modbus {
namespace {

constexpr asi::Time watchdog_unit = std::chrono::milliseconds(10);

}  // namespace

Host& Hosts::connect(const std::string& peer) {
  if (!gateway::recall_host(
          hosts_, [&](const Host& host) { return host.id.peer == peer; },
          [](const Host& host) { return host.connections == 0 && host.deadline == asi::never; })) {
    hosts_.emplace_front().id = {"Modbus", peer};
  }
  ++hosts_.front().connections;
  return hosts_.front();
}

void Hosts::disconnect(Host& host) {
  --host.connections;
  abandon_if_gone(host);
}

void Hosts::abandon_if_gone(Host& host) {
  if (host.connections == 0 && host.deadline == asi::never) {
    for (gateway::Circuit& circuit : gateway_.circuits()) {
      circuit.abandon(host.id);
    }
  }
}

mailbox::Mailbox& Hosts::mailbox_of(Host& host) {
  if (!host.mailbox) {
    // A command that had to wait for another starts at a read, which starts no watchdog otherwise.
    // If that read comes after the watchdog's time, the command is too old to set outputs.
    const auto claim = [this, &host](gateway::Circuit& circuit) {
      const bool stale =
          timeout_10ms_ != 0 && gateway_.now() - host.asked_at > timeout_10ms_ * watchdog_unit;
      const bool owner = !stale && circuit.claim(host.id);
      if (owner && host.deadline == asi::never) {
        wrote(host, gateway_.now());
      }
      return owner;
    };
    host.mailbox.emplace(gateway_, host.id, claim, mailbox_size);
  }
  return *host.mailbox;
}

void Hosts::wrote(Host& host, asi::Time now) {
  const bool watched = timeout_10ms_ != 0 && gateway_.is_owner(host.id);
  host.deadline = watched ? now + timeout_10ms_ * watchdog_unit : asi::never;
  next_deadline_ = std::min(next_deadline_, host.deadline);
}

void Hosts::expire(asi::Time now) {
  if (now < next_deadline_) {
    return;
  }
  for (Host& host : hosts_) {
    if (host.deadline <= now) {
      host.deadline = asi::never;
      gateway_.release(host.id, "stopped writing, and its watchdog expired");
    }
  }
  next_deadline_ = earliest_deadline();
}

asi::Time Hosts::earliest_deadline() const {
  const auto first = std::ranges::min_element(hosts_, {}, &Host::deadline);
  return first == hosts_.end() ? asi::never : first->deadline;
}

void Hosts::set_timeout_10ms(std::uint16_t value) {
  if (std::exchange(timeout_10ms_, value) == value) {
    return;
  }
  if (value == 0) {
    gateway_.report(store::Severity::warning, "watchdog_changed",
                    "the Modbus watchdog is off: outputs will stay on if their host falls silent");
    return;
  }
  gateway_.report(store::Severity::info, "watchdog_changed",
                  "the Modbus watchdog is " + std::to_string(value * 10) + " ms");
  for (gateway::Circuit& circuit : gateway_.circuits()) {
    circuit.clear_abandoned("the watchdog is on again");
  }
  for (Host& host : hosts_) {
    if (host.deadline == asi::never) {
      wrote(host, gateway_.now());
    }
  }
}

std::uint16_t Hosts::time_left_10ms(const Host& host, asi::Time now) const {
  const asi::Time deadline = host.deadline != asi::never ? host.deadline : earliest_deadline();
  if (deadline == asi::never || deadline <= now) {
    return 0;
  }
  return static_cast<std::uint16_t>((deadline - now + watchdog_unit - asi::Time(1)) /
                                    watchdog_unit);
}

}  // namespace asigw::modbus

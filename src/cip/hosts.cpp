#include "cip/hosts.hpp"

#include <algorithm>

#include "cip/output_link.hpp"
#include "cip/status.hpp"
#include "gateway/known_hosts.hpp"

namespace asigw::cip {

bool Host::running() const { return std::ranges::any_of(links, &OutputLink::running); }

const OutputLink* Host::link_to(const gateway::Circuit& circuit) const {
  const OutputLink* found = nullptr;
  for (const OutputLink* link : links) {
    if (link->assembly().covers(circuit.number() - 1) && (found == nullptr || link->running())) {
      found = link;
    }
  }
  return found;
}

std::shared_ptr<Host> Hosts::find(const std::string& peer) {
  if (!gateway::recall_host(
          hosts_, [&](const auto& host) { return host->id.peer == peer; },
          [](const auto& host) { return host.use_count() == 1 && host->deadline == asi::never; })) {
    hosts_.push_front(std::make_shared<Host>());
    hosts_.front()->id = {options_.network, peer};
  }
  return hosts_.front();
}

mailbox::Mailbox& Hosts::mailbox(Host& host, bool long_one) {
  std::optional<mailbox::Mailbox>& box = long_one ? host.long_mailbox : host.short_mailbox;
  if (box) {
    return *box;
  }
  const auto try_claim = [this, &host, long_one](gateway::Circuit& circuit) {
    // A command that had to wait for another starts at a read, which may come much later.
    if (gateway_.now() - host.asked_at.at(long_one ? 1 : 0) > options_.explicit_watchdog) {
      return false;
    }
    try {
      claim(host, circuit);
      return true;
    } catch (const Refusal&) {
      return false;
    }
  };
  return box.emplace(gateway_, host.id, try_claim,
                     long_one ? options_.long_mailbox : short_mailbox_size);
}

void Hosts::check_claim(const Host& host, const gateway::Circuit& circuit) {
  const auto outputs = [&] { return "the outputs of circuit " + std::to_string(circuit.number()); };
  if (!circuit.ownership().open_to(host.id)) {
    throw Refusal{Status::device_state_conflict,
                  circuit.ownership().owners().front().to_string() + " owns " + outputs() +
                      R"(; stop that host, or configure "outputs": "shared")"};
  }
  if (const OutputLink* link = host.link_to(circuit); link != nullptr && !link->running()) {
    throw Refusal{Status::device_state_conflict,
                  "its I/O connection to " + outputs() + " is idle; put the PLC into run mode"};
  }
}

void Hosts::claim(Host& host, gateway::Circuit& circuit) {
  check_claim(host, circuit);
  circuit.claim(host.id);
  start_watchdog(host);
}

void Hosts::wrote(Host& host) {
  if (host.deadline != asi::never) {
    start_watchdog(host);
  }
}

void Hosts::start_watchdog(Host& host) {
  host.deadline = gateway_.now() + options_.explicit_watchdog;
  next_deadline_ = std::min(next_deadline_, host.deadline);
}

void Hosts::release_unlinked(Host& host, std::string_view why) {
  host.deadline = asi::never;
  for (gateway::Circuit& circuit : gateway_.circuits()) {
    if (host.link_to(circuit) == nullptr) {
      circuit.release(host.id, why);
    }
  }
}

void Hosts::release_all_unlinked(std::string_view why) {
  for (const auto& host : hosts_) {
    release_unlinked(*host, why);
  }
}

void Hosts::expire(asi::Time now) {
  if (now < next_deadline_) {
    return;
  }
  next_deadline_ = asi::never;
  for (const auto& host : hosts_) {
    if (host->deadline <= now && host->running()) {
      // Its connection has a watchdog of its own, and takes these outputs with it when it stops.
      host->deadline = asi::never;
    } else if (host->deadline <= now) {
      release_unlinked(*host, "stopped writing, and explicit_watchdog_ms has passed");
    }
    next_deadline_ = std::min(next_deadline_, host->deadline);
  }
}

}  // namespace asigw::cip

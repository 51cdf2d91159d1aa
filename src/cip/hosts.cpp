#include "cip/hosts.hpp"

#include <algorithm>

#include "cip/output_link.hpp"
#include "cip/status.hpp"
#include "gateway/known_hosts.hpp"

namespace asigw::cip {

void Host::hang_up() {
  for (auto* const box : {&short_mailbox, &long_mailbox}) {
    if (*box) {
      (*box)->hang_up();
    }
  }
}

bool Host::running() const { return std::ranges::any_of(links, &OutputLink::running); }

const OutputLink* Host::link_to(const gateway::Circuit& circuit) const {
  const OutputLink* found = nullptr;
  for (const OutputLink* link : links) {
    if (link->assembly().covers(circuit.number() - 1) && !link->lapsed() &&
        (found == nullptr || link->running())) {
      found = link;
    }
  }
  return found;
}

std::shared_ptr<Host> Hosts::find(const std::string& peer) {
  if (!gateway::recall_host(
          hosts_, [&](const auto& host) { return host->id.peer == peer; },
          [](const auto& host) { return host.use_count() == 1 && !host->leases.any(); })) {
    hosts_.push_front(std::make_shared<Host>(gateway::HostId{options_.network, peer},
                                             options_.explicit_watchdog));
  }
  return hosts_.front();
}

Mailboxes& Hosts::mailboxes(Host& host, const Part& part) {
  const bool long_one = part.kind == Part::Kind::long_mailbox;
  std::optional<Mailboxes>& box = long_one ? host.long_mailbox : host.short_mailbox;
  if (box) {
    return *box;
  }
  const auto try_claim = [&host](const gateway::Circuit& circuit) {
    const OutputLink* const link = host.link_to(circuit);
    return link == nullptr || link->running() ? &host.leases : nullptr;
  };
  return box.emplace(gateway_, host.id, try_claim,
                     long_one ? options_.long_mailbox : short_mailbox_size,
                     options_.mailbox_trigger);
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

void Hosts::end_all_leases(std::string_view why) {
  for (const auto& host : hosts_) {
    host->leases.end(why);
  }
}

}  // namespace asigw::cip

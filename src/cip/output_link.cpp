#include "cip/output_link.hpp"

namespace asigw::cip {
namespace {

constexpr std::string_view went_idle = "is idle: its PLC is not in run mode";

template <typename Visit>
void for_circuits_of(Device& device, const Assembly& assembly, Visit visit) {
  for (gateway::Circuit& circuit : device.gateway.circuits()) {
    if (assembly.covers(circuit.number() - 1)) {
      visit(circuit);
    }
  }
}

}  // namespace

OutputLink::OutputLink(Device& device, std::shared_ptr<Host> host, const Assembly& assembly,
                       asi::Time limit, std::string_view silence)
    : device_(device),
      host_(std::move(host)),
      assembly_(assembly),
      leases_(host_->id, limit, silence) {
  for_circuits_of(device_, assembly_, [&](const gateway::Circuit& circuit) {
    if (host_->link_to(circuit) == nullptr) {
      Hosts::check_claim(*host_, circuit);
    }
  });
  for_circuits_of(device_, assembly_, [&](gateway::Circuit& circuit) {
    leases_.claim(circuit);
    if (host_->link_to(circuit) == nullptr) {
      // What it has set by messages would otherwise stay on while its PLC is idle.
      host_->leases.end(circuit, "has opened an I/O connection, which starts idle");
    }
  });
  host_->links.push_back(this);
  link_mailbox(true);
}

void OutputLink::link_mailbox(bool linked) {
  if (const Part& last = assembly_.parts.back(); last.is_mailbox()) {
    device_.hosts.mailboxes(*host_, last).set_linked(linked);
  }
}

OutputLink::~OutputLink() {
  std::erase(host_->links, this);
  link_mailbox(false);
  leases_.end(why_);
  end_leases_of_messages(why_);
}

void OutputLink::end_leases_of_messages(std::string_view why) {
  for_circuits_of(device_, assembly_, [&](const gateway::Circuit& circuit) {
    if (const OutputLink* const other = host_->link_to(circuit);
        other == nullptr || !other->running()) {
      host_->leases.end(circuit, why);
    }
  });
  if (!host_->running()) {
    host_->leases.end(why);
    host_->leases.excuse_until(asi::Time::min());
  }
}

void OutputLink::heard(gateway::Arrival arrival) {
  leases_.heard(arrival);
  leases_.excuse_until(asi::Time::min());
  if (running_) {
    host_->leases.excuse_until(
        std::max(host_->leases.excused_until(), arrival.earliest + leases_.limit().length()));
  }
}

void OutputLink::run(ConstByteSpan data, gateway::Arrival arrival) {
  running_ = true;
  heard(arrival);
  device_.write_assembly(
      assembly_, {.host = *host_, .leases = leases_, .arrival = arrival, .way = Way::connection},
      data);
}

void OutputLink::idle(gateway::Arrival arrival) {
  if (std::exchange(running_, false)) {
    leases_.switch_off(went_idle);
    end_leases_of_messages(went_idle);
  }
  heard(arrival);
}

}  // namespace asigw::cip

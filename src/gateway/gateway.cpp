#include "gateway/gateway.hpp"

#include <algorithm>

namespace asigw::gateway {

std::uint32_t Adjustable::step(std::uint32_t value, int direction) const {
  if (direction > 0) {
    const auto above = std::ranges::upper_bound(choices, value);
    return above == choices.end() ? choices.front() : *above;
  }
  const auto not_below = std::ranges::lower_bound(choices, value);
  return not_below == choices.begin() ? choices.back() : *std::prev(not_below);
}

Gateway::Gateway(asi::Clock clock, store::Store& store, store::EventSink& events)
    : clock_(std::move(clock)), store_(store), events_(events) {
  listener_ = store_.listen([this](bool /*replaced*/) {
    for (Circuit& circuit : circuits_) {
      circuit.apply_settings();
    }
  });
}

Circuit& Gateway::add_circuit(asi::Line& line, const CircuitOptions& options) {
  const auto number = static_cast<int>(circuits_.size() + 1);
  return circuits_.emplace_back(number, line, clock_, store_, events_, options);
}

asi::Time Gateway::poll() {
  const asi::Time time = now();
  poll_circuits(time);
  tend(time);
  return time;
}

void Gateway::poll_circuits(asi::Time now) {
  polled_at_ = now;
  for (Circuit& circuit : circuits_) {
    circuit.poll(now);
  }
}

void Gateway::tend(asi::Time now) {
  store_.poll(now);
  card_.poll(now);
}

void Gateway::expire(asi::Time heard_until) {
  for (Circuit& circuit : circuits_) {
    circuit.expire(heard_until);
  }
}

asi::Time Gateway::next_deadline() const {
  asi::Time next = asi::never;
  for (const Circuit& circuit : circuits_) {
    next = std::min(next, circuit.ownership().next_deadline());
  }
  return next;
}

asi::Time Gateway::refresh() {
  const asi::Time time = now();
  if (time >= polled_at_ + asi::transaction_time / 2) {
    poll_circuits(time);
  }
  return time;
}

void Gateway::report(store::Severity severity, std::string_view name, std::string text,
                     const Circuit* circuit) {
  events_.report({severity, name, std::move(text), circuit == nullptr ? 0 : circuit->number()});
}

asi::Completion Gateway::log_failure(const Circuit* circuit, const HostId& host,
                                     std::string_view action) {
  return [this, circuit, host, action](const asi::Outcome& outcome) {
    if (!outcome.ok()) {
      report(store::Severity::warning, "command_failed",
             host.to_string() + " could not " + std::string(action) + ": " + outcome.text(),
             circuit);
    }
  };
}

std::shared_ptr<const HostId> Gateway::announce(const HostId& host) {
  std::erase_if(announced_, [](const auto& entry) { return entry.expired(); });
  auto token = std::make_shared<const HostId>(host);
  announced_.emplace_back(token);
  return token;
}

std::vector<HostId> Gateway::connected_hosts() const {
  std::vector<HostId> hosts;
  const auto add = [&](const HostId& host) {
    if (host.front_end != test_front_end && std::ranges::find(hosts, host) == hosts.end()) {
      hosts.push_back(host);
    }
  };
  for (const auto& entry : announced_) {
    if (const auto host = entry.lock()) {
      add(*host);
    }
  }
  for (const Circuit& circuit : circuits_) {
    std::ranges::for_each(circuit.ownership().owners(), add);
  }
  return hosts;
}

bool Gateway::is_owner(const HostId& host) const {
  return std::ranges::any_of(circuits_,
                             [&](const Circuit& c) { return c.ownership().held_by(host); });
}

void Gateway::shut_down() {
  card_.stop();
  for (Circuit& circuit : circuits_) {
    circuit.shut_down();
  }
}

bool Gateway::stopped() const {
  return store_.flushed() &&
         std::ranges::all_of(circuits_, [](const Circuit& c) { return c.master().silent(); });
}

}  // namespace asigw::gateway

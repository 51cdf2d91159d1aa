// The node's settings and states as the front panel shows them.
#include <numeric>

#include "devicenet/node.hpp"

namespace asigw::devicenet {
namespace {

using gateway::Adjustable;

/// Stores a setting that takes effect when the node joins the bus, and has it join again.
void store_and_rejoin(Node& node, std::string_view name, std::uint32_t value,
                      std::uint32_t configured, asi::Completion done) {
  node.store(name, value, configured, [&node, done = std::move(done)](const asi::Outcome& outcome) {
    if (outcome.ok() && node.phase() != Node::Phase::no_link &&
        node.phase() != Node::Phase::held_off) {
      node.restart();
    }
    done(outcome);
  });
}

Adjustable adjustable_mac_id(Node& node) {
  std::vector<std::uint32_t> choices(mac_bits + 1);
  std::iota(choices.begin(), choices.end(), 0);
  return {"MAC ID", [&node] { return node.setting(stored::mac_id, node.network.mac_id, mac_bits); },
          [&node](std::uint32_t value, asi::Completion done) {
            store_and_rejoin(node, stored::mac_id, value, node.network.mac_id, std::move(done));
          },
          choices, true};
}

Adjustable adjustable_rate(Node& node) {
  Adjustable rate{"KBIT/S", [&node] { return bit_rates.at(node.stored_rate_code()) / 1000; }};
  for (const unsigned bits : bit_rates) {
    rate.choices.push_back(bits / 1000);
  }
  rate.set = [&node](std::uint32_t value, asi::Completion done) {
    const auto code = std::ranges::find(bit_rates, value * 1000) - bit_rates.begin();
    store_and_rejoin(node, stored::rate_code, static_cast<std::uint32_t>(code),
                     node.network.rate_code, std::move(done));
  };
  return rate;
}

Adjustable adjustable_path(Node& node, const char* label, IoPath path) {
  Adjustable setting{label, [&node, path] { return node.connections.assembly(path).instance; }};
  for (unsigned instance = 0; instance <= 0xFF; ++instance) {
    if (const cip::Assembly* const assembly = node.find_assembly(instance);
        assembly != nullptr && assembly->output == (path == IoPath::outputs)) {
      setting.choices.push_back(instance);
    }
  }
  setting.set = [&node, path](std::uint32_t instance, asi::Completion done) {
    try {
      node.connections.check_path(path, instance);
    } catch (const cip::Refusal&) {
      done(asi::Outcome::refusal("the I/O connection is running"));
      return;
    }
    node.connections.store_paths({{path, instance}}, std::move(done));
  };
  return setting;
}

Adjustable shown_state(const char* label, const Connection& connection) {
  return {label, [&connection] { return static_cast<std::uint32_t>(connection.state); }};
}

}  // namespace

void add_adjustables(Node& node) {
  auto& list = node.gateway.shared().adjustables;
  list.push_back(adjustable_mac_id(node));
  // The system sets a SocketCAN interface's rate.
  if (node.network.driver == Options::Driver::slcan) {
    list.push_back(adjustable_rate(node));
  }
  list.push_back(adjustable_path(node, "POLL IN", IoPath::poll_inputs));
  list.push_back(adjustable_path(node, "POLL OUT", IoPath::outputs));
  list.push_back(adjustable_path(node, "COS IN", IoPath::unasked_inputs));
  list.push_back(shown_state("EXPL STATE", node.connections.messages));
  list.push_back(shown_state("POLL STATE", node.connections.poll));
  list.push_back(shown_state("COS STATE", node.connections.unasked));
}

}  // namespace asigw::devicenet

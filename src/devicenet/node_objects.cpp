// Identity, DeviceNet, Parameter and Acknowledge Handler.
#include "devicenet/node.hpp"

namespace asigw::devicenet {
namespace {

using cip::Attribute;
using cip::Call;

Node& node_of(const Call& call) { return call.as<Node>(); }

void store_byte(const Call& call, std::string_view name, unsigned factory, unsigned max) {
  const unsigned value = call.value(max);
  call.device.store(name, value, factory, call.defer("store a setting"));
}

constexpr std::array node_identity_attributes = {
    Attribute{.first = 1, .get = cip::get_identity_attribute, .count = 7},
    Attribute{8, [](const Call& c) { c.out.u8(node_of(c).device_state()); }},
    Attribute{10, [](const Call& c) { c.out.u8(c.device.setting(stored::heartbeat, 0, 255)); },
              [](const Call& c) { store_byte(c, stored::heartbeat, 0, 255); }, 1},
};

/// The answer still has the old identifier. Then the node starts again with the new one.
void set_mac_id(const Call& call) {
  const unsigned mac_id = call.value(63);
  Node& node = node_of(call);
  node.store(stored::mac_id, mac_id, node.network.mac_id,
             [&node, mac_id, done = call.defer("store the MAC ID")](const asi::Outcome& outcome) {
               if (outcome.ok() && mac_id != node.mac_id() && node.phase() == Node::Phase::online) {
                 node.restart();
               }
               done(outcome);
             });
}

void set_rate_code(const Call& call) {
  const Options& network = node_of(call).network;
  if (network.driver == Options::Driver::slcan) {
    store_byte(call, stored::rate_code, network.rate_code, bit_rates.size() - 1);
  } else if (call.data[0] != network.rate_code) {
    throw cip::Refusal{cip::Status::not_settable,
                       "the system sets a SocketCAN interface's rate; use ip link"};
  }
}

void get_allocation(const Call& call) {
  call.out.u8(node_of(call).connections.choice()).u8(node_of(call).connections.master());
}

void allocate_connections(const Call& call) {
  cip::sized(call.data, 2);
  node_of(call).connections.allocate(call.data[0], call.data[1]);
  // The format of a body: 8 bits of class, and 8 or 16 of instance.
  call.out.u8(node_of(call).wide_instances() ? 1 : 0);
}

void release_connections(const Call& call) {
  // The master's MAC ID may follow, as it does in an Allocate.
  cip::sized(call.data, call.data.size() == 2 ? 2 : 1);
  node_of(call).connections.release(call.data[0], static_cast<Origin&>(call.origin).sender);
}

constexpr std::array devicenet_attributes = {
    Attribute{1, [](const Call& c) { c.out.u8(node_of(c).mac_id()); }, set_mac_id, 1},
    Attribute{2, [](const Call& c) { c.out.u8(node_of(c).stored_rate_code()); }, set_rate_code, 1},
    Attribute{3, [](const Call& c) { c.out.u8(c.device.setting(stored::rejoin, 1, 1)); },
              [](const Call& c) { store_byte(c, stored::rejoin, 1, 1); }, 1},
    // Setting the counter clears it, whatever the value is.
    Attribute{4, [](const Call& c) { c.out.u8(node_of(c).bus_offs); },
              [](const Call& c) { node_of(c).bus_offs = 0; }},
    Attribute{5, get_allocation},
};
constexpr std::array devicenet_services = {
    cip::Service{allocate_service, allocate_connections},
    cip::Service{release_service, release_connections},
};

/// 0 if the polled and the unasked inputs differ.
void get_io_paths(const Call& call) {
  const auto instance = [&](IoPath path) {
    return node_of(call).connections.assembly(path).instance;
  };
  const bool consistent = instance(IoPath::poll_inputs) == instance(IoPath::unasked_inputs);
  call.out.u16(consistent ? instance(IoPath::outputs) << 8 | instance(IoPath::poll_inputs) : 0);
}

void set_io_paths(const Call& call) {
  const std::vector<std::pair<IoPath, unsigned>> paths = {{IoPath::poll_inputs, call.data[0]},
                                                          {IoPath::unasked_inputs, call.data[0]},
                                                          {IoPath::outputs, call.data[1]}};
  for (const auto& [path, instance] : paths) {
    node_of(call).connections.check_path(path, instance);
  }
  node_of(call).connections.store_paths(paths, call.defer("store the I/O paths"));
}

// After the value: an empty link path, the descriptor, the type UINT, and its size.
constexpr std::array parameter_attributes = {
    Attribute{1, get_io_paths, set_io_paths, 2},
    Attribute{2, [](const Call& c) { c.out.u8(0); }},
    Attribute{3, [](const Call&) {}},
    Attribute{4, [](const Call& c) { c.out.u16(0x20); }},
    Attribute{5, [](const Call& c) { c.out.u8(0xC7); }},
    Attribute{6, [](const Call& c) { c.out.u8(2); }},
};

void set_acknowledge_time(const Call& call) {
  if (call.value(0xFFFF) == 0) {
    throw cip::Refusal{cip::Status::bad_value, "send a time of at least 1 ms"};
  }
  node_of(call).io.acknowledge_ms = static_cast<std::uint16_t>(call.value(0xFFFF));
  call.out.u16(node_of(call).io.acknowledge_ms);
}

constexpr std::array acknowledge_attributes = {
    Attribute{1, [](const Call& c) { c.out.u16(node_of(c).io.acknowledge_ms); },
              set_acknowledge_time, 2},
    Attribute{2, [](const Call& c) { c.out.u8(node_of(c).io.retry_limit); },
              [](const Call& c) { node_of(c).io.retry_limit = c.data[0]; }, 1},
    Attribute{3, [](const Call& c) { c.out.u16(4); }},  // the connection that it serves
};

}  // namespace

std::span<const cip::Object> node_objects() {
  static const std::array table = {
      cip::Object{0x01, 1, cip::one_instance, node_identity_attributes, cip::identity_services()},
      cip::Object{0x03, 2, cip::one_instance, devicenet_attributes, devicenet_services},
      connection_object(),
      cip::Object{0x0F, 1, cip::one_instance, parameter_attributes},
      cip::Object{0x2B, 1, cip::one_instance, acknowledge_attributes},
  };
  return table;
}

}  // namespace asigw::devicenet

#pragma once

#include <span>
#include <string_view>

#include "cip/device.hpp"
#include "cip/status.hpp"

namespace asigw::cip {

class Exchange;

/// Where a request comes from. A network derives from this if its objects need to know more.
struct Origin {
  std::shared_ptr<Host> host;
  gateway::Arrival arrival;
  bool connected = true;  ///< the host can still take the answer
};

/// A request without its coding.
struct Request {
  std::uint8_t service = 0;
  std::uint32_t class_id = 0;
  std::uint32_t instance = 0;  ///< 0 means the class itself
  std::optional<std::uint32_t> attribute;
  ConstByteSpan data;
};

/// What the function of an attribute or a service is given. It refuses by throwing a Refusal.
struct Call {
  Device& device;
  Origin& origin;
  Exchange& exchange;
  std::uint32_t instance = 0;
  unsigned index = 0;  ///< which of its row's attributes is meant, from 0
  ConstByteSpan data;
  Writer& out;
  gateway::Arrival arrival;
  /// A request that is `later` only switches off.
  gateway::Lease::Turn turn = gateway::Lease::Turn::now;
  std::optional<std::uint32_t> attribute;  ///< for a service

  /// The network's own view, for its own objects.
  template <typename Network>
  Network& as() const {
    return static_cast<Network&>(device);
  }
  Host& host() const { return *origin.host; }
  gateway::Sender sender() const { return {host().id, arrival}; }
  Writing writing() const { return {host(), host().leases, arrival, turn, origin.connected}; }
  /// For an object with one instance for each circuit.
  gateway::Circuit& circuit() const { return device.gateway.circuits().at(instance - 1); }
  const asi::Master& master() const { return circuit().master(); }

  /// The data as a number. Anything above `max` is refused.
  std::uint32_t value(std::uint32_t max) const;
  /// Holds the answer back until the completion is called. `action` is a literal for the log.
  asi::Completion defer(std::string_view action) const;
  /// Of its circuit. Refuses if another host owns them, or this host's PLC is idle.
  gateway::Outputs outputs() const;
  /// Refuses a host that may only read.
  void need_write_access() const;
};

using Handler = void (*)(const Call&);

/// One attribute, or `count` of a kind with consecutive numbers.
struct Attribute {
  std::uint16_t first = 0;
  Handler get = nullptr;
  Handler set = nullptr;
  std::size_t size = 0;  ///< what `set` takes; 0 if it checks that itself
  std::uint16_t count = 1;
  /// Does what `set` would switch off, for a request that waits behind another.
  Handler stop = nullptr;
};

/// An attribute whose `set` writes outputs. A request that is too old for that is refused.
constexpr Attribute output_attribute(Attribute attribute) {
  attribute.stop = attribute.set;
  return attribute;
}

struct Service {
  std::uint8_t code = 0;
  Handler run = nullptr;
  bool on_class = false;  ///< instance 0 has it too
};

inline bool one_instance(const Device& /*device*/, std::uint32_t instance) { return instance == 1; }
inline bool one_for_each_circuit(const Device& device, std::uint32_t instance) {
  return instance <= device.gateway.circuits().size();
}

struct Object {
  std::uint16_t id = 0;
  std::uint16_t revision = 1;
  /// `instance` is never 0.
  bool (*has)(const Device& device, std::uint32_t instance) = one_instance;
  std::span<const Attribute> attributes;
  std::span<const Service> services;
};

/// Get_Attributes_All for an object where that is every attribute in its order.
void get_each_attribute(const Call& call, std::span<const Attribute> attributes);
template <const auto& attributes>
constexpr Service get_all = {service::get_attributes_all,
                             [](const Call& call) { get_each_attribute(call, attributes); }};

/// Attributes 1 to 7 of the Identity object, as ListIdentity has them too.
void write_identity(const Device& device, Writer& out);
/// For a network that adds to the Identity object.
void get_identity_attribute(const Call& call);
std::span<const Service> identity_services();

/// Identity, Message Router and Assembly.
std::span<const Object> common_objects();
/// Master, slave and diagnostics.
std::span<const Object> circuit_objects();
/// I/O data, the mailboxes and safety monitors.
std::span<const Object> data_objects();

}  // namespace asigw::cip

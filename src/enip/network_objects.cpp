// Device Level Ring, QoS, TCP/IP Interface and Ethernet Link. The system owns the interface, so
// its addresses can only be read.
#include <bit>

#include "enip/adapter.hpp"

namespace asigw::enip {
namespace {

using cip::Attribute;
using cip::Call;

Ipv4 local_of(const Call& call) { return static_cast<Origin&>(call.origin).local; }
const Interface& interface_of(const Call& call) {
  return call.as<Adapter>().interface(local_of(call));
}

template <std::size_t size, std::uint32_t value = 0>
void get_constant(const Call& call) {
  call.out.number(value, size);
}

void store_setting(const Call& call, const Setting& which) {
  const std::uint32_t value = call.value(which.max);
  call.device.store(which.name, value, which.factory, call.defer("store a setting"));
}

// A linear node, in normal status, that knows no supervisor and has no part in a ring.
constexpr std::array ring_attributes = {
    Attribute{.first = 1, .get = get_constant<1>, .count = 2},
    Attribute{10, get_constant<10>},
    Attribute{12, get_constant<4>},
};
constexpr std::array ring_services = {cip::get_all<ring_attributes>};

void set_tagging(const Call& call) {
  if (call.data[0] != 0) {
    throw cip::Refusal{cip::Status::bad_value,
                       "the gateway adds no 802.1Q tags itself; listen on a VLAN interface"};
  }
}

constexpr std::array qos_attributes = {
    Attribute{1, get_constant<1>, set_tagging, 1},
    Attribute{4, [](const Call& c) { c.out.u8(c.as<Adapter>().stored(dscp_settings.at(c.index))); },
              [](const Call& c) { store_setting(c, dscp_settings.at(c.index)); }, 1,
              dscp_settings.size()},
};

void write_padded_string(cip::Writer& out, const std::string& text) {
  out.u16(text.size()).text(text).zeros(text.size() % 2);
}

void get_configuration(const Call& call) {
  const Interface& interface = interface_of(call);
  call.out.u32(local_of(call)).u32(interface.mask).u32(interface.router);
  call.out.u32(interface.name_servers[0]).u32(interface.name_servers[1]);
  write_padded_string(call.out, interface.domain);
}

void set_ttl(const Call& call) {
  if (call.data[0] == 0) {
    throw cip::Refusal{cip::Status::bad_value, "send a time to live from 1 to 255"};
  }
  store_setting(call, ttl_setting);
}

void get_groups(const Call& call) {
  auto& adapter = call.as<Adapter>();
  call.out.u16(adapter.stored(first_group_setting) != 0 ? 1 : 0);
  call.out.u16(adapter.stored(groups_setting)).u32(adapter.first_group(local_of(call)));
}

void set_groups(const Call& call) {
  cip::Reader in(call.data);
  const unsigned chosen = in.u16();
  const unsigned count = in.u16();
  const Ipv4 first = in.u32();
  const bool multicast = first >> 28 == 0xE && (first + count - 1) >> 28 == 0xE;
  if (chosen == 0 ? count != 0 || first != 0
                  : chosen != 1 || count < 1 || count > groups_setting.max || !multicast) {
    throw cip::Refusal{cip::Status::bad_value,
                       "send all zeros, or 1 with a count up to 32 and a multicast address"};
  }
  call.device.gateway.store().update(
      [=, prefix = std::string(call.device.options.settings)](store::Settings& settings) {
        settings.set_value(prefix + std::string(first_group_setting.name), first, 0);
        settings.set_value(prefix + std::string(groups_setting.name),
                           chosen != 0 ? count : groups_setting.factory, groups_setting.factory);
        return asi::Outcome{};
      },
      call.defer("store the multicast addresses"));
}

constexpr std::array ip_attributes = {
    Attribute{1, get_constant<4, 1>},                           // the configuration is valid
    Attribute{.first = 2, .get = get_constant<4>, .count = 2},  // nothing here can configure it
    Attribute{4, [](const Call& c) { c.out.u16(2).u8(0x20).u8(0xF6).u8(0x24).u8(1); }},
    Attribute{5, get_configuration},
    Attribute{6, [](const Call& c) { write_padded_string(c.out, interface_of(c).host_name); }},
    Attribute{8, [](const Call& c) { c.out.u8(c.as<Adapter>().stored(ttl_setting)); }, set_ttl, 1},
    Attribute{9, get_groups, set_groups, 8},
    Attribute{13, [](const Call& c) { c.out.u16(c.as<Adapter>().stored(inactivity_setting)); },
              [](const Call& c) { store_setting(c, inactivity_setting); }, 2},
};

/// The attributes that we lack keep their places: 7, and 10 to 12.
void get_all_ip_attributes(const Call& call) {
  const std::span rows(ip_attributes);
  cip::get_each_attribute(call, rows.first(5));
  call.out.zeros(6);
  cip::get_each_attribute(call, rows.subspan(5, 2));
  call.out.zeros(1 + 35 + 1);
  cip::get_each_attribute(call, rows.last(1));
}
constexpr std::array ip_services = {
    cip::Service{cip::service::get_attributes_all, get_all_ip_attributes}};

void get_link_flags(const Call& call) {
  enum : unsigned { negotiating = 0, negotiated = 3, forced = 4 };
  const Interface& interface = interface_of(call);
  const unsigned negotiation = !interface.negotiates ? forced
                               : interface.link      ? negotiated
                                                     : negotiating;
  call.out.u32((interface.link ? 1U : 0U) | (interface.full_duplex ? 2U : 0U) | negotiation << 2);
}

template <auto Interface::*counters, bool clear = false>
void get_counters(const Call& call) {
  const Interface& interface = interface_of(call);
  auto& zero = call.as<Adapter>().cleared[interface.name].*counters;
  for (std::size_t n = 0; n < zero.size(); ++n) {
    call.out.u32((interface.*counters)[n] - zero[n]);
  }
  if (clear && call.out.ok()) {
    zero = interface.*counters;
  }
}

/// The system's own counters go on.
void get_and_clear(const Call& call) {
  call.need_write_access();
  if (call.attribute == 4U) {
    get_counters<&Interface::counters, true>(call);
  } else if (call.attribute == 5U) {
    get_counters<&Interface::media_counters, true>(call);
  } else {
    throw cip::Refusal{cip::Status::unknown_attribute, "only attributes 4 and 5 can be cleared"};
  }
}

void get_link_control(const Call& call) {
  const Interface& interface = interface_of(call);
  call.out.u16(interface.negotiates ? 1 : interface.full_duplex ? 2 : 0);
  call.out.u16(interface.negotiates ? 0 : std::min(interface.megabits, 0xFFFFU));
}

void get_link_type(const Call& call) {
  enum : unsigned { unknown, internal, twisted_pair };
  const Interface& interface = interface_of(call);
  call.out.u8(interface.loopback ? internal : interface.twisted_pair ? twisted_pair : unknown);
}

void get_link_capability(const Call& call) {
  // From bit 0, ethtool has 10, 100 and 1000 Mbit/s, each half and full duplex, then negotiation.
  constexpr std::array speeds = {10U, 100U, 1000U};
  const std::uint32_t modes = interface_of(call).link_modes;
  call.out.u32((modes & 0x40) != 0 ? 2 : 0).u8(std::popcount(modes & 0x3F));
  for (unsigned bit = 0; bit < 2 * speeds.size(); ++bit) {
    if ((modes >> bit & 1) != 0) {
      call.out.u16(speeds.at(bit / 2)).u8(bit % 2);
    }
  }
}

constexpr std::array link_attributes = {
    Attribute{1, [](const Call& c) { c.out.u32(interface_of(c).megabits); }},
    Attribute{2, get_link_flags},
    Attribute{3, [](const Call& c) { c.out.bytes(interface_of(c).mac); }},
    Attribute{4, get_counters<&Interface::counters>},
    Attribute{5, get_counters<&Interface::media_counters>},
    Attribute{6, get_link_control},
    Attribute{7, get_link_type},
    // The state, and the state that the administrator wants.
    Attribute{.first = 8,
              .get = [](const Call& c) { c.out.u8(interface_of(c).enabled ? 1 : 2); },
              .count = 2},
    Attribute{10, [](const Call& c) { c.out.short_string(interface_of(c).name); }},
    Attribute{11, get_link_capability},
};
constexpr std::array link_services = {cip::get_all<link_attributes>,
                                      cip::Service{0x4C, get_and_clear}};

}  // namespace

std::span<const cip::Object> network_objects() {
  static const std::array table = {
      connection_manager(),
      cip::Object{0x47, 3, cip::one_instance, ring_attributes, ring_services},
      cip::Object{0x48, 1, cip::one_instance, qos_attributes},
      cip::Object{0xF5, 4, cip::one_instance, ip_attributes, ip_services},
      cip::Object{0xF6, 4, cip::one_instance, link_attributes, link_services},
  };
  return table;
}

}  // namespace asigw::enip

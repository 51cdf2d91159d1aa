// Identity, Message Router and Assembly.
#include "cip/object.hpp"

namespace asigw::cip {
namespace {

constexpr unsigned identity_attribute_count = 7;

void write_identity_attribute(const Device& device, unsigned index, Writer& out) {
  const Identity& identity = device.options.identity;
  if (index == 6) {
    out.short_string(identity.name);
  } else if (index == 5) {
    out.u32(identity.serial);
  } else {
    const std::array words = {identity.vendor, identity.device_type, identity.product_code,
                              base::word_of(identity.minor, identity.major), device.status_word()};
    out.u16(words.at(index));
  }
}

/// Type 0 restarts this network's interface. Type 1 first forgets its stored settings.
void reset_identity(const Call& call) {
  call.need_write_access();
  const unsigned type = call.data.empty() ? 0 : sized(call.data, 1)[0];
  if (type > 1) {
    throw Refusal{Status::bad_parameter, "the types of reset are 0 and 1"};
  }
  for (const gateway::Circuit& circuit : call.device.gateway.circuits()) {
    for (const gateway::HostId& owner : circuit.ownership().owners()) {
      if (owner.front_end == call.host().id.front_end && owner != call.host().id) {
        throw Refusal{Status::device_state_conflict,
                      owner.to_string() + " is writing outputs; stop it first"};
      }
    }
  }
  if (type == 0) {
    call.device.restart();
    return;
  }
  call.device.gateway.store().update(
      [prefix = call.device.options.settings](store::Settings& settings) {
        std::erase_if(settings.values,
                      [&](const auto& entry) { return entry.first.starts_with(prefix); });
        return asi::Outcome{};
      },
      [&device = call.device,
       done = call.defer("reset the settings")](const asi::Outcome& outcome) {
        if (outcome.ok()) {
          device.restart();
        }
        done(outcome);
      });
}

constexpr std::array identity_attributes = {
    Attribute{.first = 1, .get = get_identity_attribute, .count = identity_attribute_count},
};
constexpr std::array identity_service_table = {
    get_all<identity_attributes>,
    Service{service::reset, reset_identity},
};

void get_object_list(const Call& call) {
  call.out.u16(call.device.objects.size());
  for (const Object* object : call.device.objects) {
    call.out.u16(object->id);
  }
}

constexpr std::array router_attributes = {Attribute{1, get_object_list}};

const Assembly& assembly_of(const Call& call) { return *call.device.find_assembly(call.instance); }

void set_assembly_data(const Call& call) {
  const Assembly& assembly = assembly_of(call);
  if (!assembly.output) {
    throw Refusal{Status::not_settable, "that is an input assembly; its outputs are instance " +
                                            std::to_string(assembly.partner)};
  }
  const ConstByteSpan data = sized(call.data, assembly.size);
  auto& circuits = call.device.gateway.circuits();
  for (const Part& part : assembly.parts) {
    Hosts::check_claim(call.host(), circuits.at(part.circuit));
  }
  call.device.write_assembly(assembly, call.writing(), data);
}

constexpr std::array assembly_attributes = {
    output_attribute({3,
                      [](const Call& c) {
                        c.device.read_assembly(assembly_of(c), c.host(), Way::messages, c.out);
                      },
                      set_assembly_data}),
    Attribute{4, [](const Call& c) { c.out.u16(assembly_of(c).size); }},
};

constexpr std::array common_table = {
    Object{0x01, 1, one_instance, identity_attributes, identity_service_table},
    Object{0x02, 1, one_instance, router_attributes},
    Object{0x04, 2, [](const Device& d, std::uint32_t n) { return d.find_assembly(n) != nullptr; },
           assembly_attributes},
};

}  // namespace

void write_identity(const Device& device, Writer& out) {
  for (unsigned index = 0; index < identity_attribute_count; ++index) {
    write_identity_attribute(device, index, out);
  }
}

void get_identity_attribute(const Call& call) {
  write_identity_attribute(call.device, call.index, call.out);
}

std::span<const Service> identity_services() { return identity_service_table; }

std::span<const Object> common_objects() { return common_table; }

}  // namespace asigw::cip

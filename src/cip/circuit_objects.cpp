// The vendor classes for a circuit's master (0x64), its slaves (0x65) and its diagnostics (0x67).
#include "cip/object.hpp"
#include "cip/profile_word.hpp"

namespace asigw::cip {
namespace {

using asi::Projection;
using asi::SlaveAddress;
using asi::SlaveList;

constexpr std::size_t list_size = 8;

template <SlaveList asi::Image::*list>
void get_image_list(const Call& call) {
  call.out.number((call.master().image().*list).bits(), list_size);
}

template <SlaveList Projection::*list>
void get_stored_list(const Call& call) {
  call.out.number((call.master().projection().*list).bits(), list_size);
}

template <SlaveList Projection::*list>
gateway::Circuit::ProjectionEdit list_edit(const Call& call) {
  return [bits = Reader(call.data).number(list_size)](Projection& projection) {
    projection.*list = SlaveList::from_bits(bits);
  };
}

void get_execution_flags(const Call& call) {
  call.out.u16(call.master().execution_flags() ^
               (call.device.options.inverted_flags ? asi::ec::healthy : 0));
}

/// A PLC's BOOL may have any bit set.
bool is_true(const Call& call) { return call.data[0] != 0; }

void set_host_flags(const Call& call) {
  const unsigned flags = call.value(7);
  call.circuit().set_host_flags(call.sender(), flags, call.defer("set the host flags"));
}

void stop_by_host_flags(const Call& call) {
  call.circuit().stop_as_in(call.sender(), call.value(7));
}

void set_operating_mode(const Call& call) {
  call.circuit().set_mode(is_true(call) ? asi::Mode::configuration : asi::Mode::protected_operation,
                          call.defer("change the mode"));
}

void store_actual(const Call& call) {
  if (is_true(call) && call.index == 0) {
    call.circuit().store_configuration(call.defer("store the actual configuration"));
  } else if (is_true(call)) {
    call.circuit().store_parameters(call.defer("store the actual parameters"));
  }
}

void change_slave_address(const Call& call) {
  const auto source = SlaveAddress::checked(call.data[0]);
  const auto target = SlaveAddress::checked(call.data[1]);
  if (!source || !target) {
    throw Refusal{Status::bad_value,
                  "send the old address and then the new one, each 0 to 31, or 33 to 63 for B"};
  }
  call.circuit().change_address(*source, *target, call.defer("change an address"));
}

constexpr std::array master_attributes = {
    Attribute{100, get_execution_flags},
    Attribute{101, [](const Call& c) { c.out.u8(c.master().host_flags()); }, set_host_flags, 1, 1,
              stop_by_host_flags},
    Attribute{102, [](const Call& c) { c.out.u8(c.master().projection().is_protected() ? 0 : 1); },
              set_operating_mode, 1},
    Attribute{103, get_image_list<&asi::Image::detected>},
    Attribute{104, get_stored_list<&Projection::projected>,
              [](const Call& c) {
                c.circuit().edit_projection(list_edit<&Projection::projected>(c),
                                            c.defer("store the LPS"));
              },
              list_size},
    Attribute{105, get_image_list<&asi::Image::active>},
    Attribute{106, get_image_list<&asi::Image::peripheral_faults>},
    Attribute{107, [](const Call& c) { c.out.u8(0); }, store_actual, 1, 2},
    Attribute{109, [](const Call& c) { c.out.u16(0); }, change_slave_address, 2},
    Attribute{110,
              [](const Call& c) { c.out.u8(c.device.gateway.shared().buttons_locked ? 1 : 0); },
              [](const Call& c) { c.device.gateway.shared().buttons_locked = is_true(c); }, 1},
};

/// An instance of class 0x65.
struct Place {
  gateway::Circuit& circuit;
  SlaveAddress address;

  const asi::Profile& profile() const { return circuit.master().image().profiles[address]; }
};

Place place_of(const Call& call) {
  return {call.device.gateway.circuits().at((call.instance - 1) / SlaveAddress::count),
          SlaveAddress(call.instance - 1)};
}

/// For the attributes that address 0 and the empty place do not have.
Place operating_place_of(const Call& call) {
  const Place place = place_of(call);
  if (place.address.is_zero()) {
    throw Refusal{Status::unknown_attribute,
                  "this instance is address 0, which has no such attribute; the instance is the "
                  "address plus 1"};
  }
  return place;
}

void get_permanent_configuration(const Call& call) {
  const Place place = operating_place_of(call);
  call.out.u16(configuration_word(place.circuit.master().projection().profiles[place.address]));
}

void set_permanent_configuration(const Call& call) {
  const Place place = operating_place_of(call);
  const asi::Profile profile = profile_in(call.value(0xFFFF));
  place.circuit.edit_projection(
      [address = place.address, profile](Projection& p) { p.profiles[address] = profile; },
      call.defer("store a slave's configuration"));
}

void get_parameter(const Call& call) {
  const Place place = operating_place_of(call);
  const asi::Master& master = place.circuit.master();
  call.out.u8((call.index == 0 ? master.image().parameters
                               : master.projection().parameters)[place.address]);
}

void set_parameter(const Call& call) {
  const Place place = operating_place_of(call);
  const auto value = static_cast<std::uint8_t>(call.value(0xF));
  if (call.index == 0) {
    place.circuit.write_parameter(place.address, value, call.defer("write a parameter"));
  } else {
    place.circuit.edit_settings(
        [address = place.address, value](Projection& p) { p.parameters[address] = value; },
        call.defer("store a parameter"));
  }
}

void set_id1(const Call& call) {
  const Place place = place_of(call);
  if (place.address != asi::address_zero) {
    throw Refusal{Status::not_settable,
                  "only the slave at address 0 takes a new ID1; use the circuit's first instance"};
  }
  const auto value = static_cast<std::uint8_t>(call.value(0xF));
  place.circuit.write_id1(value, call.defer("write ID1"));
}

constexpr std::array slave_attributes = {
    Attribute{100, [](const Call& c) { c.out.u16(configuration_word(place_of(c).profile())); }},
    Attribute{101, get_permanent_configuration, set_permanent_configuration, 2},
    Attribute{102, get_parameter, set_parameter, 1, 2},
    Attribute{104, [](const Call& c) { c.out.u8(place_of(c).profile().id1); }, set_id1, 1},
};

void get_error_counters(const Call& call) {
  // Nothing is cleared unless it fits into the answer.
  unsigned index = 32 * call.index;
  for (std::uint8_t& count : call.out.zeros(32)) {
    count = call.circuit().take_error_count(SlaveAddress(index++));
  }
}

constexpr std::array diagnostics_attributes = {
    Attribute{100, get_stored_list<&Projection::offline_on_error>,
              [](const Call& c) {
                c.circuit().edit_settings(list_edit<&Projection::offline_on_error>(c),
                                          c.defer("store the LOS"));
              },
              list_size},
    Attribute{.first = 101, .get = get_error_counters, .count = 2},
};

constexpr std::array circuit_table = {
    Object{0x64, 1, one_for_each_circuit, master_attributes},
    Object{0x65, 1,
           [](const Device& device, std::uint32_t instance) {
             return instance <= SlaveAddress::count * device.gateway.circuits().size();
           },
           slave_attributes},
    Object{0x67, 1, one_for_each_circuit, diagnostics_attributes},
};

}  // namespace

std::span<const Object> circuit_objects() { return circuit_table; }

}  // namespace asigw::cip

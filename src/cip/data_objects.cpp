// The vendor classes for I/O data (0x66), the mailboxes (0x68, 0x69) and safety monitors (0x6B).
#include "cip/object.hpp"

namespace asigw::cip {
namespace {

constexpr std::size_t image_size = 16;
constexpr std::size_t channels_size = 8;
constexpr unsigned last_address = 31;

Part image_part(const Call& call) {
  return {call.index == 0 ? Part::Kind::digital_a : Part::Kind::digital_b, call.instance - 1,
          image_size};
}

template <bool output>
void get_image(const Call& call) {
  call.device.read_part(image_part(call), output, call.host(), Way::messages, call.out);
}

void set_image(const Call& call) {
  Hosts::check_claim(call.host(), call.circuit());
  call.device.write_part(image_part(call), call.writing(), call.data);
}

/// The channels of the addresses from `first` to `last`. A row of one address for each attribute
/// has 0 for both.
template <asi::WordTable asi::WordImage::*table, unsigned first = 0, unsigned last = 0>
void get_channels(const Call& call) {
  const unsigned own = first == 0 ? call.index + 1 : 0;
  for (unsigned address = first + own; address <= last + own; ++address) {
    for (const std::uint16_t value : (call.master().words().*table).at(address)) {
      call.out.u16(value);
    }
  }
}

void write_channels(const Call& call, unsigned first, ConstByteSpan data) {
  const gateway::Outputs outputs = call.outputs();
  Reader in(data);
  for (unsigned n = 0; !in.rest().empty(); ++n) {
    outputs.set_word(asi::SlaveAddress(first + n / 4), n % 4, in.u16());
  }
}

template <unsigned first>
void set_channels(const Call& call) {
  write_channels(call, first, call.data);
}

/// The manual's example sends only two of the four channels.
void set_slave_channels(const Call& call) {
  const bool half =
      call.data.size() == channels_size / 2 || call.data.size() == channels_size / 2 + 2;
  write_channels(call, 1 + call.index, sized(call.data, half ? channels_size / 2 : channels_size));
}

constexpr auto channel_inputs = &asi::WordImage::inputs;
constexpr auto channel_outputs = &asi::WordImage::outputs;

constexpr std::array io_attributes = {
    Attribute{.first = 100, .get = get_image<false>, .count = 2},
    output_attribute({102, get_image<true>, set_image, image_size, 2}),
    Attribute{.first = 104, .get = get_channels<channel_inputs>, .count = last_address},
    output_attribute({135, get_channels<channel_outputs>, set_slave_channels, 0, last_address}),
    Attribute{166, get_channels<channel_inputs, 1, last_address>},
    Attribute{167, get_channels<channel_inputs, 10, last_address>},
    output_attribute(
        {168, get_channels<channel_outputs, 1, last_address>, set_channels<1>, 31 * channels_size}),
    output_attribute({169, get_channels<channel_outputs, 10, last_address>, set_channels<10>,
                      22 * channels_size}),
};

template <Part::Kind kind>
void set_mailbox(const Call& call) {
  const std::size_t size =
      kind == Part::Kind::long_mailbox ? call.device.options.long_mailbox : short_mailbox_size;
  call.device.write_part({kind}, call.writing(), sized(call.data, size));
}

template <Part::Kind kind>
constexpr std::array mailbox_attributes = {
    Attribute{
        100,
        [](const Call& c) { c.device.read_part({kind}, false, c.host(), Way::messages, c.out); },
        set_mailbox<kind>, 0, 1, [](const Call& c) { set_mailbox<kind>(c); }},
};

const asi::MonitorImage& monitor_of(const Call& call) {
  return call.master().words().monitors.at(call.index + 1);
}

/// Of eight output circuits, the diagnosis that we read tells of two.
void get_monitor_status(const Call& call) {
  std::ranges::fill(call.out.bytes(monitor_of(call).status).zeros(6), asi::ossd_unknown);
}

void set_monitor_control(const Call& call) {
  const auto bits = static_cast<std::uint8_t>(call.value(0xF));
  call.outputs().set_monitor_control(asi::SlaveAddress(call.index + 1), bits);
}

constexpr std::array safety_attributes = {
    Attribute{.first = 100, .get = get_monitor_status, .count = last_address},
    output_attribute({131, [](const Call& c) { c.out.u8(monitor_of(c).control); },
                      set_monitor_control, 1, last_address}),
};

constexpr std::array data_table = {
    Object{0x66, 1, one_for_each_circuit, io_attributes},
    Object{0x68, 1, one_instance, mailbox_attributes<Part::Kind::short_mailbox>},
    Object{0x69, 1, one_instance, mailbox_attributes<Part::Kind::long_mailbox>},
    Object{0x6B, 1, one_for_each_circuit, safety_attributes},
};

}  // namespace

std::span<const Object> data_objects() { return data_table; }

}  // namespace asigw::cip

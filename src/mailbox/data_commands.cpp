// Digital and 16-bit data, and the flag memory.
#include <algorithm>

#include "mailbox/call.hpp"

namespace asigw::mailbox {
namespace {

constexpr std::size_t image_bytes = 32;
constexpr unsigned all_channels = 4 * 32;

/// The first channel that a request means, counted through all addresses from channel 1 of 0.
unsigned first_of(const Call& call, bool has_channel) {
  if (call.byte(3) < 1 || call.byte(3) > 31 || (has_channel && call.byte(4) > 4)) {
    throw Refusal{Result::general_error,
                  "16-bit data has the addresses 1 to 31, and the channels 1 to 4"};
  }
  return 4U * call.byte(3) + (has_channel ? std::max<unsigned>(call.byte(4), 1) - 1 : 0);
}

/// Channels beyond address 31 read as zero, and are not written.
template <asi::WordTable asi::WordImage::*table, unsigned count, bool has_channel = false>
void read_words(const Call& call) {
  const unsigned first = first_of(call, has_channel);
  asi::Bytes data;
  for (unsigned n = first; n < first + count; ++n) {
    const unsigned value = n < all_channels ? (call.master().words().*table)[n / 4][n % 4] : 0;
    data.push_back(base::high_byte(value));
    data.push_back(base::low_byte(value));
  }
  call.reply.send(data);
}

template <unsigned count, bool has_channel = false>
void write_words(const Call& call) {
  const unsigned first = first_of(call, has_channel);
  call.write_outputs([&](const gateway::Outputs& outputs) {
    for (unsigned n = first; n < std::min(first + count, all_channels); ++n) {
      outputs.set_word(asi::SlaveAddress(n / 4), n % 4,
                       call.word((has_channel ? 5 : 4) + 2 * (n - first)));
    }
  });
  call.reply.send();
}

void send_image(const Call& call, asi::Bytes data, const asi::Nibbles& image) {
  data.resize(data.size() + image_bytes);
  pack_nibbles(image, std::span(data).last(image_bytes));
  call.reply.send(data);
}

void read_input_image(const Call& call) {
  asi::Bytes flags;
  call.append_flags(flags);
  send_image(call, flags, call.master().image().inputs);
}

void write_output_image(const Call& call) {
  call.write_outputs([&](const gateway::Outputs& outputs) {
    unpack_nibbles(call.bytes(3, image_bytes), [&](asi::SlaveAddress address, std::uint8_t value) {
      outputs.set(address, value);
    });
  });
  call.reply.send();
}

ByteSpan flag_bytes(const Call& call) {
  auto& memory = call.gateway.shared().flag_memory;
  if (std::size_t{call.byte(3)} + call.byte(4) > memory.size()) {
    throw Refusal{Result::general_error, "the flag memory has 128 bytes"};
  }
  return std::span(memory).subspan(call.byte(3), call.byte(4));
}

void write_flag_memory(const Call& call) {
  const ConstByteSpan data = call.bytes(5, call.byte(4));
  const auto first = flag_bytes(call).data() - call.gateway.shared().flag_memory.data();
  call.reply.finish(call.gateway.control().write_memory(call.arrival, first, data));
}

void read_flag_memory(const Call& call) {
  call.need_room(call.byte(4));
  call.reply.send(flag_bytes(call));
}

constexpr auto word_inputs = &asi::WordImage::inputs;
constexpr auto word_outputs = &asi::WordImage::outputs;

constexpr std::array data_table = {
    Command{0x50, 3, 10, read_words<word_inputs, 4>},             // RD_7X_IN
    output_command(Command{0x51, 11, 2, write_words<4>}),         // WR_7X_OUT
    Command{0x52, 3, 10, read_words<word_outputs, 4>},            // RD_7X_OUT
    Command{0x53, 3, 34, read_words<word_inputs, 16>},            // RD_7X_IN_X
    output_command(Command{0x54, 35, 2, write_words<16>}),        // WR_7X_OUT_X
    Command{0x55, 3, 34, read_words<word_outputs, 16>},           // RD_7X_OUT_X
    Command{0x4C, 4, 34, read_words<word_inputs, 16, true>},      // OP_RD_16BIT_IN_CX
    output_command(Command{0x4D, 36, 2, write_words<16, true>}),  // OP_WR_16BIT_IN_CX
    Command{0x41, 2, 36, read_input_image},                       // READ_IDI
    output_command(Command{0x42, 34, 2, write_output_image}),     // WRITE_ODI
    Command{0x56, 2, 34,
            [](const Call& c) { send_image(c, {}, c.master().image().outputs); }},  // READ_ODI
    Command{0x85, 5, 2, write_flag_memory},  // MB_OP_CTRL_WR_FLAGS
    Command{0x86, 4, 3, read_flag_memory},   // MB_OP_CTRL_RD_FLAGS
};

}  // namespace

std::span<const Command> data_commands() { return data_table; }

}  // namespace asigw::mailbox

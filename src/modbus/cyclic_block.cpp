// References 1 to 17 of each circuit: a word of flags, then all slaves. Reading gives inputs and
// writing sets outputs. Bits count from the top of each word, as a Modicon's contacts do.
#include "base/bits.hpp"
#include "gateway/cyclic_flags.hpp"
#include "modbus/register_map.hpp"

namespace asigw::modbus {
namespace {

gateway::CyclicCommands commands_in(unsigned flags) {
  return {.offline = (flags & 0x4000) != 0,
          .stop_data_exchange = (flags & 0x8000) != 0,
          .no_auto_address = (flags & 0x2000) != 0,
          .to_configuration_mode = (flags & 0x1000) != 0,
          .to_protected_mode = (flags & 0x0800) != 0};
}

constexpr unsigned reverse_word(unsigned word) {
  return base::word_of(base::reverse_byte(word), base::reverse_byte(word >> 8));
}

asi::SlaveAddress slave_in_word(std::size_t word, unsigned place) {
  return asi::SlaveAddress(static_cast<unsigned>(word - 1) * 4 + place);
}

void read_cyclic(const Access& access, Words out, unsigned flags, const asi::Nibbles& data) {
  // Always all of them, in loops of a fixed length that the compiler turns into vector code.
  std::array<std::uint8_t, asi::SlaveAddress::count / 2> bytes;
  for (std::size_t n = 0; n < bytes.size(); ++n) {
    bytes[n] = base::reverse_byte(data.values()[2 * n] | data.values()[2 * n + 1] << 4);
  }
  std::array<std::uint16_t, cyclic_words> words;
  words[0] = static_cast<std::uint16_t>(flags);
  for (std::size_t n = 1; n < words.size(); ++n) {
    words[n] = base::word_of(bytes[2 * n - 2], bytes[2 * n - 1]);
  }
  std::ranges::copy(std::span(words).subspan(access.offset, out.size()), out.begin());
}

void read_inputs(const Access& access, Words out) {
  const unsigned flags = gateway::fault_flags(access.master());
  read_cyclic(access, out, reverse_word(flags), access.master().image().inputs);
}

std::optional<std::uint16_t>& own_flags(const Access& access) {
  return access.host.cyclic_flags.at(access.circuit->number() - 1);
}

void read_outputs(const Access& access, Words out) {
  // A host that only watches sees the last writer's flags, but never takes them for its own.
  const unsigned flags =
      own_flags(access).value_or(access.writing ? 0 : access.registers().cyclic_flags);
  read_cyclic(access, out, flags, access.master().image().outputs);
}

void write_flags(const Access& access, const gateway::Outputs& outputs, std::uint16_t flags) {
  constexpr unsigned stopping = 0xC800;
  const auto taken = static_cast<std::uint16_t>(
      outputs ? flags : own_flags(access).value_or(0) | (flags & stopping));
  own_flags(access) = access.registers().cyclic_flags = taken;
  outputs.set_flags(access.host.id, commands_in(taken),
                    [&](std::string_view action) { return access.in_background(action); });
}

void write_cyclic(const Access& access, ConstWords values) {
  const gateway::Outputs outputs = access.outputs();
  std::size_t word = access.offset;
  for (const std::uint16_t value : values) {
    if (word == 0) {
      write_flags(access, outputs, value);
    }
    for (unsigned place = 0; place < 4 && word != 0; ++place) {
      outputs.set(slave_in_word(word, place), reverse_word(value) >> (4 * place) & 0xF);
    }
    ++word;
  }
}

}  // namespace

const Block& cyclic_block() {
  static constexpr Block block =
      output_block({1, cyclic_words, read_inputs, write_cyclic, nullptr, read_outputs});
  return block;
}

const Block& absent_cyclic_block() {
  constexpr std::uint16_t offline_and_not_normal = 0x0500;
  static constexpr Block block{
      .first = 1,
      .count = cyclic_words,
      .read =
          [](const Access& a, Words out) {
            fill(a, out, [](std::size_t n) { return n == 0 ? offline_and_not_normal : 0; });
          },
      .write = [](const Access& /*access*/, ConstWords /*values*/) {},
      .read_back = gap_block(0, 0).read};
  return block;
}

}  // namespace asigw::modbus

#include "profibus/identifiers.hpp"

namespace asigw::profibus {
namespace {

constexpr std::uint8_t whole_bit = 0x80;
constexpr std::uint8_t words_bit = 0x40;
constexpr std::uint8_t plain_output = 0x20;
constexpr std::uint8_t plain_input = 0x10;
constexpr std::uint8_t special_output = 0x80;
constexpr std::uint8_t special_input = 0x40;

std::size_t take_length(Identifier& id, std::uint8_t byte, unsigned count_bits) {
  id.whole = id.whole && (byte & whole_bit) != 0;
  id.words = id.words && (byte & (whole_bit | words_bit)) != 0;
  return std::size_t{(byte & count_bits) + 1U} * ((byte & words_bit) != 0 ? 2 : 1);
}

void parse_special(Identifier& id, ConstByteSpan rest) {
  const std::uint8_t head = rest[0];
  const bool output = (head & special_output) != 0;
  const bool input = (head & special_input) != 0;
  const std::size_t makers = (head & 0xF) % 15;  // 15 also means none
  const std::size_t size = 1U + (output ? 1 : 0) + (input ? 1 : 0) + makers;
  id.bytes = rest.first(std::min(size, rest.size()));
  if (rest.size() < size) {
    id.reject("it is cut short; expected " + std::to_string(size) + " bytes");
  }
  id.sizes.outputs = output ? take_length(id, rest[1], 0x3F) : 0;
  id.sizes.inputs = input ? take_length(id, rest[output ? 2 : 1], 0x3F) : 0;
  id.maker = id.bytes.last(makers);
}

}  // namespace

void Identifier::reject(const std::string& problem) const {
  throw Rejected("module " + std::to_string(slot) + " (" + to_hex(bytes) + "): " + problem);
}

std::vector<Identifier> parse_identifiers(ConstByteSpan configuration) {
  std::vector<Identifier> identifiers;
  while (!configuration.empty()) {
    Identifier id{.slot = identifiers.size() + 1, .bytes = configuration.first(1)};
    const std::uint8_t head = configuration[0];
    if ((head & (plain_input | plain_output)) == 0) {
      parse_special(id, configuration);
    } else {
      const std::size_t length = take_length(id, head, 0xF);
      id.sizes = {(head & plain_input) != 0 ? length : 0, (head & plain_output) != 0 ? length : 0};
    }
    configuration = configuration.subspan(id.bytes.size());
    identifiers.push_back(id);
  }
  return identifiers;
}

Bytes special_identifier(Sizes sizes, bool words, bool whole, const Bytes& maker) {
  Bytes bytes = {base::low_byte((sizes.outputs != 0 ? special_output : 0U) |
                                (sizes.inputs != 0 ? special_input : 0U) |
                                static_cast<unsigned>(maker.size()))};
  for (const std::size_t length : {sizes.outputs, sizes.inputs}) {
    if (length != 0) {
      bytes.push_back(static_cast<std::uint8_t>((whole ? whole_bit : 0U) |
                                                (words ? words_bit : 0U) |
                                                ((words ? length / 2 : length) - 1)));
    }
  }
  bytes.insert(bytes.end(), maker.begin(), maker.end());
  return bytes;
}

}  // namespace asigw::profibus

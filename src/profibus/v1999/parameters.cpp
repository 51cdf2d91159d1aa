#include "profibus/v1999/parameters.hpp"

namespace asigw::profibus::v1999 {
namespace {

/// Bytes count from 1 in messages, as in the manual.
std::string user_byte(std::size_t offset) { return "user byte " + std::to_string(offset + 1); }

SlaveTable parse_table(ConstByteSpan user, std::size_t offset) {
  SlaveTable table;
  for (unsigned number = 1; number < 32; ++number, offset += 2) {
    // Both fields start as FF in a configuration tool, and its user may fill in only one.
    if (user[offset] == no_slave) {
      continue;
    }
    const std::uint8_t parameter = user[offset + 1] == 0xFF ? 0xF : user[offset + 1];
    if (parameter > 0xF) {
      throw Rejected(user_byte(offset + 1) + ", the parameter of slave " + std::to_string(number) +
                     ", is " + base::hex_digits(parameter) +
                     "; expected 00 to 0F, or FF FF for no slave");
    }
    const asi::SlaveAddress address(number);
    table.projected.set(address);
    table.codes[address] = user[offset];
    table.parameters[address] = parameter;
  }
  return table;
}

void parse_statement(ConstByteSpan user, std::size_t offset, Parameters& parameters) {
  for (std::size_t Sizes::*const side : {&Sizes::inputs, &Sizes::outputs}) {
    const std::size_t start = user[offset];
    const std::size_t length = user[offset + 1];
    if (length != 0 && (start != 0xFF || length != 0xFF)) {
      if (start + length > memory_bytes) {
        throw Rejected(user_byte(offset) + " and the next ask for " + std::to_string(length) +
                       " bytes of user memory from " + std::to_string(start) +
                       "; expected a window within its 128 bytes");
      }
      parameters.memory_start.*side = start;
      parameters.memory_length.*side = length;
    }
    offset += 2;
  }
}

void parse_advanced(ConstByteSpan user, Parameters& parameters) {
  if (user.size() != 1 + table_bytes + statement_bytes) {
    throw Rejected("there are " + std::to_string(user.size()) + " user bytes, and the first, " +
                   base::hex_digits(user[0]) + ", selects the advanced mode; expected 67");
  }
  parameters.mode = Mode::advanced;
  parameters.tables[0] = parse_table(user, 1);
  if ((user[0] & element::user_memory) != 0) {
    parse_statement(user, 1 + table_bytes, parameters);
  }
}

void parse_professional(ConstByteSpan user, Parameters& parameters) {
  constexpr std::size_t head = 1 + statement_bytes;
  constexpr std::array<std::size_t, 4> sizes = {1, head, head + table_bytes,
                                                head + 2 * table_bytes};
  if (user[0] != element::professional) {
    throw Rejected(user_byte(0) + " is " + base::hex_digits(user[0]) +
                   "; expected 20 for the professional mode, or bit 5 clear");
  }
  if (std::ranges::count(sizes, user.size()) == 0) {
    throw Rejected("there are " + std::to_string(user.size()) +
                   " user bytes; expected 1, 5, 67 or 129 in the professional mode");
  }
  parameters.mode = Mode::professional;
  if (user.size() >= head) {
    parse_statement(user, 1, parameters);
  }
  for (std::size_t n = 0; head + n * table_bytes < user.size(); ++n) {
    parameters.tables.at(n) = parse_table(user, head + n * table_bytes);
  }
}

}  // namespace

Parameters Parameters::parse(ConstByteSpan user) {
  Parameters parameters;
  if (!user.empty() && user[0] != 0) {
    parameters.elements = user[0];
    ((user[0] & element::professional) != 0 ? parse_professional : parse_advanced)(user,
                                                                                   parameters);
  }
  return parameters;
}

}  // namespace asigw::profibus::v1999

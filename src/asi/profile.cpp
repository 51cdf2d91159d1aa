#include "asi/profile.hpp"

#include <array>
#include <cctype>

namespace asigw::asi {
namespace {

constexpr std::string_view hex_digits = "0123456789ABCDEF";

// Ports D0 to D3 for each IO code: input, output or both. Code 6 is listed as IBBB by some makers
// and BBBB by others; S-6.0 needs the latter. Code F declares nothing, so nothing is hidden.
constexpr std::array<std::string_view, 16> ports = {"IIII", "IIIO", "IIIB", "IIOO", "IIBB", "IOOO",
                                                    "BBBB", "BBBB", "OOOO", "OOOI", "OOOB", "OOII",
                                                    "OOBB", "OIII", "OBBB", "BBBB"};

constexpr std::array<std::uint8_t, 16> bits_other_than(char excluded) {
  std::array<std::uint8_t, 16> bits{};
  for (std::size_t io = 0; io < ports.size(); ++io) {
    for (unsigned port = 0; port < 4; ++port) {
      if (ports[io][port] != excluded) {
        bits[io] |= static_cast<std::uint8_t>(1U << port);
      }
    }
  }
  return bits;
}

constexpr auto inputs_by_io = bits_other_than('O');
constexpr auto outputs_by_io = bits_other_than('I');

}  // namespace

std::optional<Profile> Profile::parse(std::string_view text) {
  std::string digits(text);
  for (char& c : digits) {
    c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  }
  if (digits.starts_with("S-")) {
    if (digits.size() == 5) {
      digits += ".F";
    }
    if (digits.size() != 7 || digits[3] != '.' || digits[5] != '.') {
      return std::nullopt;
    }
    digits = {digits[2], digits[4], digits[4] == 'A' ? '7' : 'F', digits[6]};
  }
  if (digits.size() != 4 || digits.find_first_not_of(hex_digits) != std::string::npos) {
    return std::nullopt;
  }
  const auto code = [&](int n) { return static_cast<std::uint8_t>(hex_digits.find(digits[n])); };
  return Profile{code(0), code(1), code(2), code(3)};
}

std::string Profile::to_string() const {
  return {hex_digits[io], hex_digits[id], hex_digits[id1], hex_digits[id2]};
}

Profile Profile::from_word(std::uint16_t word) {
  const auto code = [&](int n) { return static_cast<std::uint8_t>(word >> (4 * n) & 0xF); };
  return {code(0), code(1), code(2), code(3)};
}

std::uint16_t Profile::word() const {
  return static_cast<std::uint16_t>(id2 << 12 | id1 << 8 | id << 4 | io);
}

bool Profile::matches(const Profile& other) const {
  const unsigned ignored = extended() ? select_bit : 0;
  return io == other.io && id == other.id &&
         (any_id1_id2 || (id2 == other.id2 && (id1 | ignored) == (other.id1 | ignored)));
}

std::uint8_t Profile::input_bits() const { return inputs_by_io[io]; }

std::uint8_t Profile::output_bits() const { return outputs_by_io[io] & (extended() ? 0x7 : 0xF); }

}  // namespace asigw::asi

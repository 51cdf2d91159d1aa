#include "modbus/requests.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "base/version.hpp"

namespace asigw::modbus {
namespace {

using View = RegisterMap::View;

// The limits of the Modbus application protocol.
constexpr unsigned max_read_words = 125;
constexpr unsigned max_write_words = 123;
constexpr unsigned max_exchange_words = 121;
constexpr unsigned max_read_bits = 2000;
constexpr unsigned max_write_bits = 1968;

using WordBuffer = std::array<std::uint16_t, cyclic_words * store::max_circuits>;
static_assert(std::tuple_size_v<WordBuffer> >= max_read_words);

std::uint16_t word_at(Pdu pdu, std::size_t at) { return base::word_of(pdu[at], pdu[at + 1]); }

/// A start address and a quantity, as most requests have them.
struct Range {
  unsigned address;
  unsigned count;

  Range(Pdu pdu, std::size_t at) : address(word_at(pdu, at)), count(word_at(pdu, at + 2)) {}
  Range(unsigned first, unsigned quantity) : address(first), count(quantity) {}
  bool within(unsigned limit) const { return count >= 1 && count <= limit; }
};

/// Whether the byte at `at` says `bytes`, and just so many follow it.
bool counted(Pdu pdu, std::size_t at, std::size_t bytes) {
  return pdu[at] == bytes && pdu.size() == at + 1 + bytes;
}

Exception write_checked(const Access& access, unsigned address, ConstWords values) {
  const RegisterMap map(access);
  const Exception refusal = map.check_write(address, values);
  if (refusal == Exception::none) {
    map.write(address, values);
  }
  return refusal;
}

Exception write_words(const Access& access, Range range, Pdu data) {
  WordBuffer values;
  for (std::size_t n = 0; n < range.count; ++n) {
    values[n] = word_at(data, 2 * n);
  }
  return write_checked(access, range.address, ConstWords(values).first(range.count));
}

template <std::size_t length>
void echo(const Access& /*access*/, Pdu pdu, Answer& answer) {
  for (const std::uint8_t byte : pdu.subspan(1, length)) {
    answer.byte(byte);
  }
}

Exception begin_read_registers(const Access& access, Pdu pdu) {
  if (pdu.size() != 5 || !Range(pdu, 1).within(max_read_words)) {
    return Exception::illegal_value;
  }
  const Range range(pdu, 1);
  return RegisterMap(access).check_read(range.address, range.count);
}

void finish_read_registers(const Access& access, Pdu pdu, Answer& answer) {
  const Range range(pdu, 1);
  WordBuffer buffer;
  const Words values = Words(buffer).first(range.count);
  RegisterMap(access).read(range.address, values);
  answer.byte(2 * values.size());
  answer.words(values);
}

Exception begin_write_register(const Access& access, Pdu pdu) {
  if (pdu.size() != 5) {
    return Exception::illegal_value;
  }
  return write_words(access, {word_at(pdu, 1), 1}, pdu.subspan(3));
}

Exception begin_write_registers(const Access& access, Pdu pdu) {
  if (pdu.size() < 6) {
    return Exception::illegal_value;
  }
  const Range range(pdu, 1);
  if (!range.within(max_write_words) || !counted(pdu, 5, 2 * range.count)) {
    return Exception::illegal_value;
  }
  return write_words(access, range, pdu.subspan(6));
}

Exception begin_exchange_registers(const Access& access, Pdu pdu) {
  if (pdu.size() < 10) {
    return Exception::illegal_value;
  }
  const Range read(pdu, 1);
  const Range write(pdu, 5);
  if (!read.within(max_read_words) || !write.within(max_exchange_words) ||
      !counted(pdu, 9, 2 * write.count)) {
    return Exception::illegal_value;
  }
  const Exception refusal = RegisterMap(access).check_read(read.address, read.count);
  Access scan = access;
  scan.reading_too = true;
  return refusal != Exception::none ? refusal : write_words(scan, write, pdu.subspan(10));
}

Exception begin_mask_register(const Access& access, Pdu pdu) {
  if (pdu.size() != 7) {
    return Exception::illegal_value;
  }
  const RegisterMap map(access);
  const unsigned address = word_at(pdu, 1);
  // Asked first, because reading some registers that cannot be written clears them.
  if (!map.writable(address, 1) || map.check_read(address, 1) != Exception::none) {
    return Exception::illegal_address;
  }
  std::uint16_t value = 0;
  map.read(address, {&value, 1}, View::read_back);
  const std::uint16_t keep = word_at(pdu, 3);
  value = (value & keep) | (word_at(pdu, 5) & ~keep);
  return write_checked(access, address, {&value, 1});
}

/// The cyclic block's registers that hold a range of contacts. Contact 0 is the top bit of
/// register 0.
class Contacts {
 public:
  static bool exist(const Access& access, Range range) {
    return range.address + range.count <= 16 * RegisterMap(access).cyclic_size();
  }

  Contacts(const Access& access, Range range, View view)
      : access_(access),
        range_(range),
        first_(range.address / 16),
        words_(Words(buffer_).first((range.address + range.count + 15) / 16 - first_)) {
    RegisterMap(access).read(first_, words_, view);
  }
  Contacts(const Contacts&) = delete;
  Contacts& operator=(const Contacts&) = delete;

  /// `n` counts from the start of the range.
  bool get(unsigned n) const { return (word(n) & mask(n)) != 0; }
  void set(unsigned n, bool on) { word(n) = on ? word(n) | mask(n) : word(n) & ~mask(n); }
  Exception write() const { return write_checked(access_, first_, words_); }

 private:
  std::uint16_t& word(unsigned n) const { return words_[(range_.address + n) / 16 - first_]; }
  std::uint16_t mask(unsigned n) const { return 0x8000U >> (range_.address + n) % 16; }

  const Access& access_;
  Range range_;
  unsigned first_;
  WordBuffer buffer_{};
  Words words_;
};

Exception begin_read_bits(const Access& access, Pdu pdu) {
  if (pdu.size() != 5 || !Range(pdu, 1).within(max_read_bits)) {
    return Exception::illegal_value;
  }
  return Contacts::exist(access, {pdu, 1}) ? Exception::none : Exception::illegal_address;
}

template <View view>
void finish_read_bits(const Access& access, Pdu pdu, Answer& answer) {
  const Range range(pdu, 1);
  const Contacts contacts(access, range, view);
  answer.byte((range.count + 7) / 8);
  for (unsigned first = 0; first < range.count; first += 8) {
    unsigned byte = 0;
    for (unsigned n = first; n < std::min(first + 8, range.count); ++n) {
      byte |= (contacts.get(n) ? 1U : 0U) << n % 8;
    }
    answer.byte(byte);
  }
}

Exception write_bits(const Access& access, Range range, Pdu data) {
  if (!Contacts::exist(access, range)) {
    return Exception::illegal_address;
  }
  Contacts contacts(access, range, View::read_back);
  for (unsigned n = 0; n < range.count; ++n) {
    contacts.set(n, (data[n / 8] >> n % 8 & 1U) != 0);
  }
  return contacts.write();
}

Exception begin_write_bit(const Access& access, Pdu pdu) {
  if (pdu.size() != 5 || (word_at(pdu, 3) != 0xFF00 && word_at(pdu, 3) != 0)) {
    return Exception::illegal_value;
  }
  return write_bits(access, {word_at(pdu, 1), 1}, pdu.subspan(3));
}

Exception begin_write_bits(const Access& access, Pdu pdu) {
  if (pdu.size() < 6) {
    return Exception::illegal_value;
  }
  const Range range(pdu, 1);
  // A master that works in words may fill its last one up.
  const bool fits =
      counted(pdu, 5, (range.count + 7) / 8) || counted(pdu, 5, 2 * ((range.count + 15) / 16));
  if (!range.within(max_write_bits) || !fits) {
    return Exception::illegal_value;
  }
  return write_bits(access, range, pdu.subspan(6));
}

// Function 43, interface 14. Read codes 1 to 3 ask for a category, and 4 for one object.
constexpr std::uint8_t device_identification = 14;
constexpr std::uint8_t read_basic = 1;
constexpr std::uint8_t read_one = 4;
constexpr std::uint8_t regular_with_individual_access = 0x82;
constexpr std::size_t basic_objects = 3;

/// Vendor, product code, revision, (no URL), product name and model name.
std::array<std::string_view, 6> identity_objects(const Options& options) {
  return {"asigw project",     options.module_name, base::version().text, {},
          options.device_name, options.module_name};
}

bool object_exists(std::size_t id, std::size_t count) { return id < count && id != 3; }

Exception begin_identification(const Access& access, Pdu pdu) {
  if (pdu.size() >= 2 && pdu[1] != device_identification) {
    return Exception::illegal_function;
  }
  if (pdu.size() != 4 || pdu[2] < read_basic || pdu[2] > read_one) {
    return Exception::illegal_value;
  }
  const bool exists = object_exists(pdu[3], identity_objects(access.service.options).size());
  return pdu[2] != read_one || exists ? Exception::none : Exception::illegal_address;
}

void finish_identification(const Access& access, Pdu pdu, Answer& answer) {
  const auto objects = identity_objects(access.service.options);
  const std::size_t count = pdu[2] == read_basic ? basic_objects : objects.size();
  // A stream that starts at an unknown object starts again from the first.
  const std::size_t first = object_exists(pdu[3], count) ? pdu[3] : 0;
  const std::size_t end = pdu[2] == read_one ? first + 1 : count;

  echo<2>(access, pdu, answer);
  answer.byte(regular_with_individual_access);
  answer.byte(0);  // nothing more follows,
  answer.byte(0);  // so there is no next object
  answer.byte(end - first - (first < 3 && end > 3 ? 1 : 0));
  for (std::size_t id = first; id < end; ++id) {
    if (object_exists(id, count)) {
      answer.byte(id);
      answer.byte(objects[id].size());
      std::ranges::for_each(objects[id], [&](char letter) { answer.byte(letter); });
    }
  }
}

constexpr std::array<FunctionCode, 11> function_codes = {{
    {3, false, begin_read_registers, finish_read_registers},
    {16, true, begin_write_registers, echo<4>},
    {23, true, begin_exchange_registers, finish_read_registers},
    {1, false, begin_read_bits, finish_read_bits<View::read_back>},
    {2, false, begin_read_bits, finish_read_bits<View::read>},
    {4, false, begin_read_registers, finish_read_registers},
    {5, true, begin_write_bit, echo<4>},
    {6, true, begin_write_register, echo<4>},
    {15, true, begin_write_bits, echo<4>},
    {22, true, begin_mask_register, echo<6>},
    {43, false, begin_identification, finish_identification},
}};

}  // namespace

const FunctionCode* find_function(std::uint8_t code) {
  const auto* const found = std::ranges::find(function_codes, code, &FunctionCode::code);
  return found == function_codes.end() ? nullptr : found;
}

}  // namespace asigw::modbus

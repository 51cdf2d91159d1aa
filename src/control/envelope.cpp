#include "control/envelope.hpp"

#include <algorithm>
#include <boost/crc.hpp>

#include "base/json_text.hpp"

namespace asigw::control {
namespace {

using base::InputError;

constexpr std::size_t version_at = 8;
constexpr std::size_t size_at = 12;
constexpr std::size_t checksum_at = 16;
constexpr std::size_t name_at = 20;
constexpr std::size_t name_size = Envelope::header_size - name_at;

std::uint32_t number_at(std::string_view file, std::size_t offset) {
  std::uint32_t value = 0;
  for (const char byte : file.substr(offset, 4)) {
    value = value << 8 | static_cast<std::uint8_t>(byte);
  }
  return value;
}

std::string four_bytes(std::size_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16),
          static_cast<char>(value >> 8), static_cast<char>(value)};
}

std::uint32_t crc_of(std::string_view bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

std::string printable_name(std::string_view field) {
  std::string name(field.substr(0, std::min(field.find('\0'), name_size)));
  std::ranges::replace_if(
      name, [](char c) { return c < ' ' || c > '~'; }, '_');
  return name;
}

}  // namespace

std::string Envelope::seal(std::string_view magic) const {
  std::string rest = printable_name(name);
  rest.resize(name_size);
  rest += content;
  return std::string(magic) + four_bytes(format_version) + four_bytes(name_at + rest.size()) +
         four_bytes(crc_of(rest)) + rest;
}

std::optional<std::size_t> Envelope::announced_size(std::string_view magic,
                                                    std::string_view start) {
  if (!magic.starts_with(start.substr(0, magic.size()))) {
    throw InputError(magic == program_magic
                         ? "the file is not a control program; asigwctl control build makes one"
                         : "the file does not begin with " + std::string(magic));
  }
  if (start.size() < header_size) {
    return std::nullopt;
  }
  if (const std::uint32_t version = number_at(start, version_at); version != format_version) {
    throw InputError("the file has format version " + std::to_string(version) +
                     ", and this gateway reads version " + std::to_string(format_version));
  }
  const std::size_t size = number_at(start, size_at);
  if (size < header_size || size > max_size) {
    throw InputError("the file is said to have " + std::to_string(size) + " bytes; expected " +
                     std::to_string(header_size) + " to " + std::to_string(max_size));
  }
  return size;
}

Envelope Envelope::open(std::string_view magic, std::string_view file) {
  const auto size = announced_size(magic, file);
  if (!size || file.size() < *size) {
    throw InputError("the file is truncated: it has " + std::to_string(file.size()) +
                     (size ? " of " + std::to_string(*size) : "") + " bytes");
  }
  if (file.size() > *size) {
    throw InputError("the file is damaged: it goes on after its " + std::to_string(*size) +
                     " bytes");
  }
  if (checksum(file) != crc_of(file.substr(name_at))) {
    throw InputError("the file is damaged: its checksum is wrong");
  }
  return {printable_name(file.substr(name_at)), std::string(file.substr(header_size))};
}

std::uint32_t Envelope::checksum(std::string_view file) { return number_at(file, checksum_at); }

}  // namespace asigw::control

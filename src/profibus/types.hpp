#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "asi/time.hpp"
#include "mailbox/host_layout.hpp"

namespace asigw::profibus {

using asi::Time;
using mailbox::ByteSpan;
using mailbox::ConstByteSpan;
using Bytes = std::vector<std::uint8_t>;

/// The most that a DP telegram carries.
inline constexpr std::size_t max_payload = 244;
/// The address of a station that has not been given one. It exchanges no data.
inline constexpr std::uint8_t unassigned_address = 126;

/// Bytes to the master, and bytes from it.
struct Sizes {
  std::size_t inputs = 0;
  std::size_t outputs = 0;

  bool operator==(const Sizes&) const = default;
};

/// Up to `capacity` bytes, without allocation.
template <std::size_t capacity>
class Buffer {
 public:
  ByteSpan span() { return ByteSpan(bytes_).first(size_); }
  ConstByteSpan view() const { return ConstByteSpan(bytes_).first(size_); }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  void clear() { size_ = 0; }
  void push(unsigned byte) { bytes_.at(size_++) = static_cast<std::uint8_t>(byte); }
  void push_word(unsigned word) {
    push(word >> 8);
    push(word);
  }
  void append(ConstByteSpan bytes) {
    for (const std::uint8_t byte : bytes) {
      push(byte);
    }
  }
  void assign(ConstByteSpan bytes) {
    clear();
    append(bytes);
  }
  /// Adds `count` zeros, and returns them.
  ByteSpan grow(std::size_t count) {
    for (std::size_t n = 0; n < count; ++n) {
      push(0);
    }
    return span().last(count);
  }
  void truncate(std::size_t size) { size_ = std::min(size_, size); }

  bool operator==(const Buffer& other) const {
    return size_ == other.size_ &&
           std::equal(bytes_.begin(), bytes_.begin() + size_, other.bytes_.begin());
  }

 private:
  std::array<std::uint8_t, capacity> bytes_{};
  std::size_t size_ = 0;
};

using Payload = Buffer<max_payload>;

/// What follows the six standard bytes of a diagnosis, and the ExtDiag bit.
struct Diagnosis {
  Buffer<56> data;
  bool extended = false;

  bool operator==(const Diagnosis&) const = default;
};

/// Why a parameter or configuration telegram is refused: what is wrong, and what was expected.
struct Rejected : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// "C1 0F 0F 01"
inline std::string to_hex(ConstByteSpan bytes, std::string_view prefix = "",
                          std::string_view separator = " ") {
  std::string text;
  for (const std::uint8_t byte : bytes) {
    text.append(text.empty() ? "" : separator).append(prefix);
    text += base::hex_digits(byte);
  }
  return text;
}

/// "0x1745"
inline std::string hex_word(unsigned word) { return "0x" + base::hex_digits(word, 4); }

}  // namespace asigw::profibus

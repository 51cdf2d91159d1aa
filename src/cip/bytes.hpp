#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

#include "mailbox/host_layout.hpp"

namespace asigw::cip {

using mailbox::ByteSpan;
using mailbox::ConstByteSpan;

/// Takes little-endian values from the front of some bytes. Beyond their end it gives zeros, and
/// is no longer `ok`.
class Reader {
 public:
  explicit Reader(ConstByteSpan bytes) : rest_(bytes) {}

  ConstByteSpan bytes(std::size_t count) {
    ok_ = ok_ && count <= rest_.size();
    const ConstByteSpan taken = rest_.first(ok_ ? count : 0);
    rest_ = rest_.subspan(ok_ ? count : rest_.size());
    return taken;
  }
  std::uint64_t number(std::size_t size) {
    std::uint64_t value = 0;
    unsigned shift = 0;
    for (const std::uint64_t byte : bytes(size)) {
      value |= byte << shift;
      shift += 8;
    }
    return value;
  }
  std::uint8_t u8() { return static_cast<std::uint8_t>(number(1)); }
  std::uint16_t u16() { return static_cast<std::uint16_t>(number(2)); }
  std::uint32_t u32() { return static_cast<std::uint32_t>(number(4)); }

  ConstByteSpan rest() const { return rest_; }
  bool ok() const { return ok_; }
  /// Every byte has been taken, and no more.
  bool used_up() const { return ok_ && rest_.empty(); }

 private:
  ConstByteSpan rest_;
  bool ok_ = true;
};

/// Appends little-endian values to a space. What does not fit is dropped, and it is no longer `ok`.
class Writer {
 public:
  explicit Writer(ByteSpan space) : space_(space) {}

  /// Appends zeros, and gives them to be filled in: none if they do not fit.
  ByteSpan zeros(std::size_t count) {
    ok_ = ok_ && count <= room();
    const ByteSpan added = space_.subspan(size_, ok_ ? count : 0);
    std::ranges::fill(added, 0);
    size_ += added.size();
    return added;
  }
  Writer& number(std::uint64_t value, std::size_t size) {
    for (std::uint8_t& byte : zeros(size)) {
      byte = static_cast<std::uint8_t>(value);
      value >>= 8;
    }
    return *this;
  }
  Writer& u8(std::uint64_t value) { return number(value, 1); }
  Writer& u16(std::uint64_t value) { return number(value, 2); }
  Writer& u32(std::uint64_t value) { return number(value, 4); }
  Writer& bytes(ConstByteSpan data) { return append(data); }
  Writer& text(std::string_view data) { return append(data); }
  /// After a length of one byte.
  Writer& short_string(std::string_view data) { return u8(data.size()).text(data); }

  ByteSpan written() const { return space_.first(size_); }
  std::size_t size() const { return size_; }
  std::size_t room() const { return space_.size() - size_; }
  bool ok() const { return ok_; }

 private:
  template <typename Range>
  Writer& append(const Range& data) {
    const ByteSpan added = zeros(data.size());
    std::copy_n(data.begin(), added.size(), added.begin());
    return *this;
  }

  ByteSpan space_;
  std::size_t size_ = 0;
  bool ok_ = true;
};

}  // namespace asigw::cip

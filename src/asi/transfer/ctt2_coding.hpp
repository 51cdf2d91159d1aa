#pragma once

#include <cstdint>
#include <optional>
#include <vector>

/// Combined transaction type 2: S-7.5.5, S-7.A.5 and S-B.A.5.
///
/// Published: a serial channel each way, the master's on D0 (clock) and D1 (data), the slave's on
/// D2 and D3; the message codes; the ID object.
///
/// PROVISIONAL, at wire level:
/// - The slave's data is on D2, and its clock on D3.
/// - A change of the clock carries the bit on the data line, highest bit of a byte first. A change
///   of the data line alone is a separator, which ends a message and also fills idle time.
/// - The slave gives one symbol for each that it gets. A parameter call makes it drop what it has
///   of a message.
/// - In each nibble of the ID object's I/O byte, inputs low, bits 2-0 are a `Size`, and bit 3 marks
///   the data as transparent.
namespace asigw::asi::ctt2 {

inline constexpr std::uint8_t cyclic_from_slave = 0x00;
inline constexpr std::uint8_t cyclic_to_slave = 0x01;
inline constexpr std::uint8_t read_request = 0x10;
/// An answer has its request's code plus one of these.
inline constexpr std::uint8_t answer_ok = 0x40;
inline constexpr std::uint8_t answer_failed = 0x80;

inline constexpr std::uint8_t id_object = 0;
inline constexpr std::uint8_t id_object_size = 5;
inline constexpr std::uint8_t transparent_inputs = 0x08;
inline constexpr std::uint8_t transparent_bits = 0x88;

/// The two lines of one direction.
struct Lines {
  bool clock = false;
  bool data = false;

  static Lines of_master(unsigned wire) { return {(wire & 1) != 0, (wire & 2) != 0}; }
  static Lines of_slave(unsigned wire) { return {(wire & 8) != 0, (wire & 4) != 0}; }
  unsigned as_master() const { return (clock ? 1 : 0) | (data ? 2 : 0); }
  unsigned as_slave() const { return (clock ? 8 : 0) | (data ? 4 : 0); }

  bool operator==(const Lines&) const = default;
};

using Message = std::vector<std::uint8_t>;
inline constexpr std::size_t max_message = 256;

/// How much cyclic data goes one way.
struct Size {
  unsigned code = 0;  ///< 0 nothing, 1 one byte, and from 2 on one word less than that

  /// One byte is the low byte of a channel.
  unsigned channels() const { return code < 2 ? code : code - 1; }

  void pack(const std::uint16_t* values, Message& message) const {
    for (unsigned channel = 0; channel < channels(); ++channel) {
      if (code != 1) {
        message.push_back(static_cast<std::uint8_t>(values[channel] >> 8));
      }
      message.push_back(static_cast<std::uint8_t>(values[channel]));
    }
  }
  /// A message of another length is ignored.
  void unpack(const Message& message, std::uint16_t* values) const {
    if (code == 1 && message.size() == 2) {
      values[0] = message[1];
    } else if (code > 1 && message.size() == 1 + 2 * channels()) {
      for (unsigned n = 0; n < channels(); ++n) {
        values[n] = static_cast<std::uint16_t>(message[1 + 2 * n] << 8 | message[2 + 2 * n]);
      }
    }
  }
};

/// The place in its byte of a message's bit `n`.
constexpr unsigned bit_mask(std::size_t n, bool low_bit_first) {
  return low_bit_first ? 1U << n % 8 : 0x80U >> n % 8;
}

class Sender {
 public:
  Sender(Lines start, bool low_bit_first) : lines_(start), low_bit_first_(low_bit_first) {
    message.reserve(max_message);
  }

  Lines lines() const { return lines_; }
  /// The last symbol was a separator, so `message` may be filled.
  bool between_messages() const { return separated_ && message.empty(); }

  void step() {
    separated_ = sent_ == 8 * message.size();
    if (separated_) {
      lines_.data = !lines_.data;
      message.clear();
      sent_ = 0;
    } else {
      lines_ = {!lines_.clock, (message[sent_ / 8] & bit_mask(sent_, low_bit_first_)) != 0};
      ++sent_;
    }
  }

  Message message;

 private:
  Lines lines_;
  bool low_bit_first_;
  std::size_t sent_ = 0;
  bool separated_ = false;
};

class Receiver {
 public:
  explicit Receiver(bool low_bit_first) : low_bit_first_(low_bit_first) {
    message_.reserve(max_message);
  }

  /// Whether these lines are a new symbol. The first that it sees are taken as they are.
  bool changed(Lines lines) const { return lines_ != lines; }
  /// Ignores everything up to the next separator.
  void drop() { intact_ = false; }

  /// Takes a new symbol. Gives the message that it ends, if any, which holds until the next call.
  const Message* take(Lines lines) {
    const std::optional<Lines> before = lines_;
    lines_ = lines;
    if (!before) {
      return nullptr;
    }
    if (lines.clock == before->clock) {
      const bool whole = intact_ && bits_ != 0 && bits_ % 8 == 0;
      intact_ = true;
      bits_ = 0;
      return whole ? &message_ : nullptr;
    }
    intact_ = intact_ && bits_ < 8 * max_message;
    if (intact_) {
      message_.resize(bits_ / 8 + 1);
      const unsigned mask = bit_mask(bits_, low_bit_first_);
      message_.back() =
          static_cast<std::uint8_t>((message_.back() & ~mask) | (lines.data ? mask : 0));
      ++bits_;
    }
    return nullptr;
  }

 private:
  bool low_bit_first_;
  std::optional<Lines> lines_;
  Message message_;
  std::size_t bits_ = 0;
  bool intact_ = false;
};

}  // namespace asigw::asi::ctt2

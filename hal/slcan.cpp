#include "hal/slcan.hpp"

#include <charconv>
#include <optional>
#include <stdexcept>

namespace asigw::hal {
namespace {

/// Longer than any line of the protocol.
constexpr std::size_t max_line = 40;
constexpr std::size_t max_frame_text = 22;

std::optional<unsigned> hex_field(std::string_view line, std::size_t first, std::size_t digits) {
  if (line.size() < first + digits) {
    return std::nullopt;
  }
  unsigned value = 0;
  const char* const last = line.data() + first + digits;
  return std::from_chars(line.data() + first, last, value, 16).ptr == last ? std::optional(value)
                                                                           : std::nullopt;
}

/// "t", the identifier, the size, the data, and perhaps four digits of a time stamp.
std::optional<CanFrame> parse_frame(std::string_view line) {
  const unsigned id = hex_field(line, 1, 3).value_or(0x800);
  const unsigned size = hex_field(line, 4, 1).value_or(9);
  const std::size_t end = 5 + 2 * size;
  if (id > 0x7FF || size > 8 || (line.size() != end && line.size() != end + 4)) {
    return std::nullopt;
  }
  CanFrame frame{static_cast<std::uint16_t>(id), static_cast<std::uint8_t>(size)};
  for (unsigned n = 0; n < size; ++n) {
    const auto byte = hex_field(line, 5 + 2 * n, 2);
    if (!byte) {
      return std::nullopt;
    }
    frame.data.at(n) = static_cast<std::uint8_t>(*byte);
  }
  return frame;
}

}  // namespace

Slcan::Slcan(const std::string& path, unsigned bit_rate, unsigned serial_baud)
    : port_(path, {.baud = serial_baud}), opening_(bit_rate) {
  line_.reserve(max_line);
  output_.reserve(queue_size * max_frame_text);
}

Slcan::~Slcan() {
  try {
    output_ += "C\r";
    write_out();
    port_.drain();
  } catch (const std::exception&) {
    // An adapter that has gone is off the bus already.
  }
}

bool Slcan::receive(CanListener& listener) {
  std::array<std::uint8_t, 1024> buffer;
  const std::size_t count = port_.read(buffer);
  for (const std::uint8_t letter : std::span(buffer).first(count)) {
    if (letter == '\r' || letter == '\n' || letter == '\a') {
      take_line(static_cast<char>(letter), listener);
      line_.clear();
    } else if (line_.size() < max_line) {
      line_ += static_cast<char>(letter);
    }
  }
  return count < buffer.size();
}

void Slcan::take_line(char end, CanListener& listener) {
  using Sign = SlcanOpening::Sign;
  if (line_.starts_with('t')) {
    const auto frame = parse_frame(line_);
    if (frame) {
      opening_.hear(Sign::traffic);
    }
    frame ? listener.take_frame(*frame) : listener.frames_lost();
  } else if (line_.starts_with("sb") && line_.size() == 8) {
    // The state report that Linux's own slcan driver understands, with two error counters.
    listener.bus_off();
  } else if (line_ == "z") {
    opening_.hear(Sign::traffic);
  } else if (line_.empty() && end == '\r') {
    opening_.hear(Sign::accepted);
  }
  if (end == '\a') {
    opening_.hear(Sign::refused);
  }
}

CanLink::Status Slcan::tend(asi::Time now) {
  // What a port that takes nothing misses is repeated later.
  if (const std::string_view commands = opening_.run(now);
      output_.size() + commands.size() <= output_.capacity()) {
    output_ += commands;
  }
  return opening_.status();
}

std::size_t Slcan::transmit(std::span<const CanFrame> frames) {
  write_out();
  if (holds_back()) {
    return 0;
  }
  const auto digits = [&](unsigned value, int count) {
    while (count-- > 0) {
      output_ += "0123456789ABCDEF"[value >> 4 * count & 0xF];
    }
  };
  for (const CanFrame& frame : frames) {
    output_ += 't';
    digits(frame.id, 3);
    digits(frame.size, 1);
    for (const std::uint8_t byte : frame.bytes()) {
      digits(byte, 2);
    }
    output_ += '\r';
  }
  write_out();
  return frames.size();
}

void Slcan::write_out() {
  if (!output_.empty()) {
    output_.erase(
        0, port_.write({reinterpret_cast<const std::uint8_t*>(output_.data()), output_.size()}));
  }
}

}  // namespace asigw::hal

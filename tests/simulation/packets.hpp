#pragma once

#include <optional>

#include "simulation/network.hpp"

// Packets as the manuals have them.
namespace asigw::simulation {

inline Bytes operator+(Bytes front, const Bytes& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

/// The low byte of each.
inline Bytes octets(std::initializer_list<std::uint64_t> values) {
  Bytes bytes;
  for (const std::uint64_t value : values) {
    bytes.push_back(static_cast<std::uint8_t>(value));
  }
  return bytes;
}
inline Bytes be16(std::size_t value) { return octets({value >> 8, value}); }
inline Bytes le16(std::uint64_t value) { return octets({value, value >> 8}); }
inline Bytes le32(std::uint64_t value) { return le16(value) + le16(value >> 16); }
inline unsigned le32_at(const Bytes& bytes, std::size_t at) {
  return bytes.at(at) | bytes.at(at + 1) << 8U | bytes.at(at + 2) << 16U |
         unsigned{bytes.at(at + 3)} << 24U;
}

/// Two slaves to a byte, the even one high. F0, in slave 0's place, is the offline flag.
inline Bytes digital_image(const Scan& scan, std::size_t size) {
  Bytes bytes(size);
  for (std::size_t n = 0; n < std::min<std::size_t>(size, 32); ++n) {
    bytes[n] = static_cast<std::uint8_t>(scan.outputs[2 * n] << 4 | scan.outputs[2 * n + 1]);
  }
  bytes[0] |= scan.stop_bit ? 0x10 : 0;
  return bytes;
}

inline Bytes encapsulated(unsigned command, unsigned session, const Bytes& data) {
  return le16(command) + le16(data.size()) + le32(session) + Bytes(16) + data;
}
inline Bytes register_session() { return encapsulated(0x65, 0, {1, 0, 0, 0}); }
inline Bytes unconnected(unsigned session, const Bytes& request) {
  return encapsulated(0x6F, session,
                      Bytes(6) + Bytes{2, 0, 0, 0, 0, 0, 0xB2, 0} + le16(request.size()) + request);
}

/// Takes the next whole answer off a stream.
inline std::optional<Bytes> next_answer(Stream& stream) {
  Bytes& bytes = stream.answers;
  if (bytes.empty()) {
    return std::nullopt;
  }
  const std::size_t size = stream.fieldbus == Fieldbus::modbus ? 6 + bytes.at(5) : 24 + bytes.at(2);
  Bytes answer(bytes.begin(), bytes.begin() + size);
  bytes.erase(bytes.begin(), bytes.begin() + size);
  return answer;
}

}  // namespace asigw::simulation

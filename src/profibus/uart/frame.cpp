#include "profibus/uart/frame.hpp"

#include <numeric>

namespace asigw::profibus {
namespace {

constexpr std::uint8_t sd1 = 0x10;
constexpr std::uint8_t sd2 = 0x68;
constexpr std::uint8_t sd3 = 0xA2;
constexpr std::uint8_t sd4 = 0xDC;
constexpr std::uint8_t short_acknowledgement = 0xE5;
constexpr std::uint8_t end_delimiter = 0x16;
constexpr std::uint8_t extension_bit = 0x80;
constexpr std::uint8_t request_bit = 0x40;

std::uint8_t checksum(ConstByteSpan body) {
  return base::low_byte(std::accumulate(body.begin(), body.end(), 0U));
}

struct Scan {
  enum : std::uint8_t { frame, need_more, error } result;
  std::size_t size = 0;
  ConstByteSpan body;  ///< from the destination to the data; empty in a token or acknowledgement
};

Scan scan_frame(ConstByteSpan bytes) {
  std::size_t head = 1;
  std::size_t length = 0;
  switch (bytes[0]) {
    case short_acknowledgement: return {Scan::frame, 1};
    case sd4: return {bytes.size() < 3 ? Scan::need_more : Scan::frame, 3};
    case sd1: length = 3; break;
    case sd3: length = 11; break;
    case sd2:
      if (bytes.size() < 4) {
        return {Scan::need_more};
      }
      if (bytes[1] != bytes[2] || bytes[3] != sd2 || bytes[1] < 3 || bytes[1] > 249) {
        return {Scan::error};
      }
      head = 4;
      length = bytes[1];
      break;
    default: return {Scan::error};
  }
  if (bytes.size() < head + length + 2) {
    return {Scan::need_more};
  }
  const ConstByteSpan body = bytes.subspan(head, length);
  const bool good =
      bytes[head + length] == checksum(body) && bytes[head + length + 1] == end_delimiter;
  return {good ? Scan::frame : Scan::error, head + length + 2, body};
}

/// Gives nothing if a SAP is missing or has a segment address.
std::optional<Request> decode_request(ConstByteSpan body) {
  Request request{.destination = base::low_byte(body[0] & ~extension_bit),
                  .source = base::low_byte(body[1] & ~extension_bit),
                  .control = body[2],
                  .data = body.subspan(3)};
  for (const auto& [address, sap] : {std::pair(body[0], &request.dsap), {body[1], &request.ssap}}) {
    if ((address & extension_bit) != 0) {
      if (request.data.empty() || request.data[0] > 63) {
        return std::nullopt;
      }
      *sap = request.data[0];
      request.data = request.data.subspan(1);
    }
  }
  if (request.data.size() > max_payload || request.source == broadcast_address) {
    return std::nullopt;
  }
  return request;
}

}  // namespace

void encode_answer(const Request& request, Reply reply, ConstByteSpan data, FrameBytes& frame) {
  frame.clear();
  if (data.empty() && reply == Reply::data_low) {
    frame.push(short_acknowledgement);
    return;
  }
  const bool to_sap = !data.empty() && request.ssap != Request::default_sap;
  const bool from_sap = !data.empty() && request.dsap != Request::default_sap;
  if (data.empty()) {
    frame.push(sd1);
  } else {
    const auto length = static_cast<std::uint8_t>(3 + to_sap + from_sap + data.size());
    frame.append(std::array{sd2, length, length, sd2});
  }
  const std::size_t head = frame.size();
  frame.push(request.source | (to_sap ? extension_bit : 0U));
  frame.push(request.destination | (from_sap ? extension_bit : 0U));
  frame.push(static_cast<unsigned>(reply));
  if (to_sap) {
    frame.push(request.ssap);
  }
  if (from_sap) {
    frame.push(request.dsap);
  }
  frame.append(data);
  frame.push(checksum(frame.view().subspan(head)));
  frame.push(end_delimiter);
}

void Receiver::add(ConstByteSpan bytes, Time now) {
  if (now - std::exchange(last_byte_, now) > gap_) {
    if (!drained()) {
      lose_step();
    }
    start_ = buffer_.size();
    hunting_ = false;
  }
  const ByteSpan all = buffer_.span();
  std::shift_left(all.begin(), all.end(), static_cast<std::ptrdiff_t>(start_));
  buffer_.truncate(all.size() - std::exchange(start_, 0));
  buffer_.append(bytes);
}

std::optional<Request> Receiver::next() {
  while (!drained()) {
    const ConstByteSpan rest = buffer_.view().subspan(start_);
    const Scan scan = scan_frame(rest);
    if (scan.result == Scan::need_more) {
      break;
    }
    if (scan.result == Scan::error ||
        (hunting_ && (scan.body.empty() || scan.size != rest.size()))) {
      lose_step();
      ++start_;
      continue;
    }
    // A token has no checksum, and noise that looks like one must not swallow a frame's start.
    if (rest[0] == sd4 && rest.size() > 3 && scan_frame(rest.subspan(3)).result == Scan::error) {
      lose_step();
      ++start_;
      continue;
    }
    hunting_ = false;
    start_ += scan.size;
    if (!scan.body.empty() && (scan.body[2] & request_bit) != 0) {
      if (auto request = decode_request(scan.body)) {
        return request;
      }
      ++errors_;
    }
  }
  return std::nullopt;
}

void Receiver::lose_step() { errors_ += std::exchange(hunting_, true) ? 0 : 1; }

}  // namespace asigw::profibus

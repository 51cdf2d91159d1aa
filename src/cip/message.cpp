#include "cip/message.hpp"

#include "cip/path.hpp"

namespace asigw::cip {
namespace {

constexpr std::uint32_t router_class = 0x02;
constexpr std::uint32_t connection_manager_class = 0x06;
constexpr std::size_t answer_header = 4;

bool is_for(const Request& request, std::uint8_t code, std::uint32_t class_id) {
  return request.service == code && request.class_id == class_id && request.instance == 1;
}

ConstByteSpan embedded_message(ConstByteSpan data) {
  Reader in(data);
  in.u16();  // the time-out, which matters only on a route
  const ConstByteSpan message = in.bytes(in.u16());
  // Some clients end it here when there is no route.
  const bool bare = in.ok() && in.rest().size() <= message.size() % 2;
  in.bytes(message.size() % 2);
  const ConstByteSpan route = in.bytes(2U * (in.u16() & 0xFFU));
  if (!(bare || in.used_up()) || message.empty()) {
    throw Refusal{Status::connection_failure,
                  "the lengths in its Unconnected_Send do not add up to its size",
                  {0x0205}};
  }
  if (!without_own_slot(route).empty()) {
    throw no_such_port();
  }
  return message;
}

std::vector<ConstByteSpan> split_packet(ConstByteSpan data) {
  Reader in(data);
  const std::size_t count = in.u16();
  const std::size_t table_size = 2 + 2 * count;
  std::vector<ConstByteSpan> parts;
  std::size_t begin = in.u16();
  for (std::size_t n = 0; n < count; ++n) {
    const std::size_t end = n + 1 < count ? in.u16() : data.size();
    if (begin < table_size || end <= begin || end > data.size()) {
      break;
    }
    parts.push_back(data.subspan(begin, end - begin));
    begin = end;
  }
  if (count == 0 || parts.size() != count) {
    throw Refusal{Status::bad_parameter,
                  "the offsets in its Multiple_Service_Packet do not rise within its data"};
  }
  return parts;
}

}  // namespace

MessageServer::MessageServer(Device& device, Origin& origin, std::function<void()> wake)
    : device_(device),
      origin_(origin),
      exchange_(device, std::move(wake)),
      answer_(max_size),
      scratch_(max_size) {}

Request MessageServer::parse(ConstByteSpan message) const {
  Reader in(message);
  const std::uint8_t code = in.u8();
  const ConstByteSpan path_bytes = in.bytes(2U * in.u8());
  if (!in.ok()) {
    throw Refusal{Status::bad_path_size, "its path is longer than the request"};
  }
  const auto path = Path::parse(path_bytes);
  if (!path || path->routed || path->point_count > 1 || !path->configuration.empty()) {
    throw Refusal{Status::bad_path,
                  "its path is not a class, an instance and an attribute; the gateway has no tags"};
  }
  if (path->key) {
    path->key->check(device_.options.identity, Status::key_failure);
  }
  return {code, path->class_id, path->points[0], path->attribute, in.rest()};
}

void MessageServer::start(ConstByteSpan request, std::size_t room) {
  request_.assign(request.begin(), request.end());
  out_ = Writer(std::span(answer_).first(std::min(room, max_size)));
  parts_.assign(1, request_);
  done_ = 0;
  begun_ = packet_ = false;
  data_ = Writer({});
  try {
    Request parsed = parse(parts_[0]);
    if (is_for(parsed, service::unconnected_send, connection_manager_class)) {
      // A routing error has the size of the remaining path, and a pad.
      data_ = Writer(scratch_);
      data_.u16(0);
      parts_[0] = embedded_message(parsed.data);
      data_ = Writer({});
      parsed = parse(parts_[0]);
    }
    if (is_for(parsed, service::multiple_service_packet, router_class)) {
      open_packet(parsed.data);
    }
  } catch (Refusal& refusal) {
    exchange_.refuse(origin_, std::move(refusal));
    begun_ = true;
  }
}

void MessageServer::open_packet(ConstByteSpan data) {
  std::vector<ConstByteSpan> parts = split_packet(data);
  const std::size_t count = parts.size();
  const std::size_t table_size = 2 + 2 * count;
  if (answer_header + table_size + count * min_room > out_.room()) {
    throw Refusal{Status::reply_too_large,
                  "its Multiple_Service_Packet has too many parts; send fewer at a time"};
  }
  parts_ = std::move(parts);
  packet_ = true;
  out_.u8(service::multiple_service_packet | service::reply).zeros(answer_header - 1);
  out_.u16(count).zeros(2 * count);
}

bool MessageServer::advance() {
  for (; done_ < parts_.size(); ++done_) {
    if (!std::exchange(begun_, true)) {
      run_part(parts_[done_]);
    }
    if (exchange_.waiting()) {
      foresee_parts(std::span(parts_).subspan(done_ + 1), origin_.arrival);
      return false;
    }
    append_result();
    begun_ = false;
  }
  return true;
}

void MessageServer::foresee(ConstByteSpan request, gateway::Arrival arrival) {
  try {
    if (const Request outer = parse(request);
        is_for(outer, service::unconnected_send, connection_manager_class)) {
      request = embedded_message(outer.data);
    }
    const Request parsed = parse(request);
    foresee_parts(is_for(parsed, service::multiple_service_packet, router_class)
                      ? split_packet(parsed.data)
                      : std::vector{request},
                  arrival);
  } catch (const Refusal&) {
    // It is refused, and logged, in its turn.
  }
}

void MessageServer::foresee_parts(std::span<const ConstByteSpan> parts, gateway::Arrival arrival) {
  for (const ConstByteSpan part : parts) {
    try {
      exchange_.foresee(origin_, parse(part), arrival);
    } catch (const Refusal&) {
      // Likewise.
    }
  }
}

void MessageServer::run_part(ConstByteSpan message) {
  // Each later part keeps enough room for its refusal.
  const std::size_t reserved = (parts_.size() - done_ - 1) * min_room + answer_header;
  data_ = Writer(std::span(scratch_).first(out_.room() - reserved));
  try {
    exchange_.run(origin_, parse(message), data_);
  } catch (Refusal& refusal) {
    exchange_.refuse(origin_, std::move(refusal));
  }
}

void MessageServer::append_result() {
  const Refusal& result = exchange_.result();
  if (packet_) {
    Writer(out_.written().subspan(answer_header + 2 + 2 * done_)).u16(out_.size() - answer_header);
    if (result.status != Status::ok) {
      out_.written()[2] = static_cast<std::uint8_t>(Status::embedded_service_error);
    }
  }
  const std::size_t limit = out_.room() - (parts_.size() - done_ - 1) * min_room;
  const bool fits = answer_header + 2 * result.extended.size() + data_.size() <= limit;
  out_.u16(parts_[done_].front() | service::reply);
  out_.u8(static_cast<unsigned>(result.status)).u8(result.extended.size());
  for (const std::uint16_t word : result.extended) {
    out_.u16(word);
  }
  // Only the data that goes with an extended status can be too long here.
  out_.bytes(data_.written().first(fits ? data_.size() : 0));
}

}  // namespace asigw::cip

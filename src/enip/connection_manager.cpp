// The Connection Manager object. Unconnected_Send is unwrapped before it gets here.
#include "enip/adapter.hpp"

namespace asigw::enip {
namespace {

using cip::Call;
using cip::Refusal;
using cip::Status;

/// Indexes of Adapter::connection_counters.
enum Counter : std::uint8_t {
  opens,
  open_format_rejects,
  open_resource_rejects,
  open_other_rejects,
  closes,
  close_format_rejects,
  close_other_rejects,
};

Origin& origin_of(const Call& call) { return static_cast<Origin&>(call.origin); }

template <typename List>
auto* find_triad(List& connections, const Triad& triad) {
  const auto found =
      std::ranges::find_if(connections, [&](const auto& each) { return each.triad == triad; });
  return found == connections.end() ? nullptr : &*found;
}

/// Both give the ID of the requests, and that of the answers.
std::pair<std::uint32_t, std::uint32_t> open_class_3(const Call& call, const ForwardOpen& request) {
  auto& adapter = call.as<Adapter>();
  request.check_class_3(adapter);
  if (adapter.message_connections.size() >= Adapter::max_message_connections) {
    refuse_connection(0x0113, "all 64 class 3 connections are in use; send it unconnected");
  }
  const MessageConnection& connection = adapter.message_connections.emplace_back(MessageConnection{
      .triad = request.triad,
      .session = origin_of(call).session,
      .peer = origin_of(call).peer,
      .request_id = adapter.new_id(),
      .answer_id = request.to_originator.id,
      .request_size = request.to_target.size,
      .answer_size = request.to_originator.size,
      .timeout = request.timeout(),
      .deadline = adapter.gateway.now() + std::max(request.timeout(), first_packet_time)});
  return {connection.request_id, connection.answer_id};
}

std::pair<std::uint32_t, std::uint32_t> open_class_1(const Call& call, const ForwardOpen& request) {
  auto& adapter = call.as<Adapter>();
  Origin& origin = origin_of(call);
  const IoPlan plan = request.check_class_1(adapter);
  if (plan.role == Role::owner) {
    call.need_write_access();
  }
  const auto dscp = adapter.stored(dscp_settings.at(3 - request.to_originator.priority));
  IoConnections::Addresses addresses{
      origin.host, {origin.local, origin.peer, origin.input_port, static_cast<std::uint8_t>(dscp)}};
  if (request.to_originator.type == Direction::Type::multicast) {
    addresses.first_group = adapter.first_group(origin.local);
    addresses.groups = adapter.stored(groups_setting);
    addresses.group_ttl = static_cast<std::uint8_t>(adapter.stored(ttl_setting));
    if (addresses.group_ttl == 1 &&
        ((origin.peer ^ origin.local) & adapter.interface(origin.local).mask) != 0) {
      refuse_connection(0x0813,
                        "it is on another subnet, which multicast with a TTL of 1 cannot reach; "
                        "use unicast");
    }
  }
  const IoConnection& connection = adapter.io.open(request, plan, addresses, adapter.new_id());
  origin.opened_io = true;
  origin.opened_outputs = origin.opened_outputs || plan.role == Role::owner;
  origin.group = connection.producer->multicast ? connection.producer->route.remote : 0;
  return {connection.id, connection.producer->id};
}

template <bool large>
void forward_open(const Call& call) {
  constexpr std::size_t answer_size = 26;
  auto& adapter = call.as<Adapter>();
  ++adapter.connection_counters[opens];
  try {
    const ForwardOpen request = ForwardOpen::parse(call.data, large);
    if (call.out.room() < answer_size) {
      throw Refusal{Status::reply_too_large, "its answer would not fit; send it by itself"};
    }
    if (find_triad(adapter.io.all(), request.triad) != nullptr ||
        find_triad(adapter.message_connections, request.triad) != nullptr) {
      refuse_connection(0x0100, "that connection is open already; close it, or let it time out");
    }
    const auto ids = (request.is_class_3() ? open_class_3 : open_class_1)(call, request);
    request.triad.write(call.out.u32(ids.first).u32(ids.second));
    call.out.u32(request.to_target.rpi.count()).u32(request.to_originator.rpi.count()).u16(0);
  } catch (const Refusal& refusal) {
    const bool malformed = refusal.extended.empty();
    ++adapter.connection_counters.at(malformed                       ? open_format_rejects
                                     : refusal.extended[0] == 0x0113 ? open_resource_rejects
                                                                     : open_other_rejects);
    cip::Reader in(call.data);
    in.bytes(10);
    Triad::read(in).write(call.out);
    call.out.u16(0);
    throw;
  }
}

void close_connection(const Call& call, const Triad& triad) {
  auto& adapter = call.as<Adapter>();
  const IoConnection* const io = find_triad(adapter.io.all(), triad);
  const MessageConnection* const messages = find_triad(adapter.message_connections, triad);
  if (io == nullptr && messages == nullptr) {
    refuse_connection(0x0107, "no such connection is open; it may have timed out");
  }
  if (const Ipv4 peer = io != nullptr ? io->peer : messages->peer; peer != origin_of(call).peer) {
    throw Refusal{Status::privilege_violation,
                  "only " + dotted(peer) + ", which opened that connection, may close it"};
  }
  if (io != nullptr) {
    adapter.io.close(*io, "closed its I/O connection");
  } else {
    adapter.message_connections.remove_if([&](const auto& each) { return each.triad == triad; });
  }
}

/// The triad alone decides, because some originators send a wrong path.
void forward_close(const Call& call) {
  auto& counters = call.as<Adapter>().connection_counters;
  ++counters[closes];
  cip::Reader in(call.data);
  in.u16();
  const Triad triad = Triad::read(in);
  triad.write(call.out);
  call.out.u16(0);
  try {
    if (!in.ok()) {
      cip::sized(call.data, 12);
    }
    close_connection(call, triad);
  } catch (const Refusal&) {
    ++counters.at(in.ok() ? close_other_rejects : close_format_rejects);
    throw;
  }
}

constexpr std::array manager_attributes = {
    cip::Attribute{
        .first = 1,
        .get = [](const Call& c) { c.out.u16(c.as<Adapter>().connection_counters.at(c.index)); },
        .count = 7},
    cip::Attribute{8,
                   [](const Call& c) {
                     c.out.u16(c.as<Adapter>().io.timeouts() + c.as<Adapter>().message_timeouts);
                   }},
};
constexpr std::array manager_services = {
    cip::Service{0x4E, forward_close},
    cip::Service{0x54, forward_open<false>},
    cip::Service{0x5B, forward_open<true>},
};
constexpr cip::Object manager{0x06, 1, cip::one_instance, manager_attributes, manager_services};

}  // namespace

const cip::Object& connection_manager() { return manager; }

}  // namespace asigw::enip

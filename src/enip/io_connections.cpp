#include "enip/io_connections.hpp"

#include "enip/options.hpp"

namespace asigw::enip {
namespace {

using namespace std::chrono_literals;

constexpr asi::Time look_interval = 1ms;
constexpr asi::Time drop_log_interval = 10s;
constexpr std::string_view timed_out = "fell silent, and its I/O connection timed out";
constexpr std::size_t io_header_size = 20;
constexpr std::array<std::string_view, 3> role_names = {"exclusive-owner", "input-only",
                                                        "listen-only"};

std::string name_of(const IoConnection& connection) {
  const IoPlan& plan = connection.plan;
  return std::string(role_names.at(static_cast<std::size_t>(plan.role))) + " connection to input " +
         std::to_string(plan.inputs->instance) +
         (plan.outputs != nullptr ? " and output " + std::to_string(plan.outputs->instance) : "");
}

}  // namespace

bool IoConnections::is_served(const cip::Assembly* inputs) const {
  return std::ranges::any_of(connections_, [&](const IoConnection& each) {
    return each.plan.inputs == inputs && each.plan.role != Role::listen_only;
  });
}

void IoConnections::check_company(const IoPlan& plan) const {
  for (const IoConnection& other : connections_) {
    if (plan.outputs != nullptr && other.link && other.link->assembly().overlaps(*plan.outputs)) {
      refuse_connection(0x0106, other.host->id.to_string() + " has an " + name_of(other) +
                                    "; close it, or connect input-only with output instance 198");
    }
  }
  if (plan.role == Role::listen_only && !is_served(plan.inputs)) {
    refuse_connection(0x0119, "nobody else has input " + std::to_string(plan.inputs->instance) +
                                  " open; connect input-only, with output instance 198");
  }
  if (connections_.size() >= capacity) {
    refuse_connection(0x0113, "all 32 I/O connections are in use; close one");
  }
}

Producer* IoConnections::shared_producer(const ForwardOpen& request, const IoPlan& plan,
                                         Ipv4 local) {
  const auto found = std::ranges::find_if(producers_, [&](const Producer& each) {
    return each.multicast && each.plan.inputs == plan.inputs && each.route.local == local;
  });
  if (found == producers_.end()) {
    return nullptr;
  }
  if (found->rpi != request.to_originator.rpi) {
    refuse_connection(0x0801, "that input is already multicast every " +
                                  std::to_string(found->rpi.count()) +
                                  " us; choose the same RPI, or unicast");
  }
  if (found->plan.change_of_state != plan.change_of_state) {
    refuse_connection(0x011D,
                      "that input is already multicast with another trigger; choose the same, or "
                      "unicast");
  }
  return &*found;
}

Ipv4 IoConnections::free_group(const Addresses& addresses) const {
  for (Ipv4 group = addresses.first_group; group - addresses.first_group < addresses.groups;
       ++group) {
    if (std::ranges::none_of(producers_, [&](const auto& p) { return p.route.remote == group; })) {
      return group;
    }
  }
  refuse_connection(0x0113, "every multicast address is in use; choose unicast");
}

const IoConnection& IoConnections::open(const ForwardOpen& request, const IoPlan& plan,
                                        const Addresses& addresses, std::uint32_t id) {
  check_company(plan);
  const asi::Time now = device_.gateway.now();
  const bool multicast = request.to_originator.type == Direction::Type::multicast;
  Producer* producer =
      multicast ? shared_producer(request, plan, addresses.unicast.local) : nullptr;
  Producer fresh{
      plan, multicast, addresses.unicast, request.to_originator.id, request.to_originator.rpi, now};
  if (multicast && producer == nullptr) {
    fresh.id = id + 1;
    fresh.route.remote = free_group(addresses);
    fresh.route.remote_port = standard_io_port;
    fresh.route.ttl = addresses.group_ttl;
  }

  IoConnection& connection = connections_.emplace_back();
  try {
    if (plan.outputs != nullptr) {
      connection.link.emplace(device_, addresses.host, *plan.outputs, request.timeout(), timed_out)
          .await(now + first_packet_time);
      faulted_ = false;
    }
  } catch (const cip::Refusal& refusal) {
    connections_.pop_back();
    refuse_connection(0x0106, refusal.why);
  }
  connection.triad = request.triad;
  connection.plan = plan;
  connection.host = addresses.host;
  connection.peer = addresses.unicast.remote;
  connection.id = id;
  connection.timeout = request.timeout();
  connection.deadline = now + std::max(connection.timeout, first_packet_time);
  if (producer != nullptr && plan.change_of_state) {
    // A newcomer must not wait for a change to get its first data.
    producer->due = now;
  }
  connection.producer = producer != nullptr ? producer : &producers_.emplace_back(fresh);
  device_.gateway.report(store::Severity::info, "connection_opened",
                         connection.host->id.to_string() + " opened its " + name_of(connection) +
                             ", every " + std::to_string(connection.producer->rpi.count()) +
                             " us to " + dotted(connection.producer->route.remote));
  return connection;
}

void IoConnections::remove(const IoConnection& connection, std::string_view why) {
  const auto found =
      std::ranges::find_if(connections_, [&](const auto& each) { return &each == &connection; });
  device_.gateway.report(
      store::Severity::info, "connection_closed",
      found->host->id.to_string() + " " + std::string(why) + " (" + name_of(*found) + ")");
  if (std::optional<cip::OutputLink>& link = found->link; link) {
    link->ends_because(why);
  }
  connections_.erase(found);
  producers_.remove_if([&](const Producer& producer) {
    return std::ranges::count(connections_, &producer, &IoConnection::producer) == 0;
  });
}

void IoConnections::close(const IoConnection& connection, std::string_view why) {
  const cip::Assembly* const inputs = connection.plan.inputs;
  remove(connection, why);
  for (auto next = connections_.begin(); next != connections_.end();) {
    const IoConnection& other = *next++;
    if (other.plan.inputs == inputs && !is_served(inputs)) {
      remove(other, "has nobody left to listen with");
    }
  }
}

/// An owner learns of its time-out only by the silence of its stream, which others may share.
void IoConnections::time_out(const IoConnection& connection) {
  for (auto next = connections_.begin(); connection.link && next != connections_.end();) {
    const IoConnection& other = *next++;
    if (&other != &connection && other.producer == connection.producer) {
      remove(other, "must reconnect, because the owner of its multicast stream timed out");
    }
  }
  close(connection, timed_out);
}

void IoConnections::close_all(std::string_view why) {
  while (!connections_.empty()) {
    remove(connections_.front(), why);
  }
}

void IoConnections::drop(Ipv4 source, std::string_view why, asi::Time now) {
  if (now >= quiet_until_) {
    quiet_until_ = now + drop_log_interval;
    device_.warn("packet_dropped",
                 "dropped an I/O packet from " + dotted(source) + ": " + std::string(why));
  }
}

void IoConnections::receive(Ipv4 source, ConstByteSpan datagram, gateway::Arrival arrival) {
  const asi::Time now = arrival.earliest;
  cip::Reader in(datagram);
  const bool addressed = in.u16() == 2 && in.u16() == item::sequenced_address && in.u16() == 8;
  const std::uint32_t id = in.u32();
  const std::uint32_t sequence = in.u32();
  const bool has_data = in.u16() == item::connected_data;
  cip::Reader data(in.bytes(in.u16()));
  if (!addressed || !has_data || !in.used_up()) {
    return drop(source, "it is not a sequenced address and connected data", now);
  }
  const auto found = std::ranges::find(connections_, id, &IoConnection::id);
  if (found == connections_.end() || found->peer != source || found->deadline <= now) {
    return drop(source, "that address has no open connection with its ID", now);
  }
  std::optional<cip::OutputLink>& link = found->link;
  // The count tells new data from repeated data. Writing the same outputs again does no harm.
  const bool run = link && (data.number(6) >> 16 & 1) != 0;
  // An idle PLC may leave out its data. A heartbeat has none, and may lack the count and header.
  const std::size_t size = data.rest().size();
  if (link ? !data.ok() || (size != link->assembly().size && (run || size != 0)) : size > 6) {
    return drop(source, "its size is not that of its connection", now);
  }
  if (static_cast<std::int32_t>(sequence - found->sequence.value_or(sequence - 1)) <= 0) {
    return drop(source, "a later packet has overtaken it", now);
  }
  found->sequence = sequence;
  found->deadline = now + found->timeout;
  if (link) {
    run ? link->run(data.rest(), arrival) : link->idle(arrival);
  }
}

void IoConnections::run(asi::Time now) {
  for (;;) {
    const auto silent =
        std::ranges::find_if(connections_, [&](const auto& each) { return each.deadline <= now; });
    if (silent == connections_.end()) {
      break;
    }
    faulted_ = faulted_ || silent->link.has_value();
    ++timeouts_;
    time_out(*silent);
  }
  for (Producer& producer : producers_) {
    if (std::min(producer.due, producer.next_look) <= now) {
      produce(producer, now);
    }
  }
}

/// Those who watch an input see the answers that its owner gets.
cip::Host& IoConnections::mailbox_host(const Producer& producer) {
  const auto rank = [&](const IoConnection& each) {
    const bool own = each.producer == &producer;
    const bool owner = each.link.has_value() && each.plan.inputs == producer.plan.inputs;
    return (owner ? 2 : 0) + (own ? 1 : 0);
  };
  return *std::ranges::max_element(connections_, {}, rank)->host;
}

void IoConnections::produce(Producer& producer, asi::Time now) {
  std::array<std::uint8_t, io_header_size + cip::max_assembly_size> packet;
  cip::Writer data{std::span(packet).subspan(io_header_size)};
  device_.read_assembly(*producer.plan.inputs, mailbox_host(producer), cip::Way::connection, data);

  bool fresh = true;
  if (producer.plan.change_of_state) {
    fresh = !std::ranges::equal(data.written(), std::span(producer.sent).first(data.size()));
    if (!fresh && now < producer.due) {
      producer.next_look = now + look_interval;
      return;
    }
    std::ranges::copy(data.written(), producer.sent.begin());
    producer.next_look = now + std::max(producer.plan.inhibit, look_interval);
    producer.due = now + producer.rpi;
  } else {
    // On a fixed grid, so that a late packet does not delay the next. Missed ones are not made up.
    producer.due += producer.rpi * ((now - producer.due) / producer.rpi + 1);
  }
  if (fresh) {
    ++producer.count;
  }
  cip::Writer header(packet);
  header.u16(2).u16(item::sequenced_address).u16(8).u32(producer.id).u32(++producer.sequence);
  header.u16(item::connected_data).u16(2 + data.size()).u16(producer.count);
  send_(producer.route, std::span(packet).first(io_header_size + data.size()));
}

asi::Time IoConnections::next_deadline() const {
  asi::Time next = asi::never;
  for (const IoConnection& each : connections_) {
    next = std::min({next, each.deadline, each.producer->due, each.producer->next_look});
  }
  return next;
}

}  // namespace asigw::enip

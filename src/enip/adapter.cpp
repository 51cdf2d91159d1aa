#include "enip/adapter.hpp"

#include "enip/encapsulation.hpp"
#include "enip/session.hpp"

namespace asigw::enip {
namespace {

constexpr asi::Time housekeeping_interval = std::chrono::seconds(1);
constexpr std::size_t max_delayed_answers = 32;
constexpr Ipv4 first_cip_group = 0xEFC00100;  // 239.192.1.0

}  // namespace

Adapter::Adapter(gateway::Gateway& model, Options configured, Environment environment)
    : Device(model, configured.cip, network_objects()),
      network(std::move(configured)),
      io(*this, environment.send_io),
      last_id(environment.seed & ~1U),
      environment_(std::move(environment)),
      random_(environment_.seed) {}

std::uint16_t Adapter::status_word() const {
  constexpr unsigned owned = 0x0001;
  constexpr unsigned major_recoverable_fault = 0x0400;
  enum : unsigned { faulted = 0x20, unconnected = 0x30, running = 0x60, idle = 0x70 };

  unsigned state = io.all().empty() ? unconnected : idle;
  unsigned flags = gateway.store().failure().empty() ? 0 : major_recoverable_fault;
  for (const IoConnection& connection : io.all()) {
    if (connection.link) {
      flags |= owned;
      state = connection.link->running() ? running : state;
    }
  }
  return static_cast<std::uint16_t>(flags | (io.faulted() ? faulted : state));
}

void Adapter::restart() { disconnect_all("was cut off by a reset of the Identity object"); }

void Adapter::disconnect_all(std::string_view why) {
  io.close_all(why);
  message_connections.clear();
  hosts.end_all_leases(why);
}

void Adapter::receive_request(const Route& route, bool broadcast, ConstByteSpan datagram) {
  // Anything longer or with a status is another device's answer, or needs a session.
  const Header header = Header::read(datagram);
  if (datagram.size() != Header::size || header.length != 0 || header.status != 0 ||
      header.options != 0 || header.command == command::nop) {
    return;
  }
  std::array<std::uint8_t, 128> bytes;
  cip::Writer payload{std::span(bytes).subspan(Header::size)};
  const bool known = answer_list_command(*this, header.command, route.local, payload);
  if (!known && broadcast) {
    return;
  }
  header.write_answer(bytes, known ? Fault::none : Fault::bad_command, payload.size());
  const auto answer = std::span(bytes).first(Header::size + payload.size());
  Route back = route;
  back.dscp = explicit_dscp();
  if (!broadcast || header.command != command::list_identity) {
    environment_.send_answer(back, answer);
  } else if (delayed_.size() < max_delayed_answers) {
    // Every device on the network has heard this, and they must not all answer at once.
    const unsigned asked = header.context & 0xFFFF;
    const unsigned limit_ms = asked == 0 ? 2000 : std::max(asked, 500U);
    delayed_.push_back({gateway.now() + std::chrono::milliseconds(random_() % limit_ms),
                        back,
                        {answer.begin(), answer.end()}});
  }
}

void Adapter::run(asi::Time now) {
  io.run(now);
  std::erase_if(delayed_, [&](const DelayedAnswer& answer) {
    if (answer.due <= now) {
      environment_.send_answer(answer.route, answer.bytes);
    }
    return answer.due <= now;
  });
  if (!sessions.empty() && housekeeping_at_ <= now) {
    housekeeping_at_ = now + housekeeping_interval;
    keep_house(now);
  }
}

void Adapter::keep_house(asi::Time now) {
  message_connections.remove_if([&](const MessageConnection& connection) {
    if (connection.deadline <= now) {
      ++message_timeouts;
      gateway.report(
          store::Severity::info, "connection_closed",
          "a class 3 connection of EtherNet/IP host " + dotted(connection.peer) + " timed out");
    }
    return connection.deadline <= now;
  });
  const std::chrono::seconds limit(stored(inactivity_setting));
  for (Session* session : sessions) {
    if (limit.count() != 0 && !session->waiting() && session->last_request() + limit <= now) {
      session->time_out();
    }
  }
}

asi::Time Adapter::next_deadline() const {
  asi::Time next = std::min(io.next_deadline(), sessions.empty() ? asi::never : housekeeping_at_);
  for (const DelayedAnswer& answer : delayed_) {
    next = std::min(next, answer.due);
  }
  return next;
}

const Interface& Adapter::interface(Ipv4 local) {
  if (local != interface_address_ || interface_stale_at_ <= gateway.now()) {
    interface_ = environment_.probe(local);
    interface_address_ = local;
    interface_stale_at_ = gateway.now() + housekeeping_interval;
  }
  return interface_;
}

Ipv4 Adapter::first_group(Ipv4 local) {
  const Ipv4 chosen = stored(first_group_setting);
  return chosen != 0 ? chosen
                     : first_cip_group + 32 * (((local & ~interface(local).mask) - 1) & 0x3FF);
}

bool Adapter::in_use(std::uint32_t id) const {
  return std::ranges::any_of(sessions, [=](const Session* each) { return each->handle() == id; }) ||
         std::ranges::any_of(
             message_connections,
             [=](const MessageConnection& each) { return each.request_id == id; }) ||
         std::ranges::any_of(io.all(), [=](const IoConnection& each) {
           return each.id == id || (each.producer->multicast && each.producer->id == id + 1);
         });
}

std::uint32_t Adapter::new_id() {
  do {
    last_id += 2;
  } while (last_id == 0 || in_use(last_id));
  return last_id;
}

}  // namespace asigw::enip

#include "devicenet/node.hpp"
#include "base/bits.hpp"

namespace asigw::devicenet {
namespace {

using namespace std::chrono_literals;
using store::Severity;

constexpr std::uint8_t error_response = 0x94;
constexpr std::uint8_t heartbeat_message = 0xCD;
constexpr std::uint8_t no_additional_code = 0xFF;
constexpr std::uint16_t wrong_service_for_port = 3;
constexpr std::size_t check_size = 7;
/// Long enough for the answer that goes before a restart to leave.
constexpr asi::Time restart_delay = 50ms;

/// Runs a request's body. `out` gets the answer's body as it is if all goes well.
void run_body(cip::Exchange& exchange, Origin& origin, ConstByteSpan body, bool wide_instance,
              cip::Writer& out) {
  cip::Reader in(body);
  cip::Request request{in.u8(), in.u8(), wide_instance ? in.u16() : std::uint16_t{in.u8()}};
  if (request.service == cip::service::get_attribute_single ||
      request.service == cip::service::set_attribute_single) {
    request.attribute = in.u8();
  }
  request.data = in.rest();
  out.u8(request.service | cip::service::reply);
  if (in.ok()) {
    exchange.run(origin, request, out);
  } else {
    exchange.refuse(origin,
                    {cip::Status::not_enough_data, "it lacks its class, instance or attribute"});
  }
}

/// The body that goes out, which is in `space` and has `size` bytes unless it was refused.
ConstByteSpan answer_body(const cip::Refusal& result, cip::ByteSpan space, std::size_t size) {
  if (result.status == cip::Status::ok) {
    return space.first(size);
  }
  cip::Writer out(space);
  out.u8(error_response).u8(static_cast<unsigned>(result.status));
  return out.u8(result.extended.empty() ? no_additional_code : result.extended[0]).written();
}

bool is_request(ConstByteSpan body) { return !body.empty() && body[0] < cip::service::reply; }

}  // namespace

Node::Node(gateway::Gateway& model, Options configured, SendFrame send, std::function<void()> wake)
    : Device(model, configured.cip, node_objects()),
      network(std::move(configured)),
      send_(std::move(send)),
      channel_(send_,
               [this](std::string_view why) {
                 warn("message_dropped", "gave up a message of master " +
                                             std::to_string(connections.master()) + ": " +
                                             std::string(why));
               }),
      exchange_(*this, [this, wake = std::move(wake)] {
        if (connections.messages.established()) {
          connections.messages.heard(gateway.now());
        }
        answer_request();
        wake();
      }) {
  add_adjustables(*this);
}

unsigned Node::stored_rate_code() const {
  return network.driver == Options::Driver::slcan ? setting(stored::rate_code, network.rate_code, 2)
                                                  : network.rate_code;
}

void Node::link_up() {
  mac_id_ = setting(stored::mac_id, network.mac_id, mac_bits);
  rate_code_ = stored_rate_code();
  channel_.reset(id_of(Message::answer, mac_id_));
  io.start(mac_id_, bit_rates.at(rate_code_));
  phase_ = Phase::checking;
  checks_sent_ = 0;
  keep_house(gateway.now());
}

void Node::leave(Phase next, std::string_view why) {
  phase_ = next;
  restart_at_ = asi::never;
  tick_ = next == Phase::duplicate ? tick_ : asi::never;
  exchange_.abandon();
  channel_.reset(0);
  connections.remove_all(why);
  hosts.end_all_leases(why);
}

void Node::link_down(std::string_view why) {
  leave(phase_ == Phase::held_off ? phase_ : Phase::no_link, why);
}

void Node::doubt_link(bool doubted) {
  if (std::exchange(link_doubted_, doubted) && !doubted && phase_ == Phase::online) {
    report_online();
  }
}

void Node::check_again() {
  if (phase_ == Phase::online) {
    send_check(false);
  }
}

void Node::bus_off() {
  if (phase_ == Phase::no_link || phase_ == Phase::held_off) {
    return;
  }
  bus_offs = static_cast<std::uint8_t>(std::min(bus_offs + 1, 255));
  const bool rejoin = setting(stored::rejoin, 1, 1) != 0;
  gateway.report(
      Severity::error, "bus_off",
      std::string("DeviceNet is bus-off; check the rate, the cable and its termination") +
          (rejoin ? "" : ". Its BOI is 0, so it stays off until asigwd is restarted"));
  leave(rejoin ? Phase::no_link : Phase::held_off, "was cut off by bus-off");
}

void Node::restart() {
  for (Connection* const connection : {&connections.poll, &connections.unasked}) {
    connections.remove(*connection, "has restarted the node");
  }
  restart_at_ = gateway.now() + restart_delay;
}

std::uint16_t Node::status_word() const {
  constexpr unsigned owned = 0x0001;
  constexpr unsigned major_recoverable_fault = 0x0400;
  return (connections.choice() != 0 ? owned : 0) |
         (gateway.store().failure().empty() ? 0 : major_recoverable_fault);
}

void Node::take_frame(const CanFrame& frame, gateway::Arrival arrival) {
  const auto message = static_cast<Message>(frame.id & 7);
  if (frame.id != id_of(message, mac_id_) ||
      (phase_ != Phase::checking && phase_ != Phase::online)) {
    return;
  }
  if (message == Message::duplicate_check) {
    take_check(frame.bytes());
    return;
  }
  if (phase_ != Phase::online || restart_at_ != asi::never) {
    return;
  }
  gateway.refresh();
  // A frame that came after its connection's time was up revives nothing.
  connections.run(arrival.earliest);
  if (message == Message::poll) {
    io.take_poll(frame.bytes(), arrival);
  } else if (message == Message::acknowledge) {
    io.take_acknowledge(arrival);
  } else if (message == Message::unconnected_request) {
    take_unconnected(frame.bytes(), arrival);
  } else if (message == Message::request && frame.size != 0) {
    take_request(frame.bytes(), arrival);
  }
}

void Node::send_check(bool response) {
  send_(make_frame(id_of(Message::duplicate_check, mac_id_), [&](cip::Writer& out) {
    out.u8(response ? 0x80 : 0).u16(options.identity.vendor).u32(options.identity.serial);
  }));
}

void Node::take_check(ConstByteSpan data) {
  if (data.size() != check_size) {
    return;
  }
  cip::Reader in(data);
  if ((in.u8() & 0x80) == 0 && phase_ == Phase::online) {
    send_check(true);
    warn("duplicate_mac_id", "has turned away another node with MAC ID " + std::to_string(mac_id_));
    return;
  }
  const unsigned vendor = in.u16();
  gateway.report(Severity::error, "duplicate_mac_id",
                 "DeviceNet stays silent: another node (vendor " + std::to_string(vendor) +
                     ", serial 0x" + base::hex_digits(in.u32(), 8) + ") has MAC ID " +
                     std::to_string(mac_id_) + "; change one of them, and restart asigwd");
  leave(Phase::duplicate, "was cut off by a duplicate MAC ID");
}

void Node::take_unconnected(ConstByteSpan data, gateway::Arrival arrival) {
  if (data.empty() || (data[0] & 0x80) != 0 || !is_request(data.subspan(1))) {
    return;
  }
  const unsigned sender = data[0] & mac_bits;
  Origin origin{{hosts.find(std::to_string(sender)), arrival}, sender};
  cip::Exchange exchange(*this, nullptr);
  std::array<std::uint8_t, 7> body{};
  cip::Writer out(body);
  const bool had_messages = connections.messages.state != State::absent;
  if (data[1] == allocate_service || data[1] == release_service) {
    run_body(exchange, origin, data.subspan(1), false, out);
  } else {
    exchange.refuse(origin, {cip::Status::resource_unavailable,
                             "only Allocate and Release work without a connection",
                             {wrong_service_for_port}});
  }
  if (had_messages != (connections.messages.state != State::absent)) {
    exchange_.abandon();
    channel_.reset(id_of(Message::answer, mac_id_));
  }
  send_(make_frame(id_of(Message::answer, mac_id_), [&](cip::Writer& frame) {
    frame.u8(data[0]).bytes(answer_body(exchange.result(), body, out.size()));
  }));
}

void Node::take_request(ConstByteSpan frame, gateway::Arrival arrival) {
  const bool stray = connections.messages.state == State::absent;
  if (!std::exchange(stray_request_logged_, stray) && stray) {
    warn("message_dropped", "ignored a request of master " + std::to_string(frame[0] & mac_bits) +
                                ", which has to allocate an explicit connection first");
  }
  if (stray) {
    return;
  }
  const asi::Time now = gateway.now();
  connections.heard_request(now);
  const auto body = channel_.take(frame, now);
  if (!body) {
    return;
  }
  // A master that asks again has stopped waiting for its last answer.
  exchange_.abandon();
  if (is_request(*body)) {
    Origin origin{{connections.host(), arrival}, static_cast<unsigned>(frame[0] & mac_bits)};
    cip::Writer out(answer_);
    run_body(exchange_, origin, *body, wide_instances(), out);
    answer_size_ = out.size();
    if (exchange_.waiting()) {
      asi::Time& deadline = connections.messages.deadline;
      deadline = std::max(deadline, arrival.earliest + gateway::max_owed_time);
    } else {
      answer_request();
    }
  }
}

void Node::answer_request() {
  channel_.answer(answer_body(exchange_.result(), answer_, answer_size_), gateway.now());
}

void Node::run(asi::Time now) {
  if (restart_at_ <= now) {
    leave(Phase::no_link, "has restarted the node");
    if (rate_code_ == stored_rate_code()) {
      link_up();
    }
  }
  connections.run(now);
  io.run(now);
  channel_.run(now);
  if (tick_ <= now) {
    keep_house(now);
  }
}

void Node::report_online() {
  if (link_doubted_) {
    warn("can_link_silent",
         "has had no word from its adapter, which is still starting or never acknowledges; it is "
         "told to open until a frame comes, and a scanner is answered meanwhile");
    return;
  }
  const bool overridden = mac_id_ != network.mac_id || rate_code_ != network.rate_code;
  gateway.report(Severity::info, "listening",
                 "DeviceNet is online with MAC ID " + std::to_string(mac_id_) + " at " +
                     std::to_string(bit_rates.at(rate_code_) / 1000) + " kbit/s" +
                     (overridden ? ", as a host has stored in place of the configuration" : ""));
}

void Node::keep_house(asi::Time now) {
  tick_ = now + 1s;
  if (setting(stored::mac_id, network.mac_id, mac_bits) != mac_id_) {
    restart();
  } else if (phase_ == Phase::checking && checks_sent_++ < 2) {
    send_check(false);
  } else if (phase_ == Phase::checking) {
    phase_ = Phase::online;
    heartbeat_age_ = 0;
    report_online();
  } else if (const unsigned interval = setting(stored::heartbeat, 0, 255);
             phase_ == Phase::online && interval != 0 && ++heartbeat_age_ >= interval) {
    heartbeat_age_ = 0;
    send_(make_frame(id_of(Message::answer, mac_id_), [&](cip::Writer& out) {
      // The Identity instance and its state, no fault flags, and no consistency value.
      out.u8(mac_id_).u8(heartbeat_message).u16(1).u8(device_state()).zeros(3);
    }));
  }
}

asi::Time Node::next_deadline() const {
  return std::min({tick_, restart_at_, connections.next_deadline(), io.next_deadline(),
                   channel_.next_deadline()});
}

}  // namespace asigw::devicenet

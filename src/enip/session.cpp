#include "enip/session.hpp"
#include "base/bits.hpp"

namespace asigw::enip {
namespace {

/// The longest message, with its items and two socket addresses.
constexpr std::size_t max_payload = cip::MessageServer::max_size + 64;
constexpr std::size_t max_packet = Header::size + max_payload;
constexpr std::size_t max_unconnected_answer = 504;
constexpr std::size_t socket_address_size = 16;

/// What SendRRData and SendUnitData carry.
struct Items {
  std::uint32_t connection = 0;
  ConstByteSpan data;
  std::uint16_t input_port = standard_io_port;
};

std::optional<Items> read_items(bool connected, ConstByteSpan payload) {
  Items found;
  cip::Reader in(payload);
  bool valid = in.u32() == 0;
  in.u16();  // a time-out that CIP does not use
  const unsigned items = in.u16();
  valid = in.u16() == (connected ? item::connected_address : item::null_address) && valid;
  cip::Reader address(in.bytes(in.u16()));
  found.connection = connected ? address.u32() : 0;
  valid = in.u16() == (connected ? item::connected_data : item::unconnected_data) && valid;
  found.data = in.bytes(in.u16());

  for (unsigned n = 2; n < items && in.ok(); ++n) {
    const std::uint16_t type = in.u16();
    const ConstByteSpan content = in.bytes(in.u16());
    if (type == item::input_socket) {
      // Only the port counts. Inputs go to nobody but the host that asks for them.
      valid = valid && content.size() == socket_address_size && (content[2] | content[3]) != 0;
      found.input_port = valid ? base::word_of(content[2], content[3]) : 0;
    }
  }
  valid = valid && items >= 2 && in.used_up() && address.used_up() &&
          found.data.size() >= (connected ? 4 : 2);
  return valid ? std::optional(found) : std::nullopt;
}

}  // namespace

Session::Session(Adapter& adapter, const std::string& peer, const std::string& local,
                 std::function<void()> wake)
    : StreamSession(2 * max_packet),
      adapter_(adapter),
      wake_(std::move(wake)),
      messages_(adapter, origin_,
                [this] {
                  // The peer was waiting for us, not silent.
                  last_request_ = adapter_.gateway.now();
                  wake_();
                }),
      last_request_(adapter.gateway.now()) {
  origin_.host = adapter.hosts.find(peer);
  origin_.host->may_write = adapter.network.allow_write.allows(peer);
  origin_.peer = parse_ipv4(peer);
  origin_.local = parse_ipv4(local);
  adapter_.sessions.push_back(this);
}

Session::~Session() {
  std::erase(adapter_.sessions, this);
  adapter_.message_connections.remove_if(
      [&](const MessageConnection& each) { return each.session == origin_.session; });
  if (std::ranges::none_of(adapter_.sessions,
                           [&](const Session* other) { return other->host() == host(); })) {
    origin_.host->hang_up();
  }
}

void Session::hang_up() {
  origin_.connected = false;
  messages_.hang_up();
}

void Session::process() {
  std::size_t used = 0;
  while (!finished_ && !waiting() && output.space().size() >= max_packet) {
    // What comes next may undo what a later request has switched off.
    foreseen_ = 0;
    if (message_) {
      if (messages_.advance()) {
        finish_message(*message_);
        message_.reset();
      }
      continue;
    }
    const std::size_t skipped = std::min(to_skip_, input.data().size() - used);
    to_skip_ -= skipped;
    used += skipped;
    const ConstByteSpan rest = input.data().subspan(used);
    const Header header = Header::read(rest);
    const bool oversized = header.length > max_payload;
    if (rest.size() < Header::size + (oversized ? 0 : header.length)) {
      break;
    }
    last_request_ = adapter_.gateway.refresh();
    used += Header::size;
    origin_.arrival = input.arrival_of(used + (oversized ? 0 : header.length));
    to_skip_ = header.length;
    if (header.options != 0 || header.status != 0 || header.command == command::nop) {
      continue;
    }
    if (oversized) {
      refuse(header, Fault::bad_length, "keep a packet within 4160 bytes");
    } else {
      serve(header, rest.subspan(Header::size, header.length));
    }
  }
  input.consume(used);
  look_ahead();
}

void Session::look_ahead() {
  foreseen_ = std::max(foreseen_, to_skip_);
  while (!finished_ && origin_.session != 0 && foreseen_ + Header::size <= input.data().size()) {
    const ConstByteSpan rest = input.data().subspan(foreseen_);
    const Header header = Header::read(rest);
    if (rest.size() < Header::size + header.length) {
      return;
    }
    foreseen_ += Header::size + header.length;
    const bool connected = header.command == command::send_unit_data;
    const auto items = read_items(connected, rest.subspan(Header::size, header.length));
    if (items && header.session == origin_.session && header.options == 0 && header.status == 0 &&
        (connected ? find_connection(items->connection) != nullptr
                   : header.command == command::send_rr_data)) {
      messages_.foresee(items->data.subspan(connected ? 2 : 0), input.arrival_of(foreseen_));
    }
  }
}

void Session::serve(const Header& header, ConstByteSpan payload) {
  cip::Writer out = payload_space();
  const bool message =
      header.command == command::send_rr_data || header.command == command::send_unit_data;
  if (message && (origin_.session == 0 || header.session != origin_.session)) {
    refuse(header, Fault::bad_session, "use the handle that RegisterSession gave this connection");
  } else if (message) {
    take_message(header, payload);
  } else if (header.command == command::register_session) {
    register_session(header, payload);
  } else if (header.command == command::unregister_session) {
    finished_ = true;
  } else if (!answer_list_command(adapter_, header.command, origin_.local, out)) {
    refuse(header, Fault::bad_command, "EtherNet/IP has no such command");
  } else if (!payload.empty()) {
    refuse(header, Fault::bad_length, "a List command has no data");
  } else {
    answer(header, Fault::none, out.size());
  }
}

void Session::register_session(Header header, ConstByteSpan payload) {
  const std::size_t size = payload_space().u16(protocol_version).u16(0).size();
  if (payload.size() != size) {
    refuse(header, Fault::bad_length, "RegisterSession has 4 bytes of data");
  } else if (cip::Reader(payload).u32() != protocol_version) {
    refuse(header, Fault::bad_version, "ask for protocol version 1, without options", size);
  } else if (origin_.session != 0) {
    refuse(header, Fault::bad_command, "this connection has a session already", size);
  } else {
    header.session = origin_.session = adapter_.new_id();
    answer(header, Fault::none, size);
  }
}

void Session::take_message(const Header& header, ConstByteSpan payload) {
  const bool connected = header.command == command::send_unit_data;
  const std::optional<Items> items = read_items(connected, payload);
  if (!items) {
    refuse(header, Fault::bad_data, "its items are not an address and a request of their lengths");
    return;
  }
  origin_.input_port = items->input_port;
  origin_.opened_io = false;
  if (connected) {
    take_connected(header, items->connection, items->data);
  } else {
    message_ = {header};
    messages_.start(items->data, max_unconnected_answer);
  }
}

MessageConnection* Session::find_connection(std::uint32_t id) {
  auto& all = adapter_.message_connections;
  const auto found = std::ranges::find(all, id, &MessageConnection::request_id);
  return found != all.end() && found->session == origin_.session ? &*found : nullptr;
}

void Session::take_connected(const Header& header, std::uint32_t id, ConstByteSpan data) {
  MessageConnection* const connection = find_connection(id);
  if (connection == nullptr || connection->deadline <= last_request_) {
    refuse(header, Fault::bad_data, "this session has no such connection; open it again");
    return;
  }
  if (data.size() > connection->request_size) {
    refuse(header, Fault::bad_length, "the request is longer than its connection's size");
    return;
  }
  cip::Reader in(data);
  const Message message{header, id, connection->answer_id, in.u16()};
  if (connection->count == message.count) {
    connection->deadline = last_request_ + connection->timeout;
    answer_message(message, connection->answer);
    return;
  }
  // The originator cannot ask again before it has the answer, which may take a while.
  connection->deadline = asi::never;
  message_ = message;
  messages_.start(in.rest(), connection->answer_size - 2);
}

void Session::finish_message(const Message& message) {
  const ConstByteSpan data = messages_.answer();
  if (MessageConnection* const connection = find_connection(message.request_id)) {
    connection->count = message.count;
    connection->answer.assign(data.begin(), data.end());
    connection->deadline = adapter_.gateway.now() + connection->timeout;
  }
  answer_message(message, data);
}

void Session::answer_message(const Message& message, ConstByteSpan data) {
  cip::Writer out = payload_space();
  const bool multicast = origin_.opened_io && origin_.group != 0;
  out.u32(0).u16(0).u16(2 + (origin_.opened_io ? 1 : 0) + (multicast ? 1 : 0));
  if (message.request_id != 0) {
    out.u16(item::connected_address).u16(4).u32(message.answer_id);
    out.u16(item::connected_data).u16(2 + data.size()).u16(message.count);
  } else {
    out.u16(item::null_address).u16(0).u16(item::unconnected_data).u16(data.size());
  }
  out.bytes(data);
  if (origin_.opened_io) {
    write_socket_address(out.u16(item::output_socket).u16(socket_address_size), 0,
                         adapter_.network.io_port);
  }
  if (multicast) {
    write_socket_address(out.u16(item::input_socket).u16(socket_address_size), origin_.group,
                         standard_io_port);
  }
  answer(message.header, Fault::none, out.size());
}

void Session::answer(const Header& header, Fault fault, std::size_t payload) {
  header.write_answer(output.space(), fault, payload);
  output.commit(Header::size + payload);
}

void Session::refuse(const Header& header, Fault fault, const std::string& why,
                     std::size_t payload) {
  adapter_.gateway.report(store::Severity::warning, "malformed_request",
                          host().to_string() + " was refused command 0x" +
                              base::hex_digits(header.command) + " with 0x" +
                              base::hex_digits(static_cast<unsigned>(fault)) + ": " + why);
  answer(header, fault, payload);
}

void Session::time_out() {
  if (!std::exchange(finished_, true)) {
    adapter_.gateway.report(store::Severity::info, "session_timed_out",
                            "closed a silent TCP connection of " + host().to_string());
    output.consume(output.data().size());
    wake_();
  }
}

Session::Standing Session::standing() const {
  if (origin_.opened_outputs && !origin_.host->links.empty()) {
    return Standing::writes_outputs;
  }
  return adapter_.gateway.is_owner(host()) ? Standing::of_an_owner : Standing::reader;
}

}  // namespace asigw::enip

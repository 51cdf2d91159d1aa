// The Connection object: instance 1 is explicit, 2 polled, and 4 change of state or cyclic.
#include "cip/path.hpp"
#include "devicenet/node.hpp"

namespace asigw::devicenet {
namespace {

using cip::Attribute;
using cip::Call;
using cip::Refusal;
using cip::Status;

enum Action : std::uint8_t { stay_timed_out = 0, auto_delete = 1, deferred_delete = 3 };

ConnectionSet& set_of(const Call& call) { return call.as<Node>().connections; }
Connection& connection_of(const Call& call) { return *set_of(call).find(call.instance); }

/// What follows from the kind of connection. Pairs are produced, then consumed.
struct Description {
  unsigned trigger = 0x83;
  unsigned characteristics = 0x01;
  std::array<unsigned, 2> ids{};
  std::array<std::size_t, 2> sizes{};
  std::array<std::vector<std::uint8_t>, 2> paths{};

  void carry(std::size_t direction, const cip::Assembly& assembly) {
    sizes.at(direction) = assembly.size;
    paths.at(direction) = {0x20, 0x04, 0x24, base::low_byte(assembly.instance), 0x30, 0x03};
  }
};

Description describe_connection(const Call& call) {
  const ConnectionSet& set = set_of(call);
  const unsigned mac_id = call.as<Node>().mac_id();
  Description found;
  if (call.instance == 1) {
    found.characteristics = 0x21;
    found.ids = {id_of(Message::answer, mac_id), id_of(Message::request, mac_id)};
    found.sizes.fill(ExplicitChannel::max_body);
  } else if (call.instance == 2) {
    found.ids = {poll_answer_id(mac_id), id_of(Message::poll, mac_id)};
    found.carry(1, set.assembly(IoPath::outputs));
    if ((set.choice() & choice::poll) != 0) {
      found.carry(0, set.assembly(IoPath::poll_inputs));
    }
  } else {
    found.trigger = (set.choice() & choice::change_of_state) != 0 ? 0x10 : 0x00;
    found.characteristics = 0x0F;
    found.ids = {change_id(mac_id), 0xFFFF};
    found.carry(0, set.assembly(IoPath::unasked_inputs));
    if (set.acknowledged()) {
      found.trigger |= 0x02;
      found.characteristics = 0x01;
      found.ids[1] = id_of(Message::acknowledge, mac_id);
      found.paths[1] = {0x20, 0x2B, 0x24, 0x01};
    }
  }
  return found;
}

void start_connection(const Call& call, Connection& connection, std::uint16_t rate_ms) {
  set_of(call).establish(connection, rate_ms);
  if (&connection == &set_of(call).unasked) {
    call.as<Node>().io.produce_now();
  }
}

/// The answer has the rate in force, which our timers need not round.
void set_rate(const Call& call) {
  if (connection_of(call).state == State::timed_out) {
    throw Refusal{Status::object_state_conflict,
                  "the connection has timed out; reset it, or allocate it again"};
  }
  start_connection(call, connection_of(call), static_cast<std::uint16_t>(call.value(0xFFFF)));
  call.out.u16(connection_of(call).rate_ms);
}

void get_action(const Call& call) {
  call.out.u8(call.instance != 1           ? stay_timed_out
              : set_of(call).defers_delete ? deferred_delete
                                           : auto_delete);
}

void set_action(const Call& call) {
  if (call.instance != 1 && call.data[0] == stay_timed_out) {
    return;
  }
  if (call.instance != 1) {
    throw Refusal{Status::not_settable, "an I/O connection that times out always stays so"};
  }
  if (call.data[0] != auto_delete && call.data[0] != deferred_delete) {
    throw Refusal{Status::bad_value, "send 1 for auto delete, or 3 for deferred delete"};
  }
  set_of(call).defers_delete = call.data[0] == deferred_delete;
}

template <std::size_t direction>
void get_path_length(const Call& call) {
  call.out.u16(describe_connection(call).paths[direction].size());
}

template <std::size_t direction>
void get_path(const Call& call) {
  call.out.bytes(describe_connection(call).paths[direction]);
}

template <std::size_t direction>
void set_path(const Call& call) {
  if (call.instance == 1 || (call.instance == 4 && direction == 1)) {
    throw Refusal{Status::not_settable, "no assembly goes that way on this connection"};
  }
  const auto path = cip::Path::parse(call.data);
  if (!path || path->class_id != 0x04 || path->point_count != 1 || path->attribute != 3U) {
    throw Refusal{Status::bad_value, "send the path to an assembly's data: 20 04 24 nn 30 03"};
  }
  const IoPath which = call.instance == 4 ? IoPath::unasked_inputs
                       : direction == 0   ? IoPath::poll_inputs
                                          : IoPath::outputs;
  set_of(call).check_path(which, path->points[0]);
  set_of(call).store_paths({{which, path->points[0]}}, call.defer("store an I/O path"));
}

void set_inhibit_time(const Call& call) {
  Connection& connection = connection_of(call);
  if (call.instance == 1) {
    throw Refusal{Status::not_settable, "only I/O connections have an inhibit time"};
  }
  connection.inhibit_ms =
      static_cast<std::uint16_t>(call.value(connection.rate_ms != 0 ? connection.rate_ms : 0xFFFF));
  call.out.u16(connection.inhibit_ms);
}

/// Restarts the watchdog, and revives a connection that has timed out.
void reset_connection(const Call& call) {
  if (call.instance != 0 && connection_of(call).state == State::configuring) {
    throw Refusal{Status::object_state_conflict, "set its expected packet rate first"};
  }
  for (const std::uint32_t instance : {1, 2, 4}) {
    Connection* const connection = set_of(call).find(instance);
    if (connection != nullptr && connection->state != State::configuring &&
        (call.instance == 0 || call.instance == instance)) {
      start_connection(call, *connection, connection->rate_ms);
    }
  }
}

void delete_connection(const Call& call) {
  constexpr std::string_view why = "deleted its connection";
  call.instance == 0 ? set_of(call).remove_all(why) : set_of(call).remove(connection_of(call), why);
}

constexpr std::array connection_attributes = {
    Attribute{1, [](const Call& c) { c.out.u8(static_cast<unsigned>(connection_of(c).state)); }},
    Attribute{2, [](const Call& c) { c.out.u8(c.instance == 1 ? 0 : 1); }},
    Attribute{3, [](const Call& c) { c.out.u8(describe_connection(c).trigger); }},
    Attribute{.first = 4,
              .get = [](const Call& c) { c.out.u16(describe_connection(c).ids.at(c.index)); },
              .count = 2},
    Attribute{6, [](const Call& c) { c.out.u8(describe_connection(c).characteristics); }},
    Attribute{.first = 7,
              .get = [](const Call& c) { c.out.u16(describe_connection(c).sizes.at(c.index)); },
              .count = 2},
    Attribute{9, [](const Call& c) { c.out.u16(connection_of(c).rate_ms); }, set_rate, 2},
    Attribute{12, get_action, set_action, 1},
    Attribute{13, get_path_length<0>},
    Attribute{14, get_path<0>, set_path<0>},
    Attribute{15, get_path_length<1>},
    Attribute{16, get_path<1>, set_path<1>},
    Attribute{17, [](const Call& c) { c.out.u16(connection_of(c).inhibit_ms); }, set_inhibit_time,
              2},
};
constexpr std::array connection_services = {
    cip::Service{cip::service::reset, reset_connection, true},
    cip::Service{cip::service::delete_instance, delete_connection, true},
};

bool is_allocated(const cip::Device& device, std::uint32_t instance) {
  return static_cast<const Node&>(device).connections.has(instance);
}

constexpr cip::Object connection_class{0x05, 1, is_allocated, connection_attributes,
                                       connection_services};

}  // namespace

const cip::Object& connection_object() { return connection_class; }

}  // namespace asigw::devicenet

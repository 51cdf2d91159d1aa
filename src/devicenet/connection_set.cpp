#include "devicenet/connection_set.hpp"

#include "base/bits.hpp"
#include "devicenet/options.hpp"

namespace asigw::devicenet {
namespace {

using cip::Refusal;
using cip::Status;

constexpr std::uint16_t default_message_rate_ms = 2500;
/// Until its first message, an I/O connection has at least this long.
constexpr asi::Time first_message_time = std::chrono::seconds(10);
constexpr std::string_view timed_out = "fell silent, and its connection timed out";
constexpr unsigned strobe_or_multicast = 0x0C;
constexpr std::array<std::string_view, 3> path_settings = {"poll_inputs", "outputs",
                                                           "change_inputs"};

// The additional codes of a refused allocation.
constexpr std::uint16_t other_master = 1;
constexpr std::uint16_t bad_choice = 2;

void check_choice(unsigned bits) {
  const bool lone_flag = (bits & choice::no_acknowledge) != 0 && (bits & choice::unasked) == 0;
  if (bits == 0 || bits > 0x7F || lone_flag || (bits & choice::unasked) == choice::unasked) {
    throw Refusal{Status::bad_value,
                  "its choice 0x" + base::hex_digits(bits) + " is no valid set of connections",
                  {bad_choice}};
  }
  if ((bits & strobe_or_multicast) != 0) {
    throw Refusal{Status::resource_unavailable,
                  "there is no strobe or multicast poll; choose polled, change of state or cyclic",
                  {bad_choice}};
  }
}

}  // namespace

void ConnectionSet::check_master(unsigned master) const {
  if (master != master_ &&
      (messages.established() || poll.established() || unasked.established())) {
    throw Refusal{Status::object_state_conflict,
                  "master " + std::to_string(master_) + " has the gateway in its scan list",
                  {other_master}};
  }
}

void ConnectionSet::allocate(unsigned wanted, unsigned master) {
  if (master > 63) {
    throw Refusal{Status::bad_parameter, "a master's MAC ID is 0 to 63"};
  }
  check_master(master);
  check_choice(wanted);
  if (master != master_) {
    remove_all("was replaced by another master");
  }
  const auto in_use = [&](const Connection& connection, unsigned bits) {
    return (wanted & bits) != 0 && (choice_ & bits) != 0 &&
           (connection.established() || connection.state == State::configuring);
  };
  if (in_use(messages, choice::messages) || in_use(poll, choice::poll) ||
      in_use(unasked, choice::unasked)) {
    throw Refusal{
        Status::already_so, "it has that connection already; release it first", {bad_choice}};
  }

  master_ = master;
  host_ = device_.hosts.find(std::to_string(master));
  presence_ = device_.gateway.announce(host_->id);
  if ((wanted & choice::messages) != 0) {
    messages = {State::established, default_message_rate_ms};
    messages.heard(device_.gateway.now());
    defers_delete = false;
  }
  if ((wanted & choice::unasked) != 0) {
    unasked = {State::configuring};
    choice_ &= ~(choice::unasked | choice::no_acknowledge);
  }
  if ((wanted & choice::poll) != 0 || ((wanted & choice::unasked) != 0 && !poll.established())) {
    drop_outputs("has allocated its connection anew");
    poll = {State::configuring};
  }
  choice_ |= wanted;
  report("allocated the connections 0x" + base::hex_digits(wanted));
}

void ConnectionSet::release(unsigned unwanted, unsigned sender) {
  check_master(sender);
  // A master need not know which of its connections have timed out, and none is ever kept from it.
  if ((unwanted & ~choice::no_acknowledge & choice_) == 0) {
    check_choice(unwanted);
    throw Refusal{Status::already_so, "that connection is not allocated", {bad_choice}};
  }
  report("released the connections 0x" + base::hex_digits(unwanted));
  for (const auto& [connection, bits] : {std::pair(&poll, choice::poll),
                                         {&unasked, choice::unasked},
                                         {&messages, choice::messages}}) {
    if ((unwanted & bits & choice_) != 0) {
      remove(*connection, "released its connection");
    }
  }
}

void ConnectionSet::remove(Connection& connection, std::string_view why) {
  connection = {};
  choice_ &= ~(&connection == &messages ? choice::messages
               : &connection == &poll   ? choice::poll
                                        : choice::unasked | choice::no_acknowledge);
  if (&connection == &poll || (choice_ & (choice::poll | choice::unasked)) == 0) {
    drop_outputs(why);
    // Change of state still needs a way in for outputs.
    poll = {(choice_ & choice::unasked) != 0 ? State::configuring : State::absent};
  }
  if (messages.state == State::deferred_delete && !poll.established() && !unasked.established()) {
    messages = {};
    choice_ &= ~choice::messages;
  }
  if (choice_ == 0 && host_) {
    host_->leases.end(why);
    host_->hang_up();
    host_ = nullptr;
    presence_ = nullptr;
    master_ = nobody;
  }
}

void ConnectionSet::remove_all(std::string_view why) {
  for (Connection* const connection : {&poll, &unasked, &messages}) {
    remove(*connection, why);
  }
}

void ConnectionSet::drop_outputs(std::string_view why) {
  if (link_) {
    link_->ends_because(why);
    link_.reset();
  }
}

cip::OutputLink& ConnectionSet::output_link() {
  if (link_ && link_->lapsed()) {
    link_.reset();
  }
  const Connection* const watching = watcher();
  const asi::Time limit =
      watching != nullptr ? watching->timeout() : device_.options.explicit_watchdog;
  cip::OutputLink& link =
      link_ ? *link_ : link_.emplace(device_, host_, assembly(IoPath::outputs), limit, timed_out);
  link.set_limit(limit, watching != nullptr
                            ? timed_out
                            : "has no expected packet rate, and explicit_watchdog_ms has passed");
  return link;
}

void ConnectionSet::establish(Connection& connection, std::uint16_t rate_ms) {
  const asi::Time now = device_.gateway.now();
  if (&connection == &unasked && rate_ms != 0 && rate_ms < connection.inhibit_ms) {
    throw Refusal{Status::bad_value, "make the rate no shorter than the inhibit time"};
  }
  const bool fresh =
      !connection.established() || (&connection == &poll && (!link_ || link_->lapsed()));
  if (&connection == &poll && fresh) {
    output_link().await(now + first_message_time);
  }
  // Not every scanner configures the way in for outputs when it has only change of state.
  const bool implied = &connection == &unasked && (choice_ & choice::poll) == 0;
  if (!poll.established() && (&connection == &poll || implied)) {
    outputs_ = &assembly(IoPath::outputs);
    poll.inputs = &assembly(IoPath::poll_inputs);
    poll.state = State::established;
    poll.deadline = asi::never;
  }
  if (&connection == &unasked) {
    unasked.inputs = &assembly(IoPath::unasked_inputs);
  }
  connection.state = State::established;
  connection.rate_ms = rate_ms;
  connection.heard(now);
  if (&connection == &unasked && !acknowledged()) {
    connection.deadline = asi::never;
  } else if (fresh && &connection != &messages) {
    connection.deadline = std::max(connection.deadline, now + first_message_time);
  }
  if (link_ && !link_->lapsed() && &connection != &messages) {
    cip::OutputLink& link = output_link();
    if (watcher() == &connection) {
      link.await(connection.deadline);
    }
  }
  if (fresh && &connection != &messages) {
    report("established its I/O connection to input " +
           std::to_string(connection.inputs->instance) + " (" +
           std::to_string(connection.inputs->size) + " bytes)" +
           (poll.established() ? " and output " + std::to_string(outputs_->instance) + " (" +
                                     std::to_string(outputs_->size) + " bytes)"
                               : ""));
  }
}

void ConnectionSet::heard_request(asi::Time now) {
  messages.state = State::established;
  messages.heard(now);
}

void ConnectionSet::heard_acknowledge(gateway::Arrival arrival) {
  unasked.heard(arrival.earliest);
  if (link_ && watcher() == &unasked) {
    link_->heard(arrival);
  }
}

/// The connection whose watchdog time is the limit of the outputs, if any has one.
const Connection* ConnectionSet::watcher() const {
  if (poll.deadline != asi::never) {
    return &poll;
  }
  return (choice_ & choice::poll) == 0 && unasked.deadline != asi::never ? &unasked : nullptr;
}

void ConnectionSet::run(asi::Time now) {
  for (Connection* const connection : {&poll, &unasked, &messages}) {
    if (connection->deadline <= now) {
      time_out(*connection);
    }
  }
}

void ConnectionSet::time_out(Connection& connection) {
  constexpr std::string_view why = timed_out;
  if (&connection == &messages) {
    const bool deferred = defers_delete && (poll.established() || unasked.established());
    report("sent no request for " + std::to_string(messages.timeout().count() / 1000) +
           " ms, four times the expected packet rate, so its explicit connection " +
           (deferred ? "will be closed when its I/O ends" : "is closed") +
           "; to keep one open, ask more often or set attribute 9 of class 5, instance 1 to 0");
  } else {
    report(std::string(why) + " (I/O)");
  }
  connection.deadline = asi::never;
  connection.state = &connection == &messages ? State::deferred_delete : State::timed_out;
  if (&connection == &poll || (&connection == &unasked && (choice_ & choice::poll) == 0)) {
    poll.state = State::timed_out;
    poll.deadline = asi::never;
    drop_outputs(why);
  }
  if (!messages.established() && !poll.established() && !unasked.established()) {
    remove_all(why);
  } else if (&connection == &messages && !defers_delete) {
    remove(messages, why);
  }
}

asi::Time ConnectionSet::next_deadline() const {
  return std::min({messages.deadline, poll.deadline, unasked.deadline});
}

bool ConnectionSet::has(std::uint32_t instance) const {
  const auto is = [&](std::uint32_t number, const Connection& connection) {
    return instance == number && connection.state != State::absent;
  };
  return is(1, messages) || is(2, poll) || is(4, unasked);
}

Connection* ConnectionSet::find(std::uint32_t instance) {
  return has(instance) ? std::array{&messages, &poll, &unasked}.at(instance / 2) : nullptr;
}

unsigned ConnectionSet::factory_instance(IoPath path) const {
  const cip::Assembly& inputs =
      *device_.find_assembly(factory_inputs(device_.gateway.circuits().size()));
  return path == IoPath::outputs ? inputs.partner : inputs.instance;
}

const cip::Assembly& ConnectionSet::assembly(IoPath path) const {
  if (const Connection& user = path == IoPath::unasked_inputs ? unasked : poll;
      user.established()) {
    return path == IoPath::outputs ? *outputs_ : *user.inputs;
  }
  // A stored choice may be for a circuit that is no longer configured.
  const cip::Assembly* const stored = device_.find_assembly(
      device_.setting(path_settings.at(static_cast<std::size_t>(path)), 0, 0xFF));
  return stored != nullptr && stored->output == (path == IoPath::outputs)
             ? *stored
             : *device_.find_assembly(factory_instance(path));
}

void ConnectionSet::check_path(IoPath path, unsigned instance) const {
  const cip::Assembly* const wanted = device_.find_assembly(instance);
  if (wanted == nullptr || wanted->output != (path == IoPath::outputs)) {
    throw Refusal{Status::bad_value, std::to_string(instance) + " is no " +
                                         (path == IoPath::outputs ? "output" : "input") +
                                         " assembly of this gateway; try " +
                                         std::to_string(factory_instance(path))};
  }
  if ((path == IoPath::unasked_inputs ? unasked : poll).established() &&
      wanted != &assembly(path)) {
    throw Refusal{Status::object_state_conflict,
                  "the I/O connection is running; take the gateway out of the scan list first"};
  }
}

void ConnectionSet::store_paths(std::vector<std::pair<IoPath, unsigned>> paths,
                                asi::Completion done) {
  device_.gateway.store().update(
      [paths = std::move(paths), prefix = device_.options.settings](store::Settings& settings) {
        for (const auto& [path, instance] : paths) {
          settings.set_value(
              std::string(prefix).append(path_settings.at(static_cast<std::size_t>(path))),
              instance, 0);
        }
        return asi::Outcome{};
      },
      std::move(done));
}

void ConnectionSet::report(const std::string& text) {
  device_.gateway.report(store::Severity::info, "connection_changed",
                         host_->id.to_string() + " " + text);
}

}  // namespace asigw::devicenet

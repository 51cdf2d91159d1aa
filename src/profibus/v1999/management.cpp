#include "profibus/v1999/management.hpp"

#include "profibus/v1999/control_program.hpp"
#include "profibus/v1999/parameters.hpp"

namespace asigw::profibus::v1999 {
namespace {

using asi::Outcome;
using asi::Projection;
using asi::SlaveAddress;
using asi::SlaveList;
using Data = std::array<std::uint8_t, 4>;

constexpr std::uint8_t repeat_bit = 0x80;
constexpr std::uint8_t second_circuit_bit = 0x40;
constexpr std::uint8_t status_failed = 0xFF;

/// Shared with the completions, which may outlive a connection.
struct Channel {
  std::uint8_t started = 0;
  bool running = false;
  std::uint8_t mirrored = 0;
  Data answer{};
  bool unwanted = false;  ///< the running command's answer, since the master has been in Clear
};

/// One command on its way.
struct Order {
  const asi::Master& master() const { return circuit.master(); }
  SlaveAddress address() const { return SlaveAddress(data[0]); }
  std::uint8_t nibble() const { return data[1] & 0xF; }
  void take_list(SlaveList& list) const { mailbox::ListLayout().unpack(data, list); }

  void send(const Data& answer) const {
    *channel =
        channel->unwanted ? Channel{} : Channel{channel->started, false, channel->started, answer};
  }
  void send_list(SlaveList list) const {
    Data answer{};
    mailbox::ListLayout().pack(list, answer);
    send(answer);
  }
  /// Answers with the status and the slave's reply. Only readdressing has `detailed` errors.
  asi::Completion status(bool detailed = false) const {
    return [order = *this, detailed,
            log = context.gateway.log_failure(&circuit, context.host(),
                                              "run a management command")](const Outcome& outcome) {
      const auto code = static_cast<std::uint8_t>(outcome.code);
      const bool listed = outcome.ok() || (detailed && code >= 2 && code <= 7);
      log(outcome);
      order.send({listed ? code : status_failed, outcome.reply});
    };
  }

  Context& context;
  gateway::Circuit& circuit;
  std::shared_ptr<Channel> channel;
  Data data;
};

void project_parameter(const Order& o) {
  o.circuit.edit_settings([o](Projection& p) { p.parameters[o.address()] = o.nibble(); },
                          o.status());
}

void project_codes(const Order& o) {
  o.circuit.edit_projection(
      [o](Projection& p) {
        p.profiles[o.address()] = complete_profile(
            o.data[1], o.master().image().profiles[o.address()], p.profiles[o.address()]);
      },
      o.status());
}

void read_error_counts(const Order& o) {
  Data counts{};
  for (unsigned n = 0; o.data[0] < 8 && n < counts.size(); ++n) {
    counts.at(n) = o.circuit.take_error_count(SlaveAddress(4U * o.data[0] + n));
  }
  o.send(counts);
}

void send_control_flags(const Order& o) { o.send({o.context.gateway.control().flags()}); }

void write_control_flags(const Order& o) {
  gateway::Gateway& gateway = o.context.gateway;
  gateway.control().write_flags(
      o.context.sender(), o.data[0],
      [o, log = gateway.log_failure(nullptr, o.context.host(), "store the control flags")](
          const Outcome& outcome) {
        log(outcome);
        send_control_flags(o);
      });
}

struct ManagementCommand {
  std::size_t size;       ///< of the shortest channel that can carry it
  std::size_t addresses;  ///< how many of its data bytes are slave addresses
  void (*run)(const Order&);
};

/// By command number.
constexpr std::array<ManagementCommand, 0x17> management_commands = {{
    {3, 0, [](const Order& o) { o.send({}); }},
    {3, 1, project_parameter},
    {3, 1,
     [](const Order& o) {
       o.send({0, o.master().projection().parameters[o.address()]});
     }},
    {3, 1, [](const Order& o) { o.circuit.write_parameter(o.address(), o.nibble(), o.status()); }},
    {3, 1,
     [](const Order& o) {
       o.send({0, o.master().image().parameters[o.address()]});
     }},
    {3, 0, [](const Order& o) { o.circuit.store_parameters(o.status()); }},
    {3, 1, project_codes},
    {3, 1,
     [](const Order& o) {
       o.send({0, codes_of(o.master().projection().profiles[o.address()])});
     }},
    {3, 0, [](const Order& o) { o.circuit.store_configuration(o.status()); }},
    {3, 1,
     [](const Order& o) {
       o.send({0, codes_of(o.master().image().profiles[o.address()])});
     }},
    {3, 2,
     [](const Order& o) {
       o.circuit.change_address(o.address(), SlaveAddress(o.data[1]), o.status(true));
     }},
    {3, 1,
     [](const Order& o) { o.circuit.execute_command(o.address(), o.data[1] & 0x1F, o.status()); }},
    {3, 0, write_control_flags},
    {3, 0, send_control_flags},
    {5, 0,
     [](const Order& o) {
       o.circuit.edit_projection([o](Projection& p) { o.take_list(p.projected); }, o.status());
     }},
    {5, 0, [](const Order& o) { o.send_list(o.master().projection().projected); }},
    {5, 0, [](const Order& o) { o.send_list(o.master().image().active); }},
    {5, 0, [](const Order& o) { o.send_list(o.master().image().detected); }},
    {5, 0,
     [](const Order& o) {
       o.send_list(o.circuit.take_corrupted(SlaveList::from_bits(0xFFFFFFFF)));
     }},
    {5, 0, read_error_counts},
    {5, 0,
     [](const Order& o) {
       o.circuit.edit_settings([o](Projection& p) { o.take_list(p.offline_on_error); }, o.status());
     }},
    {5, 0, [](const Order& o) { o.send_list(o.master().projection().offline_on_error); }},
    // The manual's list ends before this one.
    {5, 0, [](const Order& o) { o.send(program_cycle_times(o.context.gateway)); }},
}};

void start_management(Context& context, const std::shared_ptr<Channel>& channel,
                      ConstByteSpan request) {
  const std::size_t number = request[0] & ~(repeat_bit | second_circuit_bit);
  gateway::Circuit* const circuit = context.circuit((request[0] & second_circuit_bit) != 0 ? 1 : 0);
  if (circuit == nullptr || number >= management_commands.size() ||
      management_commands.at(number).size > request.size()) {
    *channel = {.started = request[0], .mirrored = base::low_byte(request[0] & repeat_bit)};
    context.gateway.report(store::Severity::warning, "command_failed",
                           context.host().to_string() + " sent the management command " +
                               base::hex_digits(request[0]) +
                               "; expected 00 to 16 for a circuit that exists, and a channel of 5 "
                               "bytes from 0E on");
    return;
  }
  channel->started = request[0];
  channel->running = true;
  Order order{context, *circuit, channel, {}};
  std::copy_n(request.begin() + 1, std::min(request.size() - 1, order.data.size()),
              order.data.begin());
  const ManagementCommand& command = management_commands.at(number);
  if (std::ranges::any_of(request.subspan(1, command.addresses), [](auto n) { return n > 31; })) {
    order.status()(Outcome::refusal("slave addresses go up to 31"));
  } else {
    command.run(order);
  }
}

}  // namespace

Window management_window(Context& context, std::size_t size) {
  const auto channel = std::make_shared<Channel>();
  return {{size, size},
          [channel](ByteSpan bytes) {
            bytes[0] = channel->mirrored;
            std::copy_n(channel->answer.begin(), bytes.size() - 1, bytes.begin() + 1);
          },
          [&context, channel](ConstByteSpan bytes) {
            if (!channel->running && bytes[0] != channel->started) {
              start_management(context, channel, bytes);
            }
          },
          [channel] { *channel = {.running = channel->running, .unwanted = channel->running}; }};
}

Window parameter_window(Context& context, gateway::Circuit& circuit) {
  using Pair = std::array<std::uint8_t, 2>;
  struct State {
    Pair request{};
    Pair answer{};
    bool running = false;
    bool unwanted = false;
  };
  const auto state = std::make_shared<State>();
  const auto write = [&context, &circuit, state](ConstByteSpan bytes) {
    if (state->running || std::ranges::equal(bytes, state->request)) {
      return;
    }
    *state = {.request = {bytes[0], bytes[1]}, .running = bytes[0] != 0};
    if (!state->running) {
      return;
    }
    const auto done = [state,
                       log = context.gateway.log_failure(&circuit, context.host(),
                                                         "write a parameter")](const Outcome& o) {
      log(o);
      if (!std::exchange(state->unwanted, false)) {
        state->answer = {state->request[0], o.ok() ? o.reply : std::uint8_t{0x80}};
      }
      state->running = false;
    };
    if (bytes[0] > 31 || bytes[1] > 0xF) {
      done(Outcome::refusal("expected an address up to 31 and a parameter up to 15"));
    } else {
      circuit.write_parameter(SlaveAddress(bytes[0]), bytes[1], done);
    }
  };
  return {{2, 2},
          [state](ByteSpan bytes) { std::ranges::copy(state->answer, bytes.begin()); },
          write,
          [state] { *state = {.running = state->running, .unwanted = state->running}; },
          &circuit};
}

}  // namespace asigw::profibus::v1999

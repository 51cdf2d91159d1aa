// Modes, the projection, parameters and addresses.
#include "mailbox/call.hpp"

namespace asigw::mailbox {
namespace {

using asi::Projection;

void set_operating_mode(const Call& call) {
  call.circuit.set_mode(
      call.byte(3) == 0 ? asi::Mode::protected_operation : asi::Mode::configuration,
      call.reply.completion());
}

void send_profile(const Call& call, const asi::PerSlave<asi::Profile>& profiles) {
  const std::uint16_t word = profiles[call.place(3)].word();
  call.reply.send_bytes({base::high_byte(word), base::low_byte(word)});
}

void set_projected_profile(const Call& call) {
  call.circuit.edit_projection(
      [address = call.place(3), profile = asi::Profile::from_word(call.word(4))](
          Projection& projection) { projection.profiles[address] = profile; },
      call.reply.completion());
}

/// Puts `size` bytes of the request into a list. Half a list goes where bit 5 of byte 2 says.
gateway::Circuit::ProjectionEdit list_edit(const Call& call, asi::SlaveList Projection::*list,
                                           std::size_t first, std::size_t size) {
  const ConstByteSpan data = call.bytes(first, size);
  const ListLayout layout{size == 4 && call.second_option() ? 4U : 0U, call.option()};
  return [list, layout, bytes = asi::Bytes(data.begin(), data.end())](Projection& projection) {
    layout.unpack(bytes, projection.*list);
  };
}

template <std::size_t first, std::size_t size>
void set_projected_list(const Call& call) {
  call.circuit.edit_projection(list_edit(call, &Projection::projected, first, size),
                               call.reply.completion());
}

template <std::size_t size>
void set_offline_list(const Call& call) {
  call.circuit.edit_settings(list_edit(call, &Projection::offline_on_error, 3, size),
                             call.reply.completion());
}

void write_slave_parameter(const Call& call) {
  call.circuit.write_parameter(call.slave(3), call.byte(4) & 0xF,
                               [reply = call.reply](const asi::Outcome& outcome) {
                                 reply.finish(outcome, {&outcome.reply, 1});
                               });
}

void set_permanent_parameter(const Call& call) {
  call.circuit.edit_settings([address = call.place(3), value = call.byte(4)](
                                 Projection& p) { p.parameters[address] = value & 0xF; },
                             call.reply.completion());
}

void set_auto_address(const Call& call) {
  call.circuit.edit_settings(
      [enabled = call.byte(3) != 0](Projection& p) { p.auto_address = enabled; },
      call.reply.completion());
}

void change_slave_address(const Call& call) {
  const asi::SlaveAddress source = call.slave(3);
  call.circuit.change_address(source, call.slave(4), call.reply.completion());
}

void set_offline(const Call& call) {
  call.reply.finish(call.circuit.set_offline(call.sender(), call.byte(3) != 0));
}

void set_data_exchange(const Call& call) {
  call.reply.finish(call.circuit.set_data_exchange(call.sender(), call.byte(3) != 0));
}

/// Runs the command only if its argument is the one that stops.
template <void (*run)(const Call&), bool stopping>
void if_it_stops(const Call& call) {
  if ((call.byte(3) != 0) == stopping) {
    run(call);
  }
}

void lock_buttons(const Call& call) {
  call.gateway.shared().buttons_locked = call.byte(3) != 0;
  call.reply.send();
}

constexpr std::array setup_table = {
    Command{0x0C, 3, 2, set_operating_mode},  // SET_OP_MODE
    // STORE_CDI, READ_CDI
    Command{0x07, 2, 2, [](const Call& c) { c.circuit.store_configuration(c.reply.completion()); }},
    Command{0x28, 3, 4, [](const Call& c) { send_profile(c, c.master().image().profiles); }},
    // SET_PCD, GET_PCD
    Command{0x25, 5, 2, set_projected_profile},
    Command{0x26, 3, 4, [](const Call& c) { send_profile(c, c.master().projection().profiles); }},
    Command{0x29, 11, 2, set_projected_list<4, 8>},  // SET_LPS
    Command{0x6B, 6, 2, set_projected_list<3, 4>},   // SET_LPS_R6
    Command{0x62, 10, 2, set_offline_list<8>},       // SET_LOS
    Command{0x6D, 6, 2, set_offline_list<4>},        // SET_LOS_R6
    // STORE_PI, WRITE_P, READ_PI
    Command{0x04, 2, 2, [](const Call& c) { c.circuit.store_parameters(c.reply.completion()); }},
    Command{0x02, 4, 3, write_slave_parameter},
    Command{0x03, 3, 3,
            [](const Call& c) { c.reply.send_bytes({c.master().image().parameters[c.place(3)]}); }},
    // SET_PP, GET_PP
    Command{0x43, 4, 2, set_permanent_parameter},
    Command{0x01, 3, 3,
            [](const Call& c) {
              c.reply.send_bytes({c.master().projection().parameters[c.place(3)]});
            }},
    Command{0x0B, 3, 2, set_auto_address},      // SET_AAE
    Command{0x0D, 4, 2, change_slave_address},  // SLAVE_ADDR
    // WRITE_XID1
    Command{0x3F, 3, 2,
            [](const Call& c) { c.circuit.write_id1(c.byte(3) & 0xF, c.reply.completion()); }},
    Command{0x0A, 3, 2, set_offline, if_it_stops<set_offline, true>},               // SET_OFFLINE
    Command{0x48, 3, 2, set_data_exchange, if_it_stops<set_data_exchange, false>},  // SET_DATA_EX
    Command{0x75, 3, 2, lock_buttons},                                              // BUTTONS
};

}  // namespace

std::span<const Command> setup_commands() { return setup_table; }

}  // namespace asigw::mailbox

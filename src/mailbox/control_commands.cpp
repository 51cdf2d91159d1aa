// The control program. The manual has commands for its flag memory only, so these are our own.
#include "mailbox/call.hpp"

namespace asigw::mailbox {
namespace {

void get_control_status(const Call& call) {
  const gateway::Control& control = call.gateway.control();
  const auto [state, time, max_time] = control.status_words();
  call.reply.send_bytes({control.flags(), base::low_byte(state), base::high_byte(time),
                         base::low_byte(time), base::high_byte(max_time),
                         base::low_byte(max_time)});
}

void set_control_flags(const Call& call) {
  call.gateway.control().write_flags(call.sender(), call.byte(3), call.reply.completion());
}

void stop_as_in_control_flags(const Call& call) {
  call.gateway.control().stop_as_in(call.arrival, 0xFF, call.byte(3));
}

std::size_t program_offset(const Call& call) {
  return std::size_t{call.byte(3)} << 16 | call.word(4);
}

void need_program_access(const Call& call) {
  const gateway::ControlEngine* const engine = call.gateway.control().engine();
  if (engine == nullptr || !engine->open_to_fieldbus()) {
    throw Refusal{Result::no_access, "control.fieldbus_load is off in the configuration"};
  }
}

void write_program(const Call& call) {
  need_program_access(call);
  call.gateway.control().download(
      call.memory.host, program_offset(call), call.bytes(7, call.byte(6)),
      [reply = call.reply](bool ok) {
        reply.finish(ok ? asi::Outcome{} : asi::Outcome::refusal("the program was refused"));
      });
}

void read_program(const Call& call) {
  need_program_access(call);
  call.need_room(call.byte(6));
  asi::Bytes piece(call.byte(6));
  call.gateway.control().upload(call.memory.host, program_offset(call), piece);
  call.reply.send(piece);
}

constexpr std::array control_table = {
    Command{0xC0, 2, 8, get_control_status},                           // CTRL_GET_STATUS
    Command{0xC1, 3, 2, set_control_flags, stop_as_in_control_flags},  // CTRL_SET_FLAGS
    Command{0xC2, 7, 2, write_program},                                // CTRL_WR_PROGRAM
    Command{0xC3, 6, 3, read_program},                                 // CTRL_RD_PROGRAM
};

}  // namespace

std::span<const Command> control_commands() { return control_table; }

}  // namespace asigw::mailbox

#include "mailbox/call.hpp"
#include "base/bits.hpp"

#include <algorithm>

namespace asigw::mailbox {

void Reply::respond(Result result, ConstByteSpan data) const {
  if (memory_.expired()) {
    return;
  }
  asi::Bytes response = {opcode_,
                         static_cast<std::uint8_t>(toggle_ | static_cast<unsigned>(result))};
  std::ranges::copy(data.first(std::min(data.size(), room())), std::back_inserter(response));
  respond_(response);
}

void Reply::send_from(const asi::Bytes& buffer, std::size_t index) const {
  if (index < buffer.size()) {
    send(std::span(buffer).subspan(index));
  } else {
    refuse(Result::general_error, "the index is beyond the data that was read");
  }
}

void Reply::refuse(Result result, std::string_view why) const {
  if (const auto memory = memory_.lock()) {
    gateway_.report(store::Severity::warning, "command_failed",
                    "command 0x" + base::hex_digits(opcode_) + " of " + memory->host.to_string() +
                        " failed: " + std::string(why),
                    circuit_);
  }
  respond(result, {});
}

void Reply::finish(const asi::Outcome& outcome, ConstByteSpan data) const {
  if (outcome.ok()) {
    send(data);
  } else if (outcome.code == asi::Code::out_of_range) {
    refuse(Result::general_error, outcome.text());
  } else {
    refuse(static_cast<Result>(0x20 + static_cast<unsigned>(outcome.code)), outcome.text());
  }
}

ConstByteSpan Call::bytes(std::size_t first, std::size_t count) const {
  if (first - 1 + count > request.size()) {
    throw Refusal{Result::too_short, "the request does not fit into the mailbox"};
  }
  return request.subspan(first - 1, count);
}

asi::SlaveAddress Call::place(std::size_t number) const {
  if (byte(number) >= asi::SlaveAddress::count) {
    throw Refusal{Result::general_error, "a slave address is 0 to 31, plus 32 for a B slave"};
  }
  return asi::SlaveAddress(byte(number));
}

asi::SlaveAddress Call::slave(std::size_t number) const {
  if (!asi::SlaveList::possible().has(place(number))) {
    throw Refusal{Result::general_error, "no slave can have the address 0B"};
  }
  return place(number);
}

void Call::need_room(std::size_t data_bytes) const {
  if (data_bytes > reply.room()) {
    throw Refusal{Result::too_short, "the response does not fit into the mailbox"};
  }
}

void Call::write_outputs(const std::function<void(const gateway::Outputs&)>& write) const {
  gateway::Leases* const leases = claim(circuit);
  if (leases == nullptr || !circuit.ownership().open_to(leases->host())) {
    throw Refusal{Result::no_access, "this host may not write the outputs"};
  }
  const gateway::Outputs outputs = leases->write(circuit, arrival, turn);
  write(outputs);
  if (!outputs) {
    throw Refusal{Result::no_access, "it is too old to switch outputs on"};
  }
}

void Call::send_list(asi::SlaveList list, std::size_t size) const {
  asi::Bytes data(size);
  list_layout().pack(list, data);
  reply.send(data);
}

void Call::append_flags(asi::Bytes& data) const {
  const std::uint16_t flags = master().execution_flags();
  data.push_back(base::high_byte(flags & asi::ec::periphery_ok));
  data.push_back(base::low_byte(flags));
}

void dispatch(std::span<const std::span<const Command>> tables, std::uint8_t opcode,
              const Call& call) {
  for (const auto table : tables) {
    if (const auto command = std::ranges::find(table, opcode, &Command::opcode);
        command != table.end()) {
      call.bytes(1, command->request_size);
      call.need_room(command->response_size - 2);
      if (const auto run = call.turn == gateway::Lease::Turn::now ? command->run : command->stop) {
        run(call);
      }
      return;
    }
  }
  throw Refusal{Result::bad_opcode, "there is no such command or function"};
}

}  // namespace asigw::mailbox

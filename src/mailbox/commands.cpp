#include "mailbox/commands.hpp"

#include "mailbox/call.hpp"

namespace asigw::mailbox {
namespace {

constexpr std::uint8_t circuit_bits = 0x1F;

void run_command(const Call& call) {
  const std::array tables = {data_commands(),  diagnosis_commands(), profile_commands(),
                             setup_commands(), transfer_commands(),  control_commands()};
  dispatch(tables, call.request[0], call);
}

}  // namespace

CommandInterface::CommandInterface(gateway::Gateway& gateway, gateway::HostId host, Claim claim)
    : gateway_(gateway), claim_(std::move(claim)), memory_(std::make_shared<Memory>()) {
  memory_->host = std::move(host);
}

void CommandInterface::execute(ConstByteSpan request, gateway::Arrival arrival, std::size_t room,
                               Respond respond) {
  gateway::Circuit* const circuit = gateway_.find_circuit(request[1] & circuit_bits);
  const Reply reply(gateway_, circuit, memory_, request, room, std::move(respond));
  if (request[0] == idle_command) {
    reply.send();
  } else if (circuit == nullptr) {
    reply.refuse(Result::general_error, "there is no such circuit; they count from 0 here");
  } else {
    try {
      run_command({gateway_, *circuit, *memory_, claim_, request, arrival, reply});
    } catch (const Refusal& refusal) {
      reply.refuse(refusal.result, refusal.why);
    }
  }
}

void CommandInterface::foresee(ConstByteSpan request, gateway::Arrival arrival) {
  gateway::Circuit* const circuit = gateway_.find_circuit(request[1] & circuit_bits);
  if (circuit == nullptr || request[0] == idle_command) {
    return;
  }
  const Reply mute(gateway_, circuit, nullptr, request, max_size, nullptr);
  try {
    run_command({gateway_, *circuit, *memory_, claim_, request, arrival, mute,
                 gateway::Lease::Turn::later});
  } catch (const Refusal&) {
    // It is refused, and logged, in its turn.
  }
}

}  // namespace asigw::mailbox

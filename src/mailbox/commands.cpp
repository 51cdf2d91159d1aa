#include "mailbox/commands.hpp"

#include <algorithm>
#include <utility>

#include "mailbox/call.hpp"

namespace asigw::mailbox {
namespace {

constexpr std::uint8_t idle_command = 0x00;
constexpr std::uint8_t toggle_bit = 0x80;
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

Mailbox::Mailbox(gateway::Gateway& gateway, gateway::HostId host, CommandInterface::Claim claim,
                 std::size_t size)
    : commands_(gateway, std::move(host), std::move(claim)), request_(size), response_(size) {}

void Mailbox::written(gateway::Arrival arrival, gateway::Leases* waiting) {
  arrival_ = arrival;
  waiting_ = waiting;
  const std::uint8_t toggle = request_[1] & toggle_bit;
  if (std::exchange(started_, toggle) != toggle && running_) {
    commands_.foresee(request_, arrival);
  }
  start();
}

void Mailbox::foresee(ConstByteSpan request, gateway::Arrival arrival) {
  if (!std::ranges::equal(request, std::span(request_).first(request.size()))) {
    commands_.foresee(request, arrival);
  }
}

void Mailbox::hang_up() {
  waiting_ = nullptr;
  debt_.reset();
}

void Mailbox::reset() {
  std::ranges::fill(request_, 0);
  std::ranges::fill(response_, 0);
  started_ = 0;
  unwanted_ = running_;
}

void Mailbox::start() {
  if (running_ || ((request_[1] ^ response_[1]) & toggle_bit) == 0) {
    return;
  }
  running_ = true;
  commands_.execute(request_, arrival_, response_.size(), [this](ConstByteSpan response) {
    if (!std::exchange(unwanted_, false)) {
      std::fill(std::ranges::copy(response, response_.begin()).out, response_.end(), 0);
    }
    running_ = false;
    if (debt_) {
      debt_->pay();
      debt_.reset();
    }
    start();
  });
  if (running_ && waiting_ != nullptr) {
    debt_.emplace(*waiting_, arrival_);
  }
}

}  // namespace asigw::mailbox

#include "mailbox/mailbox.hpp"

#include <algorithm>
#include <utility>

#include "base/bits.hpp"

namespace asigw::mailbox {

Mailbox::Mailbox(gateway::Gateway& gateway, gateway::HostId host, CommandInterface::Claim claim,
                 std::size_t size, Trigger trigger)
    : gateway_(gateway),
      host_(host),
      trigger_(trigger),
      commands_(gateway, std::move(host), std::move(claim)),
      request_(size),
      response_(size),
      last_run_(size) {}

bool Mailbox::triggers(ConstByteSpan request) const {
  return trigger_ == Trigger::change || (request[1] & toggle_bit) != 0;
}

void Mailbox::written(gateway::Arrival arrival, gateway::Leases* waiting) {
  arrival_ = arrival;
  waiting_ = waiting;
  const std::uint8_t toggle = request_[1] & toggle_bit;
  if (std::exchange(started_, toggle) != toggle && running_ && triggers(request_)) {
    commands_.foresee(request_, arrival);
    queue();
  }
  start();
}

/// The toggle may have fallen again before the running command ends.
void Mailbox::queue() {
  if (!queued_.empty()) {
    gateway_.report(store::Severity::warning, "command_failed",
                    "command 0x" + base::hex_digits(queued_[0]) + " of " + host_.to_string() +
                        " was dropped: the next came before its turn. Wait for each answer");
  }
  if (trigger_ == Trigger::rising) {
    queued_ = request_;
    queued_at_ = arrival_;
  }
}

void Mailbox::foresee(ConstByteSpan request, gateway::Arrival arrival) {
  if (triggers(request) &&
      !std::ranges::equal(request, std::span(request_).first(request.size()))) {
    commands_.foresee(request, arrival);
  }
}

void Mailbox::take_over(const Mailbox& other) {
  if (!running_ && !other.running_) {
    request_ = other.request_;
    response_ = other.response_;
    started_ = other.started_;
  }
}

void Mailbox::hang_up() {
  waiting_ = nullptr;
  debt_.reset();
}

void Mailbox::reset() {
  for (asi::Bytes* const bytes : {&request_, &response_, &last_run_}) {
    std::ranges::fill(*bytes, 0);
  }
  queued_.clear();
  started_ = 0;
  unwanted_ = running_;
}

/// A PLC that polls by one command does this too, so it is said only once for each.
void Mailbox::point_out_repeat() {
  const std::uint8_t opcode = request_[0];
  last_run_[1] ^= toggle_bit;
  if (opcode != idle_command && (request_[1] & toggle_bit) == 0 && last_run_ == request_ &&
      !pointed_out_[opcode]) {
    pointed_out_.set(opcode);
    gateway_.report(store::Severity::warning, "command_repeated",
                    "command 0x" + base::hex_digits(opcode) + " of " + host_.to_string() +
                        " runs again, because its toggle has fallen. If the PLC only resets the "
                        R"(toggle, set "mailbox_trigger": "rising" for this fieldbus)");
  }
  last_run_ = request_;
}

void Mailbox::start() {
  if (!running_ && !queued_.empty()) {
    response_[1] &= ~toggle_bit;
    run(std::exchange(queued_, {}), queued_at_);
    return;
  }
  if (running_ || ((request_[1] ^ response_[1]) & toggle_bit) == 0) {
    return;
  }
  if (!triggers(request_)) {
    response_[1] ^= toggle_bit;
    return;
  }
  point_out_repeat();
  run(request_, arrival_);
}

void Mailbox::run(ConstByteSpan request, gateway::Arrival arrival) {
  running_ = true;
  commands_.execute(request, arrival, response_.size(), [this](ConstByteSpan response) {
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
    debt_.emplace(*waiting_, arrival);
  }
}

}  // namespace asigw::mailbox

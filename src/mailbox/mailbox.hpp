#pragma once

#include <bitset>
#include <optional>

#include "mailbox/commands.hpp"
#include "mailbox/trigger.hpp"

namespace asigw::mailbox {

/// A command interface in cyclic data, where a command starts when its toggle bit changes.
class Mailbox {
 public:
  /// `size` is that of both the request and the response, and at least 2.
  Mailbox(gateway::Gateway& gateway, gateway::HostId host, CommandInterface::Claim claim,
          std::size_t size, Trigger trigger);
  Mailbox(const Mailbox&) = delete;
  Mailbox& operator=(const Mailbox&) = delete;

  const gateway::HostId& host() const { return host_; }
  /// Change it, and then call `written`.
  ByteSpan request() { return request_; }
  /// For a host without cyclic data, `waiting` are the leases that a running command keeps alive:
  /// it reads until it has the answer, and a read is no sign of life.
  void written(gateway::Arrival arrival, gateway::Leases* waiting = nullptr);
  /// For the first bytes of a request whose write waits behind another. If they are a whole new
  /// command, what it switches off goes off.
  void foresee(ConstByteSpan request, gateway::Arrival arrival);
  /// Goes on from where `other` is, unless a command runs in either.
  void take_over(const Mailbox& other);
  /// The host is not waiting any more.
  void hang_up();
  /// Zeroes the request, the response and their toggles. A running command finishes unanswered.
  void reset();
  /// It changes as a whole, when a command has finished.
  ConstByteSpan response() const { return response_; }

 private:
  /// Starts the request if its toggle has changed and no command is running.
  void start();
  void queue();
  void run(ConstByteSpan request, gateway::Arrival arrival);
  bool triggers(ConstByteSpan request) const;
  void point_out_repeat();

  gateway::Gateway& gateway_;
  gateway::HostId host_;
  Trigger trigger_;
  CommandInterface commands_;
  asi::Bytes request_;
  asi::Bytes response_;
  asi::Bytes last_run_;
  asi::Bytes
      queued_;  ///< a command whose toggle rose while another ran, if rising edges alone count
  std::bitset<256> pointed_out_;  ///< by opcode
  bool running_ = false;
  bool unwanted_ = false;     ///< the running command's answer
  std::uint8_t started_ = 0;  ///< the toggle of the last command that was started or foreseen
  gateway::Arrival arrival_;
  gateway::Arrival queued_at_;
  gateway::Leases* waiting_ = nullptr;
  std::optional<gateway::Leases::Debt> debt_;
};

}  // namespace asigw::mailbox

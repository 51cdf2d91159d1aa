#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "gateway/gateway.hpp"
#include "gateway/leases.hpp"
#include "mailbox/host_layout.hpp"
#include "mailbox/settings.hpp"

namespace asigw::mailbox {

struct Memory;

/// The command interface, as one host has it: each host has its own transfer buffers.
class CommandInterface {
 public:
  /// The opcode, the toggle with the result, and the data. Valid during the call only.
  using Respond = std::function<void(ConstByteSpan response)>;
  /// Gives the leases through which the host may write a circuit's outputs now, or null.
  using Claim = std::function<gateway::Leases*(const gateway::Circuit&)>;

  /// The longest request or response that any front end carries.
  static constexpr std::size_t max_size = 240;

  CommandInterface(gateway::Gateway& gateway, gateway::HostId host, Claim claim);

  /// Runs one command, whatever its toggle is. The response may be up to `room` bytes long, and
  /// `request` and `room` are both at least 2. `respond` is called once, now or from a later poll,
  /// unless this object has been destroyed by then.
  void execute(ConstByteSpan request, gateway::Arrival arrival, std::size_t room, Respond respond);
  /// Does what the command would switch off, and nothing else.
  void foresee(ConstByteSpan request, gateway::Arrival arrival);

 private:
  gateway::Gateway& gateway_;
  Claim claim_;
  std::shared_ptr<Memory> memory_;
};

/// A command interface in cyclic data, where a command starts when its toggle bit changes.
class Mailbox {
 public:
  /// `size` is that of both the request and the response, and at least 2.
  Mailbox(gateway::Gateway& gateway, gateway::HostId host, CommandInterface::Claim claim,
          std::size_t size);
  Mailbox(const Mailbox&) = delete;
  Mailbox& operator=(const Mailbox&) = delete;

  /// Change it, and then call `written`.
  ByteSpan request() { return request_; }
  /// For a host without cyclic data, `waiting` are the leases that a running command keeps alive:
  /// it reads until it has the answer, and a read is no sign of life.
  void written(gateway::Arrival arrival, gateway::Leases* waiting = nullptr);
  /// For the first bytes of a request whose write waits behind another. If they are a whole new
  /// command, what it switches off goes off.
  void foresee(ConstByteSpan request, gateway::Arrival arrival);
  /// The host is not waiting any more.
  void hang_up();
  /// Zeroes the request, the response and their toggles. A running command finishes unanswered.
  void reset();
  /// It changes as a whole, when a command has finished.
  ConstByteSpan response() const { return response_; }

 private:
  /// Starts the request if its toggle has changed and no command is running.
  void start();

  CommandInterface commands_;
  asi::Bytes request_;
  asi::Bytes response_;
  bool running_ = false;
  bool unwanted_ = false;     ///< the running command's answer
  std::uint8_t started_ = 0;  ///< the toggle of the last command that was started or foreseen
  gateway::Arrival arrival_;
  gateway::Leases* waiting_ = nullptr;
  std::optional<gateway::Leases::Debt> debt_;
};

}  // namespace asigw::mailbox

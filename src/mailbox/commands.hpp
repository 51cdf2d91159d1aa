#pragma once

#include <functional>
#include <memory>

#include "gateway/gateway.hpp"
#include "gateway/leases.hpp"
#include "mailbox/host_layout.hpp"
#include "mailbox/settings.hpp"

namespace asigw::mailbox {

struct Memory;

inline constexpr std::uint8_t idle_command = 0x00;
/// In the second byte of a request and of its response.
inline constexpr std::uint8_t toggle_bit = 0x80;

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

}  // namespace asigw::mailbox

#pragma once

#include "mailbox/commands.hpp"
#include "profibus/options.hpp"

namespace asigw::profibus {

/// The DP-V1 data records as one connection sees them: the command interface at slot 1, index 16,
/// and I&M0 at slot 0, index 255. It serves one request at a time.
class Records {
 public:
  /// Only class 2 has the service that writes and reads in one.
  Records(gateway::Gateway& gateway, const Options& options, gateway::HostId host,
          mailbox::CommandInterface::Claim claim, bool class2);
  Records(const Records&) = delete;
  Records& operator=(const Records&) = delete;

  /// Replaces a request whose answer has not been taken.
  void request(ConstByteSpan pdu, gateway::Arrival arrival);
  /// Gives the answer once. A read of the command interface waits for its command to finish.
  bool take_answer(Payload& pdu);

 private:
  /// These return an error code, or 0.
  std::uint8_t serve(ConstByteSpan pdu);
  std::uint8_t run_command(ConstByteSpan data);
  std::uint8_t call_identification(ConstByteSpan data);
  void describe_device();

  const Options& options_;
  bool class2_;
  mailbox::CommandInterface commands_;
  gateway::Arrival arrival_;  ///< of the request at hand
  bool running_ = false;
  Payload response_;
  Payload identification_;

  /// The answer's four leading bytes, and the record that follows them if it is a read.
  Buffer<4> header_;
  const Payload* record_ = nullptr;
};

}  // namespace asigw::profibus

#pragma once

#include "profibus/uart/slave.hpp"

namespace asigw::profibus {

/// The fieldbus data link of a passive station: bytes in, bytes out, and the time.
class UartLink {
 public:
  explicit UartLink(Application& application);

  /// Takes up to `max_frame` bytes from the line.
  void receive(ConstByteSpan bytes, gateway::Arrival arrival);
  /// Runs the timers, and gives the answer if it is due. That is valid until the next call.
  ConstByteSpan poll(Time now);
  /// When to call `poll` at the latest.
  Time next_deadline(Time now) const;
  /// The line has gone, or the daemon is stopping.
  void reset(std::string_view why);

  std::uint64_t damaged_frames() const { return receiver_.errors(); }

 private:
  /// The last acknowledged request, whose answer a retry gets again.
  struct Transaction {
    std::uint8_t master = 0xFF;
    bool count_bit = false;
    std::uint8_t sap = 0;
    bool connected = false;  ///< the answer belongs to a connection, and ends with it
    Time expiry{};
    FrameBytes answer;
  };

  void take(const Request& request, gateway::Arrival arrival);
  bool is_retry(const Request& request, Time now) const;
  void serve(const Request& request, gateway::Arrival arrival);
  Time bit_times(unsigned count) const;

  Application& app_;
  Slave slave_;
  Receiver receiver_;
  Transaction last_;
  FrameBytes answer_;
  Time answer_at_ = asi::never;
};

}  // namespace asigw::profibus

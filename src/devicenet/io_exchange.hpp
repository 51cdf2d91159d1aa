#pragma once

#include "devicenet/connection_set.hpp"
#include "devicenet/io_fragments.hpp"

namespace asigw::devicenet {

/// The data of the I/O connections: polls and their answers, and inputs that go out unasked.
class IoExchange {
 public:
  IoExchange(cip::Device& device, ConnectionSet& connections, const SendFrame& send)
      : device_(device), connections_(connections), send_(send) {}

  void start(unsigned mac_id, unsigned bit_rate);
  /// The change-of-state or cyclic connection has a new rate, and sends its inputs at once.
  void produce_now();

  void take_poll(ConstByteSpan frame, gateway::Arrival arrival);
  void take_acknowledge(gateway::Arrival arrival);
  void frames_lost() { assembler_.abandon(); }
  void run(asi::Time now);
  asi::Time next_deadline() const;

  // The Acknowledge Handler's settings.
  std::uint16_t acknowledge_ms = 16;
  std::uint8_t retry_limit = 1;

 private:
  using Buffer = std::array<std::uint8_t, cip::max_assembly_size>;

  bool apply_outputs(ConstByteSpan data, gateway::Arrival arrival);
  ConstByteSpan read_inputs(const Connection& connection, Buffer& buffer);
  asi::Time transmit(asi::Time now);
  bool may_complain(asi::Time now);

  cip::Device& device_;
  ConnectionSet& connections_;
  const SendFrame& send_;
  unsigned mac_id_ = 0;
  asi::Time frame_time_{};
  IoAssembler assembler_;
  asi::Time quiet_until_{};

  Buffer sent_{};
  asi::Time due_ = asi::never;  ///< of the next cyclic message, or heartbeat
  asi::Time next_look_ = asi::never;
  asi::Time retry_at_ = asi::never;
  unsigned retries_ = 0;
};

}  // namespace asigw::devicenet

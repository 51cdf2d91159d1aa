#pragma once

#include <vector>

#include "cip/exchange.hpp"

namespace asigw::cip {

/// Serves requests in the Message Router's coding: single ones, those inside an Unconnected_Send,
/// and Multiple_Service_Packets, whose parts run one after the other.
class MessageServer {
 public:
  /// The longest request or answer, which is a little more than a Logix PLC's large connection.
  static constexpr std::size_t max_size = 4096;
  /// An answer without data fits into this, whatever its status is.
  static constexpr std::size_t min_room = 8;

  /// See Exchange for `wake`.
  MessageServer(Device& device, Origin& origin, std::function<void()> wake);

  /// `request` is not empty. The answer may be `room` bytes long, which is at least `min_room`.
  void start(ConstByteSpan request, std::size_t room);
  /// Goes on as far as it can, and tells whether the answer is ready.
  bool advance();
  /// Does only what a later request switches off.
  void foresee(ConstByteSpan request, gateway::Arrival arrival);
  void hang_up() { exchange_.hang_up(); }
  bool waiting() const { return exchange_.waiting(); }
  ConstByteSpan answer() const { return out_.written(); }

 private:
  Request parse(ConstByteSpan message) const;
  void open_packet(ConstByteSpan data);
  void foresee_parts(std::span<const ConstByteSpan> parts, gateway::Arrival arrival);
  void run_part(ConstByteSpan message);
  void append_result();

  Device& device_;
  Origin& origin_;
  Exchange exchange_;
  std::vector<std::uint8_t> request_;
  std::vector<std::uint8_t> answer_;
  std::vector<std::uint8_t> scratch_;
  Writer out_{{}};
  Writer data_{{}};  ///< of the present part

  std::vector<ConstByteSpan> parts_;
  std::size_t done_ = 0;
  bool begun_ = false;   ///< the next part has run, and only its result is missing
  bool packet_ = false;  ///< the parts are those of a Multiple_Service_Packet
};

}  // namespace asigw::cip

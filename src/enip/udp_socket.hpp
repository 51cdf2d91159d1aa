#pragma once

#include <chrono>
#include <optional>

#include "base/descriptor.hpp"
#include "enip/datagram.hpp"

namespace asigw::enip {

/// A UDP socket that never blocks, knows which of our addresses each datagram came to, and marks
/// each that it sends.
class UdpSocket {
 public:
  struct Received {
    Route route;
    unsigned interface = 0;
    bool broadcast = false;
    ConstByteSpan bytes;  ///< valid until the next `receive`; empty if it was too long
    std::chrono::system_clock::time_point stamp;  ///< the kernel's, from when it arrived
  };

  /// Throws if it cannot bind.
  UdpSocket(Ipv4 address, std::uint16_t port);

  int descriptor() const { return socket_.get(); }
  std::optional<Received> receive();
  /// The error number, or 0.
  int send(const Route& route, ConstByteSpan bytes) const;

 private:
  base::Descriptor socket_;
  std::array<std::uint8_t, 1024> buffer_{};
};

}  // namespace asigw::enip

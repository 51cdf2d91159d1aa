#pragma once

#include <string>

#include "hal/can_link.hpp"

namespace asigw::hal {

/// Opens a raw socket for the frames whose identifier has these bits under `mask`. Throws unless
/// the interface is up and on the bus. Its bit rate is the system's affair.
int open_can_socket(const std::string& interface, std::uint16_t bits, std::uint16_t mask);

class SocketCan final : public CanLink {
 public:
  /// Takes over a socket that carries one `can_frame` in each message.
  SocketCan(int socket, std::string name) : socket_(socket), name_(std::move(name)) {}
  ~SocketCan() override;

  int descriptor() const override { return socket_; }
  bool receive(CanListener& listener) override;

 private:
  std::size_t transmit(std::span<const CanFrame> frames) override;

  int socket_;
  std::string name_;
  std::uint32_t dropped_ = 0;  ///< the kernel's count for this socket
};

}  // namespace asigw::hal

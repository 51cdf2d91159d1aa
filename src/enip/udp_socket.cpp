#include "enip/udp_socket.hpp"

#include <netinet/in.h>
#include <sys/socket.h>

#include <cstring>

#include "net/own_address.hpp"

namespace asigw::enip {
namespace {

/// A message with one buffer, a peer, and room for our options.
struct SocketMessage {
  SocketMessage(const std::uint8_t* bytes, std::size_t size)
      : buffer{const_cast<std::uint8_t*>(bytes), size} {
    header.msg_name = &peer;
    header.msg_namelen = sizeof peer;
    header.msg_iov = &buffer;
    header.msg_iovlen = 1;
    header.msg_control = control.data();
  }

  template <typename T>
  void add_option(int type, const T& value) {
    auto* const option = reinterpret_cast<cmsghdr*>(&control.at(header.msg_controllen));
    option->cmsg_len = CMSG_LEN(sizeof value);
    option->cmsg_level = IPPROTO_IP;
    option->cmsg_type = type;
    std::memcpy(CMSG_DATA(option), &value, sizeof value);
    header.msg_controllen += CMSG_SPACE(sizeof value);
  }

  sockaddr_in peer{};
  iovec buffer;
  alignas(cmsghdr) std::array<std::uint8_t, 128> control{};
  msghdr header{};
};

}  // namespace

UdpSocket::UdpSocket(Ipv4 address, std::uint16_t port)
    : socket_(::socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
  const auto set = [&](int level, int name, int value) {
    return ::setsockopt(socket_.get(), level, name, &value, sizeof value) == 0;
  };
  // A scanner on the same machine needs the same port. The TCP port keeps a second gateway out.
  const sockaddr_in where{AF_INET, htons(port), {htonl(address)}};
  if (!socket_ || !set(SOL_SOCKET, SO_REUSEADDR, 1) || !set(IPPROTO_IP, IP_PKTINFO, 1) ||
      !set(IPPROTO_IP, IP_MULTICAST_ALL, 0) || !set(SOL_SOCKET, SO_TIMESTAMP, 1) ||
      !net::bind_freely(socket_.get()) ||
      ::bind(socket_.get(), reinterpret_cast<const sockaddr*>(&where), sizeof where) != 0) {
    base::throw_errno("EtherNet/IP cannot listen on UDP " + dotted(address) + ":" +
                      std::to_string(port));
  }
}

std::optional<UdpSocket::Received> UdpSocket::receive() {
  SocketMessage message(buffer_.data(), buffer_.size());
  message.header.msg_controllen = message.control.size();
  const ssize_t size = ::recvmsg(socket_.get(), &message.header, 0);
  if (size < 0) {
    return std::nullopt;
  }
  in_pktinfo info{};
  timeval stamp{};
  for (cmsghdr* option = CMSG_FIRSTHDR(&message.header); option != nullptr;
       option = CMSG_NXTHDR(&message.header, option)) {
    if (option->cmsg_level == IPPROTO_IP && option->cmsg_type == IP_PKTINFO) {
      std::memcpy(&info, CMSG_DATA(option), sizeof info);
    } else if (option->cmsg_level == SOL_SOCKET && option->cmsg_type == SCM_TIMESTAMP) {
      std::memcpy(&stamp, CMSG_DATA(option), sizeof stamp);
    }
  }
  const bool whole = (message.header.msg_flags & MSG_TRUNC) == 0;
  return Received{{ntohl(info.ipi_spec_dst.s_addr), ntohl(message.peer.sin_addr.s_addr),
                   ntohs(message.peer.sin_port)},
                  static_cast<unsigned>(info.ipi_ifindex),
                  info.ipi_addr.s_addr != info.ipi_spec_dst.s_addr,
                  std::span(buffer_).first(whole ? size : 0),
                  std::chrono::system_clock::from_time_t(stamp.tv_sec) +
                      std::chrono::microseconds(stamp.tv_usec)};
}

int UdpSocket::send(const Route& route, ConstByteSpan bytes) const {
  SocketMessage message(bytes.data(), bytes.size());
  message.peer = {AF_INET, htons(route.remote_port), {htonl(route.remote)}};
  // For a multicast group, the source address also chooses the interface.
  message.add_option(IP_PKTINFO, in_pktinfo{.ipi_spec_dst = {htonl(route.local)}});
  message.add_option(IP_TOS, int{route.dscp} << 2);
  if (route.ttl != 0) {
    message.add_option(IP_TTL, int{route.ttl});
  }
  return ::sendmsg(socket_.get(), &message.header, 0) < 0 ? errno : 0;
}

}  // namespace asigw::enip

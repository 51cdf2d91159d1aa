#include "net/own_address.hpp"

#include <linux/rtnetlink.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <boost/asio/ip/tcp.hpp>

namespace asigw::net {

bool bind_freely(int socket) {
  const int on = 1;
  return ::setsockopt(socket, IPPROTO_IP, IP_FREEBIND, &on, sizeof on) == 0;
}

OwnAddress::OwnAddress(gateway::Runtime& runtime, std::string key, const std::string& name,
                       const base::Endpoint& where)
    : address_(where.address),
      keeper_(runtime,
              {.part = {std::move(key), "address_back", name + " has its address"},
               .lost_event = "address_missing",
               .lost_text = name + " waits for its address: ",
               .open =
                   [this, &runtime, text = name + " is listening on " + where.to_string()] {
                     look();
                     if (on_arrival_) {
                       on_arrival_();
                     }
                     keeper_.works();
                     runtime.gateway.report(store::Severity::info, "listening", text);
                   },
               .close = [] {},
               .check =
                   [this] {
                     look();
                     follow_moves();
                   }}) {}

void OwnAddress::start(std::function<void()> on_arrival) {
  on_arrival_ = std::move(on_arrival);
  if (on_arrival_) {
    changes_ = base::Descriptor(::socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE));
    const sockaddr_nl group{.nl_family = AF_NETLINK, .nl_groups = RTMGRP_IPV4_IFADDR};
    if (::bind(changes_.get(), reinterpret_cast<const sockaddr*>(&group), sizeof group) != 0) {
      changes_ = base::Descriptor();
    }
  }
  keeper_.start();
}

void OwnAddress::follow_moves() const {
  bool changed = false;
  for (char byte = 0;
       changes_ && (::recv(changes_.get(), &byte, 1, MSG_DONTWAIT) >= 0 || errno == ENOBUFS);) {
    changed = true;
  }
  if (changed) {
    on_arrival_();
  }
}

void OwnAddress::look() const {
  const boost::asio::ip::tcp::endpoint where(boost::asio::ip::make_address(address_), 0);
  if (where.address().is_unspecified()) {
    return;
  }
  const base::Descriptor probe(::socket(where.protocol().family(), SOCK_DGRAM | SOCK_CLOEXEC, 0));
  if (probe && ::bind(probe.get(), where.data(), static_cast<socklen_t>(where.size())) != 0 &&
      errno == EADDRNOTAVAIL) {
    throw std::runtime_error("no interface has " + address_);
  }
}

}  // namespace asigw::net

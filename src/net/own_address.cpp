#include "net/own_address.hpp"

#include <netinet/in.h>
#include <sys/socket.h>

#include <boost/asio/ip/tcp.hpp>

#include "base/descriptor.hpp"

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
               .check = [this] { look(); }}) {}

void OwnAddress::start(std::function<void()> on_arrival) {
  on_arrival_ = std::move(on_arrival);
  keeper_.start();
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

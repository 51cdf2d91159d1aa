#include "enip/server.hpp"

#include <netinet/in.h>
#include <sys/random.h>

#include <cstring>

#include "enip/session.hpp"
#include "enip/udp_socket.hpp"
#include "net/alarm.hpp"
#include "net/inlet.hpp"
#include "net/tcp_server.hpp"
#include "net/watch.hpp"

namespace asigw::enip {
namespace {

/// After this many, the rest of the loop gets its turn.
constexpr int datagrams_per_turn = 64;

/// It need only differ from start to start, so it does not wait until a board that has just booted
/// has gathered randomness.
std::uint32_t fresh_seed() {
  std::uint32_t seed = 0;
  if (::getrandom(&seed, sizeof seed, GRND_NONBLOCK) != sizeof seed) {
    seed = static_cast<std::uint32_t>(std::chrono::system_clock::now().time_since_epoch().count());
  }
  return seed;
}

/// Puts the adapter on its sockets and a timer.
class Server final : public FrontEnd {
 public:
  Server(gateway::Runtime& runtime, const Options& options)
      : pulse_(runtime.pulse),
        address_(parse_ipv4(options.listen.address)),
        adapter_(runtime.gateway, options,
                 {.send_io = [this](auto... what) { send(io_socket_, what...); },
                  .send_answer = [this](auto... what) { send(ports_.front().socket, what...); },
                  .probe = probe_interface,
                  .seed = fresh_seed()}),
        alarm_(runtime, [this] { serve_io(); }),
        io_socket_(address_, options.io_port),
        io_watch_(runtime, io_socket_.descriptor(), [this] { serve_io(); }),
        tcp_(runtime, {.key = "ethernet_ip",
                       .name = "EtherNet/IP",
                       .listen = options.listen,
                       .max_connections = options.max_clients,
                       .open =
                           [this](const net::Peer& peer, std::function<void()> wake) {
                             auto session = std::make_unique<Session>(adapter_, peer.remote,
                                                                      peer.local, std::move(wake));
                             set_alarm();
                             return session;
                           },
                       .served = [this] { set_alarm(); },
                       .prepare = [this](int socket) { mark(socket); }}) {
    adapter_.network.listen.port = tcp_.port();
    ports_.emplace_back(*this, runtime, address_);
    tcp_.announce([this, &runtime] { hear_broadcasts(runtime); });
  }

  void stop() override {
    tcp_.stop();
    adapter_.disconnect_all("was cut off, because the gateway is stopping");
    alarm_.cancel();
    io_watch_.stop();
    ports_.clear();
  }

 private:
  /// A socket for the List commands.
  struct Port {
    Port(Server& server, gateway::Runtime& runtime, Ipv4 address)
        : socket(address, server.tcp_.port()),
          watch(runtime, socket.descriptor(), [this, &server] { server.serve_requests(socket); }) {}

    UdpSocket socket;
    net::Watch watch;
  };

  /// A socket with an address of its own hears none. The address may be on another interface or in
  /// another network each time that it comes.
  void hear_broadcasts(gateway::Runtime& runtime) {
    ports_.erase(std::next(ports_.begin()), ports_.end());
    const Interface interface = address_ != 0 ? probe_interface(address_) : Interface{};
    interface_ = interface.broadcast != 0 ? interface.index : 0;
    if (interface.broadcast != 0) {
      ports_.emplace_back(*this, runtime, interface.broadcast);
      ports_.emplace_back(*this, runtime, INADDR_BROADCAST);
    }
  }

  void set_alarm() { alarm_.ring_by(adapter_.next_deadline()); }

  void mark(int socket) const {
    const int type_of_service = adapter_.explicit_dscp() << 2;
    ::setsockopt(socket, IPPROTO_IP, IP_TOS, &type_of_service, sizeof type_of_service);
  }

  void serve_io() {
    const asi::Time now = adapter_.gateway.refresh();
    for (int n = 0; n < datagrams_per_turn; ++n) {
      const auto received = io_socket_.receive();
      if (!received) {
        io_inlet_.emptied(now);
        break;
      }
      const gateway::Arrival window = io_inlet_.look(pulse_, adapter_.gateway.now());
      adapter_.io.receive(received->route.remote, received->bytes,
                          net::stamped(window, received->stamp));
    }
    adapter_.run(now);
    set_alarm();
  }

  void serve_requests(UdpSocket& socket) {
    auto received = socket.receive();
    if (received &&
        (interface_ == 0 || !received->broadcast || received->interface == interface_)) {
      received->route.local = address_ != 0 ? address_ : received->route.local;
      adapter_.receive_request(received->route, received->broadcast, received->bytes);
      set_alarm();
    }
  }

  void send(const UdpSocket& socket, const Route& route, ConstByteSpan bytes) {
    const int error = socket.send(route, bytes);
    if (error != 0 && adapter_.gateway.now() >= quiet_until_) {
      quiet_until_ = adapter_.gateway.now() + std::chrono::seconds(10);
      adapter_.warn("send_failed",
                    "cannot send to " + dotted(route.remote) + ": " + std::strerror(error));
    }
  }

  const gateway::Pulse& pulse_;
  Ipv4 address_;
  unsigned interface_ = 0;  ///< the only one whose broadcasts count, or 0 for all
  asi::Time quiet_until_{};
  Adapter adapter_;
  net::Alarm alarm_;
  UdpSocket io_socket_;
  net::Inlet io_inlet_;
  net::Watch io_watch_;
  net::TcpServer tcp_;
  std::list<Port> ports_;
};

}  // namespace

gateway::FrontEndFactory configure(const base::JsonField& section) {
  return [configured = Options::read(section)](gateway::Runtime& runtime) {
    Options options = configured;
    options.cip.identity.complete();
    return std::make_unique<Server>(runtime, options);
  };
}

}  // namespace asigw::enip

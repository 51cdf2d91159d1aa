// Asio tries each read once before it waits, which nearly always fails when the peer is waiting
// for our answer. So the connections are in an epoll set of
// their own, and Asio waits for that set. A request then takes one recv and one send.
#include "net/tcp_server.hpp"

#include <netinet/tcp.h>
#include <sys/epoll.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <list>

#include "net/alarm.hpp"
#include "net/connection.hpp"
#include "net/own_address.hpp"
#include "net/plain_name.hpp"
#include "net/watch.hpp"

namespace asigw::net {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using store::Severity;

/// After this long, the rest of the loop gets its turn.
constexpr asi::Time turn_time{150};
/// A peer that has been the only one to speak for so many turns is taken to be next.
constexpr int turns_to_be_usual = 8;
/// Out of descriptors or memory, accepting again at once would spin.
constexpr asi::Time accept_pause = std::chrono::milliseconds(100);

void tune(int socket) {
  const auto set = [&](int level, int name, int value) {
    ::setsockopt(socket, level, name, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  // A peer whose cable is pulled sends no reset. These find it out in about 25 s.
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 10);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 5);
  set(IPPROTO_TCP, TCP_USER_TIMEOUT, 25'000);
}

}  // namespace

class TcpServer::Sockets {
 public:
  Sockets(gateway::Runtime& runtime, Protocol protocol)
      : gateway_(runtime.gateway),
        pulse_(runtime.pulse),
        protocol_(std::move(protocol)),
        acceptor_(runtime.io),
        address_(runtime, protocol_.key, protocol_.name, listen()),
        accept_again_(runtime, [this] { accept(); }),
        set_(runtime.io, ::epoll_create1(EPOLL_CLOEXEC)) {
    accept();
    await_events();
  }

  OwnAddress& address() { return address_; }
  std::uint16_t port() const { return protocol_.listen.port; }

  void stop() {
    error_code ignored;
    acceptor_.close(ignored);
    address_.stop();
    accept_again_.cancel();
    connections_.clear();
    set_.close(ignored);
  }

 private:
  const base::Endpoint& listen() {
    base::Endpoint& where = protocol_.listen;
    try {
      const tcp::endpoint endpoint(asio::ip::make_address(where.address), where.port);
      acceptor_.open(endpoint.protocol());
      acceptor_.set_option(tcp::acceptor::reuse_address(true));
      bind_freely(acceptor_.native_handle());
      acceptor_.bind(endpoint);
      acceptor_.listen();
    } catch (const boost::system::system_error& error) {
      throw std::runtime_error(protocol_.name + " cannot listen on " + where.to_string() + ": " +
                               error.code().message());
    }
    where.port = acceptor_.local_endpoint().port();
    return where;
  }

  void accept() {
    if (const asi::Time now = gateway_.now(); !readable(acceptor_.native_handle())) {
      listener_.emptied(now);
    }
    acceptor_.async_accept(remote_, [this](error_code error, tcp::socket socket) {
      if (!acceptor_.is_open()) {
        return;
      }
      const asi::Time since = listener_.look(pulse_, gateway_.now()).earliest;
      if (error) {
        gateway_.report(Severity::warning, "accept_failed",
                        protocol_.name + " cannot accept a connection: " + error.message());
        accept_again_.ring_by(gateway_.now() + accept_pause);
        return;
      }
      if (connections_.size() < protocol_.max_connections || make_room()) {
        admit(std::move(socket), since);
      }
      accept();
    });
  }

  void admit(tcp::socket socket, asi::Time since) {
    error_code ignored;
    const Peer peer{plain_name(remote_.address()),
                    plain_name(socket.local_endpoint(ignored).address())};
    Connection& connection = connections_.emplace_back();
    connection.id = ++last_id_;
    connection.inlet = Inlet(since);
    connection.socket = base::Descriptor(socket.release(ignored));
    tune(connection.socket.get());
    if (protocol_.prepare) {
      protocol_.prepare(connection.socket.get());
    }
    connection.session = protocol_.open(peer, [this, id = connection.id] {
      asio::post(set_.get_executor(), [this, id] {
        serve_unasked(id, gateway_.now());
        served();
      });
    });
    connection.presence = gateway_.announce(connection.session->host());
    watch(connection, EPOLL_CTL_ADD);
  }

  void serve_unasked(std::uint64_t id, asi::Time now) {
    const auto found = std::ranges::find(connections_, id, &Connection::id);
    if (found != connections_.end()) {
      const epoll_event event{EPOLLIN, {.ptr = &*found}};
      serve({&event, 1}, now);
    }
  }

  void served() const {
    if (protocol_.served) {
      protocol_.served();
    }
  }

  /// Edge-triggered. Modifying the entry makes it report again what is still pending.
  void watch(Connection& connection, int operation) {
    epoll_event event{EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET, {.ptr = &connection}};
    if (::epoll_ctl(set_.native_handle(), operation, connection.socket.get(), &event) != 0) {
      close(connection);
    }
  }

  void close(const Connection& connection) {
    // Explicitly, since a child process may hold a copy of the descriptor.
    ::epoll_ctl(set_.native_handle(), EPOLL_CTL_DEL, connection.socket.get(), nullptr);
    connections_.remove_if([id = connection.id](const Connection& each) { return each.id == id; });
  }

  bool make_room() {
    const auto victim = std::ranges::min_element(connections_, {}, [](const Connection& each) {
      return std::pair(each.session->standing(), each.session->last_request());
    });
    const StreamSession& session = *victim->session;
    const bool possible = session.standing() != StreamSession::Standing::writes_outputs;
    gateway_.report(Severity::warning, "too_many_clients",
                    protocol_.name + " has no free connection: " +
                        (possible ? "dropped the idlest, of " + session.host().to_string()
                                  : "refused a new one"));
    if (possible) {
      close(*victim);
    }
    return possible;
  }

  void await_events() {
    set_.async_wait(asio::posix::stream_descriptor::wait_read,
                    [this](error_code /*closed*/) { take_turn(); });
  }

  void take_turn() {
    if (!set_.is_open()) {
      return;
    }
    asi::Time now = gateway_.now();
    // Asking the set first would be a twentieth of the answer's time. After a pause it is asked,
    // since the peer may have hung up meanwhile.
    if (now - std::exchange(last_turn_, now) < gateway::Pulse::tolerance &&
        turns_alone_ == turns_to_be_usual) {
      serve_unasked(last_served_, now);
    }
    turns_alone_ = std::min(turns_alone_ + 1, turns_to_be_usual);
    for (const asi::Time end = now + turn_time; now < end && serve_ready(now);) {
      now = gateway_.now();
    }
    served();
    await_events();
  }

  bool serve_ready(asi::Time now) {
    // Few, since each may have a buffer full of requests.
    std::array<epoll_event, 8> events;
    const int count = ::epoll_wait(set_.native_handle(), events.data(), events.size(), 0);
    if (count > 0) {
      serve(std::span(events).first(count), now);
    }
    return count > 0;
  }

  /// Step by step for all, because a system call leaves the processor's caches cold.
  void serve(std::span<const epoll_event> events, asi::Time now) {
    for (const epoll_event& event : events) {
      connection_of(event).receive(event.events, pulse_, now);
    }
    for (const epoll_event& event : events) {
      connection_of(event).session->process();
    }
    for (const epoll_event& event : events) {
      Connection& connection = connection_of(event);
      connection.send();
      turns_alone_ = std::exchange(last_served_, connection.id) == connection.id ? turns_alone_ : 0;
      if (connection.over()) {
        close(connection);
      } else if (connection.more_input && !connection.held_up()) {
        watch(connection, EPOLL_CTL_MOD);
      }
    }
  }

  static Connection& connection_of(const epoll_event& event) {
    return *static_cast<Connection*>(event.data.ptr);
  }

  gateway::Gateway& gateway_;
  const gateway::Pulse& pulse_;
  Protocol protocol_;
  tcp::acceptor acceptor_;
  OwnAddress address_;
  Inlet listener_;
  tcp::endpoint remote_;
  Alarm accept_again_;
  asio::posix::stream_descriptor set_;
  std::list<Connection> connections_;
  std::uint64_t last_id_ = 0;
  std::uint64_t last_served_ = 0;
  int turns_alone_ = 0;
  asi::Time last_turn_{};
};

TcpServer::TcpServer(gateway::Runtime& runtime, Protocol protocol)
    : sockets_(std::make_unique<Sockets>(runtime, std::move(protocol))) {}

TcpServer::~TcpServer() = default;

void TcpServer::announce(std::function<void()> on_arrival) {
  sockets_->address().start(std::move(on_arrival));
}

std::uint16_t TcpServer::port() const { return sockets_->port(); }

void TcpServer::stop() { sockets_->stop(); }

}  // namespace asigw::net

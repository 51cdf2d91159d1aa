#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/network.hpp"
#include "gateway/runtime.hpp"
#include "net/stream_session.hpp"

namespace asigw::net {

/// The two ends of a connection, as IP addresses without ports.
struct Peer {
  std::string remote;
  std::string local;
};

/// The sockets around a request-and-answer protocol. No connection can hold up another.
class TcpServer {
 public:
  struct Protocol {
    std::string key;   ///< of its section in the configuration
    std::string name;  ///< for the log, such as "Modbus TCP"
    base::Endpoint listen;
    std::size_t max_connections = 0;
    /// `wake` has the session processed again soon, from the loop. It may be called at any time.
    std::function<std::unique_ptr<StreamSession>(const Peer&, std::function<void()> wake)> open;
    /// Optional: called whenever sessions have been processed or closed.
    std::function<void()> served;
    /// Optional: sets the options of each new connection's socket.
    std::function<void(int socket)> prepare;
  };

  /// Throws if it cannot listen. An address that the machine does not have yet is no failure.
  TcpServer(gateway::Runtime& runtime, Protocol protocol);
  ~TcpServer();

  /// Logs that it listens, or that it waits for its address. See `OwnAddress::start`.
  void announce(std::function<void()> on_arrival = {});
  std::uint16_t port() const;
  /// Stops listening, and closes every connection.
  void stop();

 private:
  class Sockets;
  std::unique_ptr<Sockets> sockets_;
};

}  // namespace asigw::net

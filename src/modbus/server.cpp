#include "modbus/server.hpp"

#include "modbus/session.hpp"
#include "net/tcp_server.hpp"

namespace asigw::modbus {
namespace {

/// Puts the sessions on sockets.
class Server final : public FrontEnd {
 public:
  Server(gateway::Runtime& runtime, const Options& options)
      : service_(runtime.gateway, options),
        tcp_(runtime, {.key = "modbus",
                       .name = "Modbus TCP",
                       .listen = options.listen,
                       .max_connections = options.max_clients,
                       .open = [this](const net::Peer& peer, std::function<void()> wake) {
                         return std::make_unique<Session>(service_, peer.remote, std::move(wake));
                       }}) {
    tcp_.announce();
  }

  void stop() override { tcp_.stop(); }

 private:
  Service service_;
  net::TcpServer tcp_;
};

}  // namespace

gateway::FrontEndFactory configure(const base::JsonField& section) {
  return [options = Options::read(section)](gateway::Runtime& runtime) {
    return std::make_unique<Server>(runtime, options);
  };
}

}  // namespace asigw::modbus

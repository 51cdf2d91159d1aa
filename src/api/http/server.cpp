#include "http/server.hpp"

#include <sys/stat.h>

#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/write.hpp>
#include <list>

#include "http/connection.hpp"
#include "net/own_address.hpp"
#include "net/plain_name.hpp"
#include "net/watch.hpp"

namespace asigw::http {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;
using Protocol = asio::generic::stream_protocol;
using TlsStream = asio::ssl::stream<Protocol::socket>;

constexpr std::size_t max_connections = 64;

template <typename Stream>
class StreamTransport final : public Transport {
 public:
  template <typename... Arguments>
  explicit StreamTransport(Arguments&&... arguments)
      : stream_(std::forward<Arguments>(arguments)...) {}

  void read_some(asio::mutable_buffer buffer, Done done) override {
    if constexpr (std::is_same_v<Stream, TlsStream>) {
      if (!std::exchange(greeted_, true)) {
        stream_.async_handshake(TlsStream::server,
                                [this, buffer, done = std::move(done)](error_code error) {
                                  error ? done(false, 0) : read_some(buffer, done);
                                });
        return;
      }
    }
    stream_.async_read_some(buffer, Adapter{std::move(done)});
  }
  void write(asio::const_buffer buffer, Done done) override {
    asio::async_write(stream_, buffer, Adapter{std::move(done)});
  }
  void close() override {
    error_code ignored;
    stream_.lowest_layer().close(ignored);
  }
  bool has_input() override { return net::readable(stream_.lowest_layer().native_handle()); }

 private:
  struct Adapter {
    Done done;
    void operator()(error_code error, std::size_t count) const { done(!error, count); }
  };

  Stream stream_;
  bool greeted_ = false;
};

api::Caller local_caller(Protocol::socket& socket) {
  ucred user{};
  socklen_t size = sizeof user;
  ::getsockopt(socket.native_handle(), SOL_SOCKET, SO_PEERCRED, &user, &size);
  return {true, "user " + std::to_string(user.uid)};
}

asio::ip::tcp::endpoint as_tcp(const Protocol::endpoint& generic) {
  asio::ip::tcp::endpoint endpoint;
  std::memcpy(endpoint.data(), generic.data(), std::min(generic.size(), endpoint.capacity()));
  return endpoint;
}

class Server final : public FrontEnd {
 public:
  Server(asio::io_context& io, Site site)
      : io_(io), site_(std::move(site)), acceptor_(io), accept_pause_(io) {}
  ~Server() override { remove_socket(); }

  void listen_on_socket(const std::filesystem::path& path) {
    const asio::local::stream_protocol::endpoint endpoint(path.string());
    std::error_code seen_by_bind;
    std::filesystem::create_directories(path.parent_path(), seen_by_bind);
    if (std::filesystem::is_socket(path, seen_by_bind)) {
      Protocol::socket probe(io_);
      error_code error;
      probe.connect(endpoint, error);
      if (error == asio::error::connection_refused) {
        ::unlink(path.c_str());
      }
    }
    listen(endpoint);
    socket_path_ = path;
    ::chmod(path.c_str(), 0660);
  }

  void listen_on_network(const std::string& name, base::Endpoint where) {
    listen(asio::ip::tcp::endpoint(asio::ip::make_address(where.address), where.port));
    where.port = as_tcp(acceptor_.local_endpoint()).port();
    address_.emplace(site_.runtime, "http", name, where).start();
  }

  void use_tls(const Options& options) {
    tls_.emplace(asio::ssl::context::tls_server);
    SSL_CTX_set_min_proto_version(tls_->native_handle(), TLS1_2_VERSION);
    // A key with a pass phrase is an error, not a prompt.
    tls_->set_password_callback(
        [](std::size_t, asio::ssl::context::password_purpose) { return std::string(); });
    tls_->use_certificate_chain_file(*options.certificate);
    tls_->use_private_key_file(options.private_key, asio::ssl::context::pem);
  }

  void stop() override {
    error_code ignored;
    acceptor_.close(ignored);
    if (address_) {
      address_->stop();
    }
    remove_socket();
    for (const auto& entry : connections_) {
      if (const auto connection = entry.lock()) {
        connection->close();
      }
    }
  }

 private:
  void remove_socket() {
    if (!socket_path_.empty()) {
      ::unlink(std::exchange(socket_path_, {}).c_str());
    }
  }

  void listen(const Protocol::endpoint& endpoint) {
    acceptor_.open(endpoint.protocol());
    acceptor_.set_option(asio::socket_base::reuse_address(true));
    if (site_.network) {
      net::bind_freely(acceptor_.native_handle());
    }
    acceptor_.bind(endpoint);
    acceptor_.listen();
    accept();
  }

  void accept() {
    if (const asi::Time now = site_.runtime.gateway.now();
        !net::readable(acceptor_.native_handle())) {
      listener_.emptied(now);
    }
    acceptor_.async_accept(remote_, [this](error_code error, Protocol::socket socket) {
      if (!acceptor_.is_open()) {
        return;
      }
      const gateway::Arrival waited =
          listener_.look(site_.runtime.pulse, site_.runtime.gateway.now());
      if (!error) {
        admit(std::move(socket), waited.earliest);
      }
      // After a failure such as a lack of descriptors, trying again at once would spin.
      accept_pause_.expires_after(std::chrono::milliseconds(error ? 100 : 0));
      accept_pause_.async_wait([this](error_code) { accept(); });
    });
  }

  void admit(Protocol::socket socket, asi::Time since) {
    connections_.remove_if([](const auto& entry) { return entry.expired(); });
    if (connections_.size() == max_connections) {
      // There are fewer live streams than connections, so there is such a one.
      const auto oldest = std::ranges::find_if(
          connections_, [](const auto& entry) { return !entry.lock()->is_live(); });
      oldest->lock()->close();
      connections_.erase(oldest);
    }
    const api::Caller caller = site_.network
                                   ? api::Caller{false, net::plain_name(as_tcp(remote_).address())}
                                   : local_caller(socket);
    std::unique_ptr<Transport> transport;
    if (tls_) {
      transport = std::make_unique<StreamTransport<TlsStream>>(std::move(socket), *tls_);
    } else {
      transport = std::make_unique<StreamTransport<Protocol::socket>>(std::move(socket));
    }
    const auto connection =
        std::make_shared<Connection>(std::move(transport), site_, caller, since);
    connections_.emplace_back(connection);
    connection->await_request();
  }

  asio::io_context& io_;
  Site site_;
  std::filesystem::path socket_path_;
  std::optional<asio::ssl::context> tls_;
  asio::basic_socket_acceptor<Protocol> acceptor_;
  std::optional<net::OwnAddress> address_;
  net::Inlet listener_;
  Protocol::endpoint remote_;
  asio::steady_timer accept_pause_;
  std::list<std::weak_ptr<Connection>> connections_;  ///< oldest first
};

template <typename Action>
void or_fail(const std::string& what, Action action) {
  try {
    action();
  } catch (const boost::system::system_error& error) {
    throw std::runtime_error(what + ": " + error.code().message());
  }
}

}  // namespace

std::unique_ptr<FrontEnd> serve_on_socket(gateway::Runtime& runtime, const api::Router& router,
                                          api::LiveStream& live,
                                          const std::filesystem::path& path) {
  auto server = std::make_unique<Server>(runtime.io, Site{runtime, router, live});
  or_fail("cannot open the control socket " + path.string(),
          [&] { server->listen_on_socket(path); });
  return server;
}

std::unique_ptr<FrontEnd> serve_on_network(gateway::Runtime& runtime, const api::Router& router,
                                           api::LiveStream& live, const Options& options) {
  auto server = std::make_unique<Server>(runtime.io, Site{runtime, router, live, options});
  if (options.certificate) {
    or_fail("cannot use the certificate " + options.certificate->string() + " with the key " +
                options.private_key.string(),
            [&] { server->use_tls(options); });
  }
  const std::string name = options.certificate ? "HTTPS" : "HTTP";
  or_fail(name + " cannot listen on " + options.listen.to_string(),
          [&] { server->listen_on_network(name, options.listen); });
  return server;
}

}  // namespace asigw::http

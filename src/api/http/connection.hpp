#pragma once

#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <deque>

#include "api/live.hpp"
#include "gateway/runtime.hpp"
#include "http/options.hpp"
#include "net/inlet.hpp"

namespace asigw::http {

/// A byte stream, with or without TLS.
class Transport {
 public:
  using Done = std::function<void(bool ok, std::size_t count)>;

  virtual ~Transport() = default;
  virtual void read_some(boost::asio::mutable_buffer buffer, Done done) = 0;
  virtual void write(boost::asio::const_buffer buffer, Done done) = 0;
  virtual void close() = 0;
  /// Its socket has bytes that have not been read.
  virtual bool has_input() = 0;
};

/// What a connection serves.
struct Site {
  gateway::Runtime& runtime;
  const api::Router& router;
  api::LiveStream& live;
  std::optional<Options> network;  ///< empty on the Unix socket
};

/// HTTP/1.1 on one transport. It lives for as long as it waits for something.
class Connection final : public std::enable_shared_from_this<Connection>,
                         public api::LiveStream::Listener {
 public:
  static constexpr std::uint32_t max_header_bytes = 8 * 1024;
  static constexpr std::uint64_t max_body_bytes = 2'000'000;
  /// For everybody who may change nothing: enough to log in.
  static constexpr std::uint64_t max_anonymous_body_bytes = 4 * 1024;
  static constexpr std::chrono::seconds timeout{30};

  /// It may have had data `since` before it was accepted.
  Connection(std::unique_ptr<Transport> transport, const Site& site, api::Caller caller,
             asi::Time since)
      : transport_(std::move(transport)),
        timer_(site.runtime.io),
        site_(site),
        caller_(std::move(caller)),
        inlet_(since) {}
  virtual ~Connection() = default;

  void await_request();
  void close();
  bool is_live() const { return live_; }
  void deliver(const std::shared_ptr<const std::string>& events) override;

 private:
  void restart_timer();
  void parse();
  bool admit();
  void dispatch();
  void respond(api::Response response, bool keep_alive);
  void send(std::shared_ptr<const std::string> text);
  void send_next();

  std::unique_ptr<Transport> transport_;
  boost::asio::steady_timer timer_;
  const Site& site_;
  api::Caller caller_;
  net::Inlet inlet_;

  boost::beast::flat_buffer input_;
  std::optional<boost::beast::http::request_parser<boost::beast::http::string_body>> parser_;
  bool admitted_ = false;
  std::deque<std::shared_ptr<const std::string>> output_;
  bool keep_alive_ = false;
  bool live_ = false;
  bool closed_ = false;
};

}  // namespace asigw::http

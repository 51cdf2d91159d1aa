#include "http/connection.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/beast/http/status.hpp>

namespace asigw::http {
namespace {

namespace beast = boost::beast::http;
using api::Response;

constexpr std::size_t read_size = 16 * 1024;
/// A page that is this many ticks behind has stopped reading.
constexpr std::size_t max_backlog = 50;

constexpr std::string_view common_headers =
    "Cache-Control: no-store\r\n"
    "X-Content-Type-Options: nosniff\r\n"
    "Content-Security-Policy: default-src 'self'; img-src 'self' data:; frame-ancestors 'none'\r\n";

}  // namespace

void Connection::restart_timer() {
  timer_.expires_after(timeout);
  timer_.async_wait([weak = weak_from_this()](boost::system::error_code cancelled) {
    if (const auto self = weak.lock(); self && !cancelled) {
      self->close();
    }
  });
}

void Connection::close() {
  closed_ = true;
  transport_->close();
}

void Connection::await_request() {
  restart_timer();
  parser_.emplace();
  parser_->header_limit(max_header_bytes);
  parser_->body_limit(max_body_bytes);
  admitted_ = false;
  parse();
}

void Connection::parse() {
  while (!closed_) {
    boost::system::error_code error = beast::error::need_more;
    if (input_.size() != 0) {
      input_.consume(parser_->put(input_.data(), error));
    }
    if (error == beast::error::need_more) {
      if (const asi::Time now = site_.runtime.gateway.now(); !transport_->has_input()) {
        inlet_.emptied(now);
      }
      transport_->read_some(
          input_.prepare(read_size), [self = shared_from_this()](bool ok, std::size_t count) {
            const gateway::Runtime& runtime = self->site_.runtime;
            self->caller_.arrival = self->inlet_.look(runtime.pulse, runtime.gateway.now());
            self->input_.commit(count);
            if (ok) {
              self->parse();
            }
          });
      return;
    }
    if (error == beast::error::body_limit || error == beast::error::header_limit) {
      respond(Response::error(413, "a request may have 8 KiB of headers, and 2 MB of body"), false);
    } else if (error) {
      respond(Response::error(400, "this is not an HTTP request: " + error.message()), false);
    } else if (admit()) {
      if (!parser_->is_done()) {
        continue;
      }
      dispatch();
    }
    return;
  }
}

/// Judges a request by its headers, before its body takes any memory. False if it has refused it.
bool Connection::admit() {
  if (std::exchange(admitted_, true)) {
    return true;
  }
  const auto& request = parser_->get();
  constexpr std::string_view scheme = "Bearer ";
  const std::string_view authorization = request[beast::field::authorization];
  caller_.token = authorization.starts_with(scheme) ? authorization.substr(scheme.size()) : "";

  std::optional<Response> refusal;
  const std::string objection =
      site_.network
          ? site_.network->objection(request[beast::field::host], request[beast::field::origin])
          : "";
  if (!objection.empty()) {
    refusal = Response::error(403, objection);
  } else if (parser_->chunked() ||
             parser_->content_length().value_or(0) > max_anonymous_body_bytes) {
    refusal = site_.router.refusal_for(caller_);
  }
  if (refusal) {
    respond(std::move(*refusal), false);
  }
  return !refusal;
}

void Connection::dispatch() {
  const auto request = parser_->release();
  site_.router.handle(caller_, request.method_string(), request.target(), request.body(),
                      [self = shared_from_this(), keep_alive = request.keep_alive()](
                          Response response) { self->respond(std::move(response), keep_alive); });
}

void Connection::respond(Response response, bool keep_alive) {
  if (response.live && !site_.live.subscribe(shared_from_this())) {
    response = Response::error(503, "too many live streams are open");
  }
  live_ = response.live;
  keep_alive_ = keep_alive && !live_;
  const std::string_view reason =
      beast::obsolete_reason(static_cast<beast::status>(response.status));
  std::string text = "HTTP/1.1 " + std::to_string(response.status) + " " + std::string(reason) +
                     "\r\nContent-Type: " + std::string(response.type) + "\r\n" +
                     std::string(common_headers);
  text += live_ ? "" : "Content-Length: " + std::to_string(response.body.size()) + "\r\n";
  text += keep_alive_ ? "\r\n" : "Connection: close\r\n\r\n";
  send(std::make_shared<std::string>(text + response.body));
  if (live_) {
    // This read ends when the page goes away, and keeps the connection alive until then.
    timer_.cancel();
    transport_->read_some(input_.prepare(1),
                          [self = shared_from_this()](bool, std::size_t) { self->close(); });
  }
}

void Connection::deliver(const std::shared_ptr<const std::string>& events) {
  if (output_.size() < max_backlog) {
    send(events);
  } else {
    close();
  }
}

void Connection::send(std::shared_ptr<const std::string> text) {
  output_.push_back(std::move(text));
  if (output_.size() == 1) {
    send_next();
  }
}

void Connection::send_next() {
  transport_->write(boost::asio::buffer(*output_.front()),
                    [self = shared_from_this()](bool ok, std::size_t) {
                      self->output_.pop_front();
                      if (!ok) {
                        self->close();
                      } else if (!self->output_.empty()) {
                        self->send_next();
                      } else if (self->keep_alive_) {
                        self->await_request();
                      }
                    });
}

}  // namespace asigw::http

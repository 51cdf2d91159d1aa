#pragma once

#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "workshop/workshop.hpp"

namespace asigw::api {

/// A handler throws this to answer with an HTTP status and {"error": message}.
class HttpError : public std::runtime_error {
 public:
  HttpError(int code, const std::string& message) : std::runtime_error(message), status(code) {}
  int status;
};

/// Who is asking.
struct Caller {
  bool local = false;                       ///< on the Unix socket, which needs no password
  std::string peer;                         ///< an IP address, or on the socket a user
  std::string token;                        ///< of a session, or empty
  std::optional<gateway::Arrival> arrival;  ///< of the request at hand

  std::string source() const { return (local ? "local " : "web user at ") + peer; }
};

struct Request {
  gateway::Gateway& gateway;
  Caller caller;
  /// The parts of the path in braces, and the query.
  std::map<std::string, std::string> parameters;
  std::string_view body;

  // These throw for what does not exist or is not allowed.
  gateway::Circuit& circuit() const;
  asi::SlaveAddress address() const;
  std::optional<std::uint64_t> number(const std::string& name) const;
  workshop::Actor actor() const;
  /// No body counts as {}.
  nlohmann::json json() const;
};

struct Response {
  int status = 200;
  std::string body;
  std::string_view type = "application/json";
  bool live = false;  ///< the connection stays open for the live stream

  static Response json(const nlohmann::json& value, int status = 200);
  static Response error(int status, const std::string& message);
  /// {} for a success.
  static Response of(const asi::Outcome& outcome);
};

/// JSON on one line. Bytes that are not UTF-8 are replaced.
std::string dump(const nlohmann::json& value);

/// The REST API without its transport. Anybody may GET; other methods have to pass the guard.
class Router {
 public:
  using Responder = std::function<void(Response)>;
  /// Calls the responder once, now or later, or throws.
  using Handler = std::function<void(const Request&, const Responder&)>;
  using JsonHandler = std::function<nlohmann::json(const Request&)>;

  struct Route {
    std::string method;
    std::string path;  ///< like "/api/v1/circuits/{circuit}"
    Handler handler;
    bool guarded = true;
  };

  explicit Router(gateway::Gateway& gateway) : gateway_(gateway) {}

  void add(Route route) { routes_.push_back(std::move(route)); }
  void add_json(std::string method, std::string path, JsonHandler handler);
  /// `guard` gives the refusal for a caller who may change nothing.
  using Guard = std::function<std::optional<Response>(const Caller&)>;
  void set_guard(Guard guard) { guard_ = std::move(guard); }
  std::optional<Response> refusal_for(const Caller& caller) const {
    return guard_ ? guard_(caller) : std::nullopt;
  }
  const std::vector<Route>& routes() const { return routes_; }

  void handle(const Caller& caller, std::string_view method, std::string_view target,
              std::string_view body, const Responder& respond) const;

 private:
  gateway::Gateway& gateway_;
  std::vector<Route> routes_;
  Guard guard_;
};

}  // namespace asigw::api

#include "api/router.hpp"

#include <algorithm>

#include "base/json_field.hpp"
#include "store/asi_json.hpp"

namespace asigw::api {
namespace {

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(separator), text.size());
    if (end != 0) {
      parts.emplace_back(text.substr(0, end));
    }
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

bool match(const std::string& path, const std::vector<std::string>& segments, Request& request) {
  request.parameters.clear();
  return std::ranges::equal(split(path, '/'), segments,
                            [&](const std::string& wanted, const std::string& found) {
                              if (!wanted.starts_with('{')) {
                                return wanted == found;
                              }
                              request.parameters[wanted.substr(1, wanted.size() - 2)] = found;
                              return true;
                            });
}

}  // namespace

gateway::Circuit& Request::circuit() const {
  const std::string& name = parameters.at("circuit");
  for (gateway::Circuit& candidate : gateway.circuits()) {
    if (name == std::to_string(candidate.number())) {
      return candidate;
    }
  }
  throw HttpError(404, "there is no circuit " + base::quote(name) + ": the gateway has " +
                           std::to_string(gateway.circuits().size()) + ", counted from 1");
}

asi::SlaveAddress Request::address() const {
  const nlohmann::json name = parameters.at("address");
  return store::read_address(base::JsonField(name));
}

std::optional<std::uint64_t> Request::number(const std::string& name) const {
  if (!parameters.contains(name)) {
    return std::nullopt;
  }
  const nlohmann::json text = parameters.at(name);
  return base::JsonField(text, name).integer(0, std::int64_t{1} << 53);
}

workshop::Actor Request::actor() const {
  const bool force = number("force").value_or(0) != 0;
  if (force && !caller.local) {
    throw HttpError(403, "a change can be forced only with asigwctl, on the gateway itself");
  }
  return {caller.source(), force, caller.arrival};
}

nlohmann::json Request::json() const { return base::parse_json(body.empty() ? "{}" : body); }

std::string dump(const nlohmann::json& value) {
  return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

Response Response::json(const nlohmann::json& value, int status) {
  return {status, dump(value) + "\n"};
}

Response Response::error(int status, const std::string& message) {
  return json({{"error", message}}, status);
}

Response Response::of(const asi::Outcome& outcome) {
  if (outcome.ok()) {
    return json(nlohmann::json::object());
  }
  const bool locked =
      outcome.reason == workshop::owned_by_host || outcome.reason == workshop::run_by_program;
  return error(locked ? 423 : 409, outcome.text());
}

void Router::add_json(std::string method, std::string path, JsonHandler handler) {
  add({std::move(method), std::move(path),
       [handler = std::move(handler)](const Request& request, const Responder& respond) {
         respond(Response::json(handler(request)));
       }});
}

void Router::handle(const Caller& caller, std::string_view method, std::string_view target,
                    std::string_view body, const Responder& respond) const {
  const std::size_t query = std::min(target.find('?'), target.size());
  const auto segments = split(target.substr(0, query), '/');
  Request request{gateway_, caller, {}, body};
  std::string allowed;
  for (const Route& route : routes_) {
    if (!match(route.path, segments, request)) {
      continue;
    }
    if (route.method != method) {
      allowed += (allowed.empty() ? "" : ", ") + route.method;
      continue;
    }
    for (const std::string& pair : split(target.substr(std::min(query + 1, target.size())), '&')) {
      const std::size_t equals = std::min(pair.find('='), pair.size());
      request.parameters.emplace(pair.substr(0, equals),
                                 pair.substr(std::min(equals + 1, pair.size())));
    }
    if (auto refusal = method != "GET" && route.guarded ? refusal_for(caller) : std::nullopt) {
      respond(std::move(*refusal));
      return;
    }
    try {
      gateway_.poll();
      route.handler(request, respond);
    } catch (const HttpError& error) {
      respond(Response::error(error.status, error.what()));
    } catch (const base::InputError& error) {
      respond(Response::error(400, error.what()));
    }
    return;
  }
  if (!allowed.empty()) {
    respond(Response::error(405, "this route takes " + allowed));
    return;
  }
  nlohmann::json refusal = {{"error", "there is no route " + base::quote(target)}};
  for (const Route& route : routes_) {
    refusal["routes"].push_back(route.method + " " + route.path);
  }
  respond(Response::json(refusal, 404));
}

}  // namespace asigw::api

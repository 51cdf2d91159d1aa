#include "api/routes.hpp"
#include "asi/transfer/monitor.hpp"

namespace asigw::api {
namespace {

void get_history(const store::History& history, const Request& request,
                 const Router::Responder& respond) {
  const auto& records = history.records();
  const std::uint64_t after = request.number("after").value_or(0);
  const auto count = static_cast<std::size_t>(
      std::min<std::uint64_t>(request.number("limit").value_or(100), records.size()));
  std::string list;
  for (std::size_t n = records.size() - count; n < records.size(); ++n) {
    if (records[n].id > after) {
      list += (list.empty() ? "" : ",") + records[n].json;
    }
  }
  respond({200, "[" + list + "]\n"});
}

nlohmann::json get_trace(const Request& request) {
  const asi::Trace& trace = request.circuit().trace();
  const std::uint64_t first =
      request.number("from").value_or(trace.count() - std::min<std::uint64_t>(trace.count(), 64));
  const auto only =
      request.parameters.contains("address") ? std::optional(request.address()) : std::nullopt;
  const bool errors_only = request.number("errors").value_or(0) != 0;
  const std::uint64_t first_kept = std::max(first, trace.oldest());
  nlohmann::json telegrams = nlohmann::json::array();
  for (std::uint64_t number = first_kept; number < trace.count(); ++number) {
    const asi::Result& result = trace[number];
    // A search for a slave that is not there is no error.
    const bool error = result.collision ||
                       (!result.ok() && (result.heard() || result.slot != asi::Slot::inclusion));
    if (only.value_or(result.address) == result.address && (error || !errors_only)) {
      telegrams.push_back({{"number", number}, {"text", asi::decode(result)}});
    }
  }
  return {{"telegrams", telegrams}, {"next", trace.count()}, {"missed", first_kept - first}};
}

nlohmann::json describe_diagnosis(const asi::Bytes& field) {
  constexpr std::array states = {"closed", "interlock", "open", "error"};
  constexpr std::array colours = {"green", "green flashing", "yellow", "yellow flashing",
                                  "red",   "red flashing",   "grey",   "unknown"};
  nlohmann::json circuits = nlohmann::json::array();
  for (std::size_t circuit = 0; circuit < 2; ++circuit) {
    nlohmann::json devices = nlohmann::json::array();
    for (const auto& [index, colour] : asi::diagnosis::not_green(field, circuit)) {
      devices.push_back({{"index", index}, {"colour", colours.at(colour & 7)}});
    }
    circuits.push_back({{"state", states.at(field[2 + circuit] & 3)}, {"devices", devices}});
  }
  return {{"state", field[1]}, {"ossd", circuits}};
}

void get_diagnosis(const Request& request, const Router::Responder& respond) {
  request.circuit().run_job(request.address(), {asi::Job::Kind::read_sorted_diagnosis},
                            [respond](const asi::JobResult& result) {
                              respond(result.outcome.ok()
                                          ? Response::json(describe_diagnosis(result.data))
                                          : Response::of(result.outcome));
                            });
}

}  // namespace

void add_record_routes(Router& router, const store::History& history) {
  router.add({"GET", "/api/v1/history",
              [&history](const Request& request, const Router::Responder& respond) {
                get_history(history, request, respond);
              }});
  router.add_json("GET", "/api/v1/circuits/{circuit}/trace", get_trace);
  router.add({"GET", "/api/v1/circuits/{circuit}/slaves/{address}/diagnosis", get_diagnosis});
  router.add({"GET", "/api/v1/events", [](const Request&, const Router::Responder& respond) {
                respond({200, "", "text/event-stream", true});
              }});
}

}  // namespace asigw::api

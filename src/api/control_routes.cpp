#include "api/routes.hpp"
#include "base/json_field.hpp"
#include "workshop/control_desk.hpp"

namespace asigw::api {
namespace {

namespace control_flag = gateway::control_flag;
using workshop::ControlDesk;

/// In the order of their enumeration.
constexpr std::array control_states = {"empty", "stopped", "waiting", "running", "failed"};

constexpr std::array<std::pair<const char*, std::uint8_t>, 4> control_switches = {{
    {"run", control_flag::run},
    {"auto_start", control_flag::auto_start},
    {"ignore_errors", control_flag::ignore_errors},
    {"map_counters", control_flag::map_counters},
}};

gateway::ControlEngine& engine_of(const Request& request) {
  gateway::ControlEngine* const engine = request.gateway.control().engine();
  if (engine == nullptr) {
    throw HttpError(409, "this gateway runs no control programs");
  }
  return *engine;
}

void patch_control(const ControlDesk& desk, const Request& request, const asi::Completion& done) {
  const nlohmann::json body = request.json();
  const base::JsonField input(body);
  input.allow_keys({"run", "auto_start", "ignore_errors", "map_counters"});
  if (body.size() != 1) {
    input.fail("expected exactly one key");
  }
  for (const auto& [key, flag] : control_switches) {
    if (const auto value = input.find(key); value && flag == control_flag::run) {
      desk.set_running(request.actor(), value->boolean(), done);
    } else if (value) {
      desk.set_option(request.actor(), flag, value->boolean(), done);
    }
  }
}

void patch_flag_memory(const ControlDesk& desk, const Request& request,
                       const asi::Completion& done) {
  const nlohmann::json body = request.json();
  const base::JsonField input(body);
  input.allow_keys({"first", "bytes"});
  const auto& memory = request.gateway.shared().flag_memory;
  const auto first = static_cast<std::size_t>(input.at("first").integer(0, std::ssize(memory) - 1));
  asi::Bytes bytes;
  for (const base::JsonField& byte : input.at("bytes").items(1, memory.size() - first)) {
    bytes.push_back(static_cast<std::uint8_t>(byte.integer(0, 255)));
  }
  done(desk.write_flag_memory(request.actor(), first, bytes));
}

void put_program(const ControlDesk& desk, const Request& request, const asi::Completion& done) {
  try {
    engine_of(request).check(request.body);
  } catch (const base::InputError& error) {
    request.gateway.report(
        store::Severity::warning, "change_failed",
        request.caller.source() + ": could not load a control program: " + error.what());
    throw;
  }
  desk.load(request.actor(), request.body, done);
}

}  // namespace

nlohmann::json describe_control(gateway::Gateway& gateway) {
  const gateway::ControlStatus& status = gateway.control().status();
  nlohmann::json result = {{"state", control_states.at(static_cast<std::size_t>(status.state))},
                           {"reason", status.reason},
                           {"name", status.name},
                           {"checksum", status.checksum},
                           {"cycles", status.cycles},
                           {"cycle_time_us", status.cycle_time.count()},
                           {"max_cycle_time_us", status.max_cycle_time.count()},
                           {"flag_memory", gateway.shared().flag_memory},
                           {"claims", nlohmann::json::array()}};
  for (const auto& [key, flag] : control_switches) {
    result[key] = (gateway.control().flags() & flag) != 0;
  }
  for (const gateway::Circuit& circuit : gateway.circuits()) {
    const asi::OutputMask& mask = circuit.ownership().reserved();
    for (const asi::SlaveAddress address : asi::SlaveList::operating()) {
      std::vector<std::string> outputs;
      for (unsigned n = 0; n < 4; ++n) {
        if ((mask.bits[address] >> n & 1U) != 0) {
          outputs.push_back("D" + std::to_string(n));
        }
      }
      for (unsigned n = 0; n < 4 && !address.is_b(); ++n) {
        if (mask.has_channel(address, n)) {
          outputs.push_back("channel " + std::to_string(n + 1));
        }
      }
      if (!outputs.empty()) {
        result["claims"].push_back(
            {{"circuit", circuit.number()}, {"slave", address.to_string()}, {"outputs", outputs}});
      }
    }
  }
  return result;
}

void add_control_routes(Router& router, workshop::Workshop& workshop) {
  using Change = void (*)(const ControlDesk&, const Request&, const asi::Completion&);
  const auto add = [&](const char* method, const std::string& path, Change change) {
    router.add({method, "/api/v1/control" + path,
                [&workshop, change](const Request& request, const Router::Responder& respond) {
                  change(ControlDesk(workshop), request, [respond](const asi::Outcome& outcome) {
                    respond(Response::of(outcome));
                  });
                }});
  };
  router.add_json("GET", "/api/v1/control",
                  [](const Request& request) { return describe_control(request.gateway); });
  add("PATCH", "", patch_control);
  add("PATCH", "/flags", patch_flag_memory);
  add("POST", "/reset",
      [](const ControlDesk& desk, const Request& request, const asi::Completion& done) {
        desk.reset(request.actor(), done);
      });
  add("PUT", "/program", put_program);
  add("DELETE", "/program",
      [](const ControlDesk& desk, const Request& request, const asi::Completion& done) {
        engine_of(request);
        desk.erase(request.actor(), done);
      });
  // A program is its author's work, so this GET needs a session.
  router.add(
      {"GET", "/api/v1/control/program",
       [&router](const Request& request, const Router::Responder& respond) {
         const std::string_view file = engine_of(request).file();
         respond(router.refusal_for(request.caller)
                     .value_or(file.empty()
                                   ? Response::error(404, "no control program is loaded")
                                   : Response{200, std::string(file), "application/octet-stream"}));
       }});
}

}  // namespace asigw::api

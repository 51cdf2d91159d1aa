#include "api/routes.hpp"
#include "base/json_field.hpp"
#include "store/asi_json.hpp"

namespace asigw::api {
namespace {

using base::JsonField;

/// One request for a change.
struct Change {
  workshop::Workshop& workshop;
  const Request& request;
  workshop::Actor actor;
  asi::Completion done;

  gateway::Circuit& circuit() const { return request.circuit(); }
  asi::SlaveAddress slave() const { return request.address(); }
};

/// What a PATCH can set.
struct Property {
  std::string_view key;
  void (*set)(const Change&, const JsonField&);
};

std::uint8_t nibble_in(const JsonField& input) {
  return static_cast<std::uint8_t>(input.integer(0, 15));
}

asi::Mode mode_in(const JsonField& input) {
  return input.choice<asi::Mode>(
      {{"protected", asi::Mode::protected_operation}, {"configuration", asi::Mode::configuration}});
}

constexpr std::array<Property, 6> circuit_properties = {{
    {"mode",
     [](const Change& c, const JsonField& v) {
       c.workshop.set_mode(c.actor, c.circuit(), mode_in(v), c.done);
     }},
    {"offline",
     [](const Change& c, const JsonField& v) {
       c.workshop.set_offline(c.actor, c.circuit(), v.boolean(), c.done);
     }},
    {"auto_address",
     [](const Change& c, const JsonField& v) {
       c.workshop.set_auto_address(c.actor, c.circuit(), v.boolean(), c.done);
     }},
    {"safety_substitutes",
     [](const Change& c, const JsonField& v) {
       c.workshop.set_safety_substitutes(c.actor, c.circuit(), v.boolean(), c.done);
     }},
    {"assistant",
     [](const Change& c, const JsonField& v) {
       c.workshop.set_assistant(c.actor, c.circuit(), v.boolean(), c.done);
     }},
    {"los",
     [](const Change& c, const JsonField& v) {
       c.workshop.set_offline_list(c.actor, c.circuit(), asi::SlaveList::all(), store::read_list(v),
                                   c.done);
     }},
}};

constexpr std::array<Property, 7> slave_properties = {{
    {"name",
     [](const Change& c, const JsonField& v) {
       c.workshop.set_name(c.actor, c.circuit(), c.slave(), v.name(), c.done);
     }},
    {"address",
     [](const Change& c, const JsonField& v) {
       c.workshop.change_address(c.actor, c.circuit(), c.slave(), store::read_address(v), c.done);
     }},
    {"parameter",
     [](const Change& c, const JsonField& v) {
       c.workshop.write_parameter(c.actor, c.circuit(), c.slave(), nibble_in(v), c.done);
     }},
    {"permanent_parameter",
     [](const Change& c, const JsonField& v) {
       c.workshop.set_permanent_parameter(c.actor, c.circuit(), c.slave(), nibble_in(v), c.done);
     }},
    {"projected_profile",
     [](const Change& c, const JsonField& v) {
       c.workshop.project(c.actor, c.circuit(), c.slave(),
                          v.is_null() ? std::nullopt : std::optional(store::read_profile(v)),
                          c.done);
     }},
    {"offline_on_error",
     [](const Change& c, const JsonField& v) {
       c.workshop.set_offline_list(c.actor, c.circuit(), {c.slave()},
                                   v.boolean() ? asi::SlaveList::all() : asi::SlaveList{}, c.done);
     }},
    {"id1",
     [](const Change& c, const JsonField& v) {
       if (!c.slave().is_zero()) {
         v.fail("only the slave at address 0 takes a new ID1");
       }
       c.workshop.write_id1(c.actor, c.circuit(), nibble_in(v), c.done);
     }},
}};

/// One key at a time, so that a request is never half done.
void patch(const Change& change, std::span<const Property> properties) {
  const nlohmann::json body = change.request.json();
  const JsonField input(body);
  std::vector<std::string_view> keys;
  std::ranges::transform(properties, std::back_inserter(keys), &Property::key);
  input.allow_keys(keys);
  const auto members = input.members();
  if (members.size() != 1) {
    input.fail("expected exactly one key");
  }
  std::ranges::find(properties, members[0].first, &Property::key)->set(change, members[0].second);
}

void quick_setup(const Change& change) {
  const nlohmann::json body = change.request.json();
  const JsonField input(body);
  input.allow_keys({"mode"});
  const auto mode = input.find("mode");
  change.workshop.quick_setup(change.actor, change.circuit(),
                              mode ? mode_in(*mode) : asi::Mode::protected_operation, change.done);
}

void test_outputs(const Change& change) {
  const nlohmann::json body = change.request.json();
  const JsonField input(body);
  input.allow_keys({"address", "outputs", "channel", "value"});
  workshop::Workshop& workshop = change.workshop;
  if (body.empty()) {
    // Without this, a page that wakes up would take the outputs again.
    change.done(workshop.is_testing(change.actor, change.circuit())
                    ? workshop.keep_testing(change.actor, change.circuit())
                    : asi::Outcome::refusal("the output test has ended"));
    return;
  }
  const asi::SlaveAddress address = store::read_address(input.at("address"));
  if (const auto channel = input.find("channel")) {
    const auto index = static_cast<unsigned>(channel->integer(1, 4) - 1);
    const auto value = static_cast<std::uint16_t>(input.at("value").integer(-0x8000, 0xFFFF));
    change.done(workshop.test_word(change.actor, change.circuit(), address, index, value));
  } else {
    change.done(workshop.test_outputs(change.actor, change.circuit(), address,
                                      nibble_in(input.at("outputs"))));
  }
}

}  // namespace

void add_change_routes(Router& router, workshop::Workshop& workshop,
                       const std::vector<store::ValueLimit>& backup_limits) {
  const auto add = [&](const char* method, const std::string& path,
                       const std::function<void(const Change&)>& change) {
    router.add({method, "/api/v1" + path,
                [&workshop, change](const Request& request, const Router::Responder& respond) {
                  change(
                      {workshop, request, request.actor(),
                       [respond](const asi::Outcome& outcome) { respond(Response::of(outcome)); }});
                }});
  };
  const std::string circuit = "/circuits/{circuit}";
  add("PATCH", circuit, [](const Change& c) { patch(c, circuit_properties); });
  add("PATCH", circuit + "/slaves/{address}", [](const Change& c) { patch(c, slave_properties); });
  add("POST", circuit + "/quick-setup", quick_setup);
  add("POST", circuit + "/store-configuration",
      [](const Change& c) { c.workshop.store_configuration(c.actor, c.circuit(), c.done); });
  add("POST", circuit + "/store-parameters",
      [](const Change& c) { c.workshop.store_parameters(c.actor, c.circuit(), c.done); });
  add("POST", circuit + "/reset-counters", [](const Change& c) {
    c.workshop.reset_counters(c.actor, c.circuit());
    c.done({});
  });
  add("PUT", circuit + "/test", test_outputs);
  add("DELETE", circuit + "/test", [](const Change& c) {
    c.workshop.end_test(c.actor, c.circuit());
    c.done({});
  });
  add("POST", "/factory-reset", [](const Change& c) { c.workshop.factory_reset(c.actor, c.done); });
  add("PUT", "/backup", [backup_limits](const Change& c) {
    c.workshop.restore(c.actor, store::Backup::decode(c.request.body, backup_limits), c.done);
  });
  router.add(
      {"GET", "/api/v1/backup", [](const Request& request, const Router::Responder& respond) {
         store::Store& store = request.gateway.store();
         if (!store.failure().empty()) {
           throw HttpError(409, store.failure());
         }
         respond(
             {200, store::Backup{request.gateway.circuits().size(), store.settings()}.encode()});
       }});
}

}  // namespace asigw::api

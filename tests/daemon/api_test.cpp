#include <gtest/gtest.h>

#include "api/access.hpp"
#include "api/routes.hpp"
#include "api/status.hpp"
#include "daemon/config.hpp"
#include "daemon/sim_routes.hpp"
#include "modbus/service.hpp"
#include "support/gateway_rig.hpp"

namespace asigw::test {
namespace {

using nlohmann::json;

struct Api : testing::Test {
  Api() {
    api::add_status_routes(router, workshop);
    api::add_change_routes(router, workshop, daemon::backup_limits());
    api::add_tags(router, daemon::signal_columns());
    api::add_metrics(router);
    daemon::add_sim_routes(router, workshop, [this](const gateway::Circuit& circuit) {
      return circuit.number() == 1 ? &rig.cores.front() : nullptr;
    });
    rig.commission();
  }
  int status(const char* method, const std::string& path, const std::string& body = "") {
    std::optional<api::Response> response;
    router.handle(caller, method, path == "/metrics" ? path : "/api/v1" + path, body,
                  [&](api::Response r) { response = std::move(r); });
    rig.run_until([&] { return response.has_value(); });
    text = response->body;
    answer = json::parse(text, nullptr, false);
    return response->status;
  }
  int log_in(const std::string& password) {
    const int code = status("POST", "/session", json{{"password", password}}.dump());
    caller.token = answer.value("token", "");
    return code;
  }
  /// The status of a harmless change.
  int try_change() { return status("POST", "/circuits/1/reset-counters"); }

  GatewayRig rig{{{slave("1", "70FF", 5), slave("5B", "0A70")}, {slave("1", "70FF")}}};
  api::Router router{rig.gateway};
  workshop::Workshop workshop{rig.gateway};
  api::Access access{router, workshop, [](const auto& work, const auto& then) {
                       work();
                       then();
                     }};
  api::Caller caller{true, "user 0"};
  std::string text;
  json answer;
};

TEST_F(Api, AnOutputTestThatWaitedThroughAStallIsRefused) {
  caller.arrival = {rig.now - 3s, rig.now};
  EXPECT_EQ(status("PUT", "/circuits/1/test", R"({"address": "1", "outputs": 15})"), 409);
  EXPECT_TRUE(rig.circuit().ownership().owners().empty());
}

TEST_F(Api, TheWatchdogIsShownCheckedStoredAndGuarded) {
  api::add_watchdog_routes(router, workshop);
  EXPECT_EQ(status("GET", "/watchdog"), 404);
  modbus::Service service(rig.gateway, {});
  EXPECT_EQ(status("PUT", "/watchdog", R"({"watchdog_ms": 255})"), 400);
  EXPECT_NE(text.find("a multiple of 10"), std::string::npos);
  EXPECT_EQ(status("PUT", "/watchdog", R"({"watchdog_ms": 10000})"), 400);
  EXPECT_EQ(status("PUT", "/watchdog", R"({"watchdog_ms": 250})"), 200);
  EXPECT_EQ(service.hosts.timeout_10ms(), 25);
  EXPECT_EQ(service.hosts.stored_timeout_10ms(), 25);
  rig.own();
  EXPECT_EQ(status("PUT", "/watchdog", R"({"watchdog_ms": 0})"), 423);
  EXPECT_EQ(status("GET", "/watchdog"), 200);
  EXPECT_EQ(answer, (json{{"watchdog_ms", 250}, {"stored_ms", 250}}));
}

TEST_F(Api, StatusDescribesTheCircuitsAndClearsNothingOfAHosts) {
  rig.unplug("5B");
  rig.scan();
  ASSERT_EQ(status("GET", "/status"), 200);
  const json circuit = answer["circuits"][0];
  EXPECT_EQ(circuit["mode"], "protected");
  EXPECT_EQ(circuit["phase"], "normal");
  EXPECT_EQ(circuit["faults"][0]["text"], "Slave 5B is missing.");
  EXPECT_EQ(circuit["slaves"][1]["kind"], "4 inputs (A/B)");
  EXPECT_EQ(circuit["cycle_time_us"], 1308);
  EXPECT_EQ(circuit["delta"], json({"5B"}));
  EXPECT_EQ(circuit["slaves"][0]["inputs"], 5);
  EXPECT_EQ(circuit["slaves"][1]["state"], "missing");
  EXPECT_EQ(circuit["slaves"][1]["failed_calls"], 6);
  EXPECT_EQ(rig.circuit().take_error_count(at("5B")), 6);
  ASSERT_EQ(status("GET", "/circuits/1"), 200);
  EXPECT_EQ(answer["slaves"][1]["failed_calls"], 6);
}

TEST_F(Api, SilentAndCorruptCallsAreShownApart) {
  rig.device("1").drop(1);
  rig.run(20ms);
  rig.device("1").corrupt(2);
  rig.run(20ms);
  status("GET", "/circuits/1");
  EXPECT_EQ(answer["slaves"][0]["silent"], 1);
  EXPECT_EQ(answer["slaves"][0]["corrupt"], 2);
  EXPECT_EQ(answer["slaves"][0]["failed_calls"], 3);
  EXPECT_EQ(rig.circuit().take_error_count(at("1")), 3);
}

TEST_F(Api, TwoOfOneTypeWithoutADetectorAreNotSaidToNeedAThird) {
  rig.cable().set_wiring({.collision_detector = false});
  rig.cable().plug(slave("1", "70FF", 6));
  status("PATCH", "/circuits/1", R"({"offline": true})");
  status("PATCH", "/circuits/1", R"({"offline": false})");
  rig.scan();
  status("GET", "/circuits/1");
  ASSERT_EQ(answer["faults"].size(), 1);
  EXPECT_EQ(answer["faults"][0]["text"], "Slave 1A is missing, because its data is garbled.");
}

TEST_F(Api, OutputsThatAHostHasLeftOnAreAFault) {
  gateway::Lease lease = rig.circuit().claim({"Modbus", "10.0.0.1"}, asi::never);
  lease.write(rig.just_now()).set(at("1"), 1);
  rig.run(20ms);
  lease.abandon();
  status("GET", "/circuits/1");
  EXPECT_EQ(answer["faults"][0]["text"],
            "Outputs are on, and the Modbus host that set them has gone.");
}

TEST_F(Api, EachMistakeHasItsStatus) {
  EXPECT_EQ(status("GET", "/nothing\xFF"), 404);
  EXPECT_EQ(status("POST", "/status"), 405);
  EXPECT_EQ(status("GET", "/circuits/3"), 404);
  EXPECT_EQ(status("GET", "/circuits/2/sim"), 409);
  EXPECT_EQ(status("GET", "/circuits/1/sim/slaves/9"), 404);
  EXPECT_EQ(status("GET", "/circuits/1/sim/slaves/32"), 400);
  EXPECT_EQ(status("POST", "/circuits/1/sim/slaves", "{"), 400);
}

TEST_F(Api, ABadPatchChangesNothing) {
  EXPECT_EQ(status("PATCH", "/circuits/1/sim/slaves/1", R"({"inputs": 2, "drop": -1})"), 400);
  EXPECT_EQ(answer["error"], "drop: expected a whole number from 0 to 1000000000, found -1");
  EXPECT_EQ(rig.device("1").inputs(), 5);
}

TEST_F(Api, EveryLineFaultCanBeInjected) {
  ASSERT_EQ(
      status(
          "PATCH", "/circuits/1/sim",
          R"({"earth_fault": true, "overvoltage": true, "noise": true, "redundant_supply": false, "power": false})"),
      200);
  rig.run(20ms);
  EXPECT_EQ(rig.circuit().master().execution_flags(), 0x79C4);
}

TEST_F(Api, OverTcpAChangeTakesAPasswordAndASession) {
  const api::Caller local = std::exchange(caller, {false, "10.0.0.5"});
  EXPECT_EQ(status("GET", "/status"), 200);
  EXPECT_EQ(try_change(), 403);
  EXPECT_EQ(status("PUT", "/password", R"({"password": "long enough"})"), 403);
  EXPECT_EQ(log_in("anything"), 403);

  caller = local;
  EXPECT_EQ(status("PUT", "/password", R"({"password": "short"})"), 400);
  ASSERT_EQ(status("PUT", "/password", R"({"password": "long enough"})"), 200);
  EXPECT_TRUE(rig.store.settings().password_hash.starts_with("$y$"));
  ASSERT_EQ(status("POST", "/factory-reset"), 200);
  ASSERT_EQ(status("GET", "/backup"), 200);
  EXPECT_EQ(text.find("$y$"), std::string::npos);

  caller = {false, "10.0.0.5"};
  EXPECT_EQ(try_change(), 401);
  EXPECT_EQ(log_in("long enougH"), 401);
  ASSERT_EQ(log_in("long enough"), 200);
  EXPECT_EQ(try_change(), 200);
  EXPECT_TRUE(rig.log.has("circuit 1: web user at 10.0.0.5: reset the counters"));
  EXPECT_EQ(status("POST", "/factory-reset?force=1"), 403);
  EXPECT_EQ(status("DELETE", "/session"), 200);
  EXPECT_EQ(try_change(), 401);
}

TEST_F(Api, NoRouteThatChangesAnythingIsOpenOverTcp) {
  caller = {false, "10.0.0.5"};
  for (const auto& route : router.routes()) {
    if (route.method != "GET") {
      EXPECT_EQ(status(route.method.c_str(), route.path.substr(7)), 403) << route.path;
    }
  }
}

TEST_F(Api, ASessionEndsWhenIdleOrWhenThePasswordChanges) {
  caller = {false, "10.0.0.5"};
  const std::string temporary = access.make_temporary_password();
  ASSERT_EQ(log_in(temporary), 200);
  rig.now += 31min;
  EXPECT_EQ(try_change(), 401);
  ASSERT_EQ(log_in(temporary), 200);
  ASSERT_EQ(status("PUT", "/password", R"({"password": "long enough"})"), 200);
  EXPECT_EQ(try_change(), 401);
  EXPECT_EQ(log_in(temporary), 401);
}

TEST_F(Api, AttemptsAreLimitedForEachPeerAndInAll) {
  const std::string right = access.make_temporary_password();
  for (int n = 0; n < 30; ++n) {
    caller = {false, "10.0.0." + std::to_string(n / 5)};
    ASSERT_EQ(log_in("wrong"), 401);
    if (n % 5 == 4) {
      ASSERT_EQ(log_in(right), 429);
    }
  }
  caller = {false, "10.0.1.1"};
  EXPECT_EQ(log_in(right), 429);
  rig.now += 1min;
  EXPECT_EQ(log_in(right), 200);
}

TEST_F(Api, APatchTakesOneKeyAndAHostGives423) {
  EXPECT_EQ(status("PATCH", "/circuits/1", R"({"offline": true, "auto_address": false})"), 400);
  EXPECT_EQ(status("PATCH", "/circuits/1/slaves/1", R"({"projected_profile": null})"), 409);
  EXPECT_EQ(status("PUT", "/circuits/1/test"), 409);
  rig.own({"Modbus", "10.0.0.1"});
  EXPECT_EQ(status("PATCH", "/circuits/1", R"({"offline": true})"), 423);
  EXPECT_EQ(status("PATCH", "/circuits/1?force=1", R"({"offline": true})"), 200);
}

TEST_F(Api, TagsFollowTheRegisterMapAndNamesStayText) {
  EXPECT_EQ(status("PATCH", "/circuits/1/slaves/5b", R"({"name": "a\nb"})"), 400);
  ASSERT_EQ(status("PATCH", "/circuits/1/slaves/5b", R"({"name": "=1+\"2\",\\"})"), 200);
  status("GET", "/tags.csv");
  // 4106 reads 0x5000 for inputs 0101 of slave 5B, and contact 21 is D0 of slave 1.
  EXPECT_NE(text.find(R"(1,"5B","'=1+""2"",\","in","D0",4106,12,165,18,18,0,)"
                      "\r\n"),
            std::string::npos)
      << text;
  EXPECT_NE(text.find(R"(2,"1A","","out","D0",8209,12,293,0,0,0,4)"), std::string::npos);
  status("GET", "/metrics");
  EXPECT_NE(text.find(R"(asigw_slave_active{circuit="1",slave="5B",name="=1+\"2\",\\"} 1)"),
            std::string::npos);
}

}  // namespace
}  // namespace asigw::test

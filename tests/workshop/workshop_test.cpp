#include <gmock/gmock.h>

#include "store/samples.hpp"
#include "support/gateway_rig.hpp"
#include "workshop/workshop.hpp"

namespace asigw::test {
namespace {

struct Workshop : testing::Test {
  Workshop() {
    rig.on_step.emplace_back([this] { shop.poll(rig.now); });
  }
  GatewayRig rig{{{slave("1", "70FF"), slave("5B", "0A70")}, {slave("1", "70FF")}}};
  workshop::Workshop shop{rig.gateway};
  gateway::Circuit& first = rig.circuit();
  const workshop::Actor anna{"page A"};
  const workshop::Actor forcing{"tool", true};
  const gateway::HostId plc{"Modbus", "10.0.0.1"};
};

TEST_F(Workshop, QuickSetupWorksFromProtectedModeAndNeverStopsHalfWay) {
  rig.commission();
  rig.cable().plug(slave("0", "70FF"));
  rig.scan();
  const auto setup = [&](auto done) {
    shop.quick_setup(anna, first, asi::Mode::protected_operation, done);
  };
  EXPECT_EQ(rig.await(setup).code, asi::Code::slave_at_zero);
  EXPECT_TRUE(first.master().projection().is_protected());
  rig.await([&](auto done) { shop.change_address(anna, first, at("0"), at("2"), done); });
  EXPECT_TRUE(rig.await(setup).ok());
  EXPECT_EQ(first.master().image().active, list("1 2 5B"));
  EXPECT_TRUE(
      rig.log.has("circuit 1: page A: store the actual configuration and run in protected mode"));
}

TEST_F(Workshop, AHostKeepsEveryChangeOffItsCircuitButNotOffTheOthers) {
  rig.own(plc);
  using Done = asi::Completion;
  const std::vector<std::function<void(Done)>> changes = {
      [&](const Done& d) { shop.quick_setup(anna, first, asi::Mode::protected_operation, d); },
      [&](const Done& d) { shop.set_mode(anna, first, asi::Mode::protected_operation, d); },
      [&](const Done& d) { shop.set_offline(anna, first, true, d); },
      [&](const Done& d) { shop.store_configuration(anna, first, d); },
      [&](const Done& d) { shop.store_parameters(anna, first, d); },
      [&](const Done& d) { shop.set_auto_address(anna, first, false, d); },
      [&](const Done& d) { shop.set_safety_substitutes(anna, first, false, d); },
      [&](const Done& d) { shop.set_offline_list(anna, first, list("1"), list("1"), d); },
      [&](const Done& d) { shop.change_address(anna, first, at("1"), at("2"), d); },
      [&](const Done& d) { shop.write_id1(anna, first, 1, d); },
      [&](const Done& d) { shop.write_parameter(anna, first, at("1"), 1, d); },
      [&](const Done& d) { shop.set_permanent_parameter(anna, first, at("1"), 1, d); },
      [&](const Done& d) { shop.project(anna, first, at("1"), profile("70FF"), d); },
      [&](const Done& d) { shop.set_assistant(anna, first, true, d); },
      [&](const Done& d) { shop.restore(anna, {}, d); },
      [&](const Done& d) { shop.factory_reset(anna, d); },
      [&](const Done& d) { d(shop.test_outputs(anna, first, at("1"), 1)); }};
  for (const auto& change : changes) {
    EXPECT_EQ(rig.await(change).reason, workshop::owned_by_host);
  }
  EXPECT_EQ(rig.disk.operations, 0);
  EXPECT_TRUE(
      rig.await([&](auto done) { shop.store_configuration(anna, rig.circuit(2), done); }).ok());
  EXPECT_TRUE(
      rig.await([&](auto done) { shop.set_name(anna, first, at("1"), "pump", done); }).ok());
  EXPECT_TRUE(rig.await([&](auto done) { shop.store_configuration(forcing, first, done); }).ok());
  EXPECT_TRUE(
      rig.log.has("tool: store the actual configuration (forced, while a host owns the outputs)"));
}

TEST_F(Workshop, AnOutputTestOwnsTheCircuitAndLapses) {
  ASSERT_TRUE(shop.test_outputs(anna, first, at("1"), 5).ok());
  EXPECT_FALSE(rig.own(plc));
  EXPECT_FALSE(shop.test_outputs({"page B"}, first, at("1"), 1).ok());
  rig.run(2900ms);
  shop.keep_testing(anna, first);
  rig.run(2900ms);
  EXPECT_EQ(rig.device("1").outputs(), 5);
  rig.run(120ms);
  EXPECT_EQ(rig.device("1").outputs(), 0);
  EXPECT_TRUE(rig.own(plc));
}

TEST_F(Workshop, AForcedTestStartsFromOutputsOff) {
  rig.own(plc).write(rig.just_now()).set(at("5B"), 7);
  ASSERT_TRUE(shop.test_outputs(forcing, first, at("1"), 5).ok());
  EXPECT_EQ(first.master().image().outputs[at("5B")], 0);
  EXPECT_FALSE(rig.own(plc));
}

TEST_F(Workshop, TheAssistantAddressesEachMatchingSlaveInTurn) {
  rig.commission();
  rig.unplug("1");
  rig.unplug("5B");
  rig.scan();
  ASSERT_TRUE(rig.await([&](auto done) { shop.set_assistant(anna, first, true, done); }).ok());
  const auto connect = [&](std::string_view codes) {
    rig.cable().plug(slave("0", codes));
    rig.run(1s);
  };
  connect("0A70");
  EXPECT_EQ(shop.assistant_wants(first), at("1"));
  rig.unplug("0");
  rig.scan();
  connect("70FF");
  EXPECT_EQ(shop.assistant_wants(first), at("5B"));
  connect("0A70");
  EXPECT_EQ(first.master().execution_flags(), 0x0125);
  EXPECT_TRUE(rig.log.has("the address assistant has finished"));
}

TEST_F(Workshop, BackupVersion1RestoresWholeAndLeavesTheRestAlone) {
  rig.commission();
  const auto backup = store::Backup::decode(sample("backup-v1.json"));
  ASSERT_TRUE(rig.await([&](auto done) { shop.restore(anna, backup, done); }).ok());
  const store::Settings& settings = rig.store.settings();
  EXPECT_EQ(settings.names[0][at("1")], "F\xC3\xB6rderband");
  EXPECT_EQ(settings.circuits[0].offline_on_error, list("5B"));
  EXPECT_EQ(settings.circuits[0].parameters[at("1")], 3);
  EXPECT_FALSE(settings.circuits[0].auto_address);
  EXPECT_EQ(settings.value("modbus.watchdog_10ms", 0), 25);
  EXPECT_EQ(settings.circuits[1].projected, list("1"));
  EXPECT_EQ(store::Backup::decode(store::Backup{1, settings}.encode()).settings, backup.settings);
  EXPECT_EQ(GatewayRig({}, {}, rig.disk).store.settings(), settings);
  EXPECT_FALSE(rig.await([&](auto done) { shop.restore(anna, {3, {}}, done); }).ok());
}

TEST_F(Workshop, ARestoreUndoesValuesThatWereDefaultsInTheBackup) {
  const store::Backup backup{2, rig.store.settings()};
  rig.await([&](auto done) { rig.store.set_value("modbus.watchdog_10ms", 0, 100, done); });
  ASSERT_TRUE(rig.await([&](auto done) { shop.restore(anna, backup, done); }).ok());
  EXPECT_EQ(rig.store.settings().value("modbus.watchdog_10ms", 100), 100);
}

TEST(SharedOutputs, AreNotSharedWithAnOutputTest) {
  GatewayRig rig({{slave("1", "70FF")}}, {.shared_outputs = true});
  workshop::Workshop shop(rig.gateway);
  ASSERT_TRUE(shop.test_outputs({"page A"}, rig.circuit(), at("1"), 5).ok());
  EXPECT_FALSE(rig.own({"Modbus", "10.0.0.1"}));
}

TEST(Backup, ABadOneIsRefusedWithItsReason) {
  const auto error_with = [](const std::string& good, const std::string& bad) -> std::string {
    std::string text = sample("backup-v1.json");
    try {
      store::Backup::decode(text.replace(text.find(good), good.size(), bad),
                            std::array{store::ValueLimit{"modbus.watchdog_10ms", 0xFFFF}});
      return "accepted";
    } catch (const base::InputError& error) {
      return error.what();
    }
  };
  using testing::HasSubstr;
  EXPECT_NE(error_with(": 25", ": 65536").find("from 0 to 65535"), std::string::npos);
  EXPECT_THAT(error_with("backup", "settings"), HasSubstr(R"(format: expected "asigw-backup")"));
  EXPECT_THAT(error_with(": 1,", ": 2,"), HasSubstr("format version 2"));
  EXPECT_THAT(error_with("0AF0", "0AF"), HasSubstr("circuits[0].profiles.5B: expected a profile"));
  EXPECT_THAT(error_with("band", "\\u001b"), HasSubstr("without control characters"));
  EXPECT_THAT(error_with(R"("1A": 3)", R"("1A": 3, "1": 4)"), HasSubstr("slave 1A is there twice"));
  EXPECT_THAT(error_with("25 }", "25"), HasSubstr("unexpected end"));
}

TEST(Repair, AFactoryResetOrARestoreMendsUnreadableSettings) {
  MemoryFiles damaged;
  damaged.files["state/settings.json"] = "x";
  GatewayRig rig({{slave("1", "70FF")}}, {}, damaged);
  workshop::Workshop shop(rig.gateway);
  ASSERT_TRUE(rig.await([&](auto done) { shop.factory_reset({"tool"}, done); }).ok());
  rig.settle();
  EXPECT_EQ(rig.circuit().master().execution_flags(), 0x0130);
  EXPECT_EQ(GatewayRig({}, {}, rig.disk).store.failure(), "");
}

}  // namespace
}  // namespace asigw::test

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "samples.hpp"
#include "store/history.hpp"
#include "support/gateway_rig.hpp"

namespace asigw::test {
namespace {

struct Recorder : testing::Test {
  std::unique_ptr<store::History> start() {
    const auto clock = [] { return std::chrono::system_clock::time_point(1'769'860'800'007ms); };
    return std::make_unique<store::History>(clock, log, disk, "state",
                                            [](const auto& work, const auto& then) {
                                              work();
                                              then();
                                            });
  }
  MemoryFiles disk;
  EventLog log;
};

TEST_F(Recorder, Version1OpensAndGoesOnAfterALineCutShort) {
  disk.files["state/history.jsonl"] = sample("history-v1.jsonl");
  auto history = start();
  history->report({store::Severity::warning, "noise", "a \"b\"\n\xFF", 2});
  history->flush();
  history = start();
  ASSERT_EQ(history->records().size(), 3);
  EXPECT_THAT(history->records()[0].json, testing::HasSubstr("5A data out=0000 -> no answer"));
  EXPECT_EQ(history->records()[2].json,
            R"({"circuit":2,"event":"noise","id":9,"message":"circuit 2: a \"b\"\n)"
            "\xEF\xBF\xBD"
            R"(","severity":"warning","time":"2026-01-31T12:00:00.007Z","version":1})");
}

TEST_F(Recorder, IsBoundedInMemoryAndOnDisk) {
  auto history = start();
  for (int n = 0; n < 3200; ++n) {
    history->report({.name = "event"});
    if (n % 7 == 0) {
      history->flush();
    }
  }
  history->flush();
  EXPECT_EQ(history->records().size(), 1000);
  history = start();
  EXPECT_EQ(disk.files.size(), 2);
  EXPECT_EQ(history->records().size(), 700);
  EXPECT_EQ(history->records().back().id, 3200);
}

TEST_F(Recorder, KeepsNoSecretAndComplainsOnceAboutAFullDisk) {
  auto history = start();
  history->report({.text = "the password", .secret = true});
  EXPECT_TRUE(history->records().empty());
  disk.fill_disk();
  for (int n = 0; n < 2; ++n) {
    history->report({.text = "event"});
    history->flush();
  }
  EXPECT_THAT(log.lines, testing::ElementsAre(
                             "the password", "event",
                             "the history is not being kept: No space left on device", "event"));
}

TEST(Trace, AConfigurationErrorComesWithItsSlavesLastTelegrams) {
  GatewayRig rig({{slave("1", "70FF"), slave("5B", "7A70", 0b0001)}});
  rig.commission();
  rig.outputs().set(at("5B"), 0b0110);
  rig.scan();
  rig.device("5B").corrupt(2);
  rig.run_until([&] { return rig.circuit().master().counters().failed_calls[at("5B")] == 2; });
  rig.unplug("5B");
  rig.scan();
  std::vector<std::string> own;
  for (const auto& telegram : rig.log.last.telegrams) {
    if (telegram.result.address == at("5B")) {
      own.push_back(asi::decode(telegram.result));
    }
  }
  ASSERT_EQ(own.size(), 12);
  EXPECT_THAT(std::vector(own.begin() + 5, own.end()),
              testing::ElementsAre(
                  "5B data out=0110 -> in=0001", "5B data out=0110 -> garbled answer",
                  "5B data out=0110 (repeat) -> garbled answer", "5B data out=0110 -> no answer",
                  "5B data out=0110 (repeat) -> no answer", "5B data out=0110 -> no answer",
                  "5B data out=0110 (repeat) -> no answer"));
}

}  // namespace
}  // namespace asigw::test

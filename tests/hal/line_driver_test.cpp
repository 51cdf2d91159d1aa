// What the line driver makes of a core that misbehaves.
#include <gmock/gmock.h>

#include <map>

#include "support/master_rig.hpp"

namespace asigw::test {
namespace {

namespace reg = hal::reg;

/// The model, with a clock that can stop and registers that can lie.
class BrokenCore : public testing::Test, public RegisterWindow, public asi::Observer {
 protected:
  BrokenCore() { core.cable().plug(slave("1", "70FF")); }

  std::string attach() override { return {}; }
  std::uint32_t read(std::uint32_t offset) override {
    before_read(offset);
    return forced.contains(offset) ? forced[offset] : core.read(offset) + bias[offset];
  }
  void write(std::uint32_t offset, std::uint32_t value) override {
    ++writes;
    if (!deaf) {
      core.write(offset, value);
    }
  }

  void run(asi::Time duration) {
    for (const asi::Time end = now + duration; now < end; now += 1ms) {
      core_time += clock_runs ? 1ms : 0ms;
      master.poll(now);
      if (failures.back() != master.line_failure()) {
        failures.push_back(master.line_failure());
      }
    }
  }

  asi::Time now{};
  asi::Time core_time{};
  bool clock_runs = true;
  bool deaf = false;
  int writes = 0;
  std::map<std::uint32_t, std::uint32_t> forced;
  std::map<std::uint32_t, std::uint32_t> bias;
  std::function<void(std::uint32_t)> before_read = [](std::uint32_t /*offset*/) {};
  std::vector<std::string> failures{""};
  sim::CoreModel core{[this] { return core_time; }};
  hal::LineDriver driver{*this, 0};
  asi::Master master{driver, *this, {}};
};

const auto says_stalled = testing::HasSubstr("stopped counting cycles");

TEST_F(BrokenCore, ThatStallsIsReportedOnceAndUsedAgainWhenItRecovers) {
  run(200ms);
  clock_runs = false;
  run(90ms);
  EXPECT_EQ(master.phase(), asi::Phase::normal);
  run(20ms);
  EXPECT_EQ(master.offline_cause(), asi::OfflineCause::line_failure);
  run(5s);
  EXPECT_THAT(failures, testing::ElementsAre("", says_stalled));
  clock_runs = true;
  run(1200ms);
  EXPECT_EQ(master.phase(), asi::Phase::normal);
}

TEST_F(BrokenCore, ThatIgnoresItsStartCountsAsStalled) {
  deaf = true;
  run(500ms);
  EXPECT_THAT(master.line_failure(), says_stalled);
}

TEST_F(BrokenCore, IsNotSuspectedWhileTheCircuitIsOfflineOrTheHostWasAway) {
  run(200ms);
  now += 10s;
  clock_runs = false;
  run(1ms);
  clock_runs = true;
  master.hold_offline(asi::OfflineCause::host_request, true);
  run(5s);
  EXPECT_THAT(failures, testing::ElementsAre(""));
}

TEST_F(BrokenCore, ThatChangesItsIdIsNotWrittenToAgain) {
  run(200ms);
  forced[reg::id] = 0xFFFFFFFF;
  writes = 0;
  run(1ms);
  EXPECT_THAT(master.line_failure(), testing::HasSubstr("its ID is 0xFFFFFFFF"));
  EXPECT_EQ(master.phase(), asi::Phase::offline);
  run(3s);
  EXPECT_EQ(writes, 0);
}

TEST_F(BrokenCore, WhoseRingHeadJumpsYieldsNoResultsAndRestartsTheCircuit) {
  run(200ms);
  const std::uint32_t head = reg::line_base(0) + reg::ring_head;
  forced[head] = core.read(head) + 2 * reg::ring_size;
  EXPECT_TRUE(driver.poll(now).stopped);
  EXPECT_FALSE(driver.next_result().has_value());
  run(1ms);
  EXPECT_NE(master.phase(), asi::Phase::normal);
  forced.clear();
  run(200ms);
  EXPECT_EQ(master.image().active, list("1"));
}

TEST_F(BrokenCore, ThatIsResetInTheMiddleOfAPollYieldsNeitherResultsNorCycles) {
  run(200ms);
  const std::uint32_t base = reg::line_base(0);
  const std::uint32_t plausible_head = core.read(base + reg::ring_head) + 5;
  before_read = [&](std::uint32_t offset) {
    if (offset == base + reg::ring_head) {
      forced = {{base + reg::status, 0}, {base + reg::cycles, 0}, {offset, plausible_head}};
    }
  };
  EXPECT_NE(driver.poll(now).cycles, 0U);
  EXPECT_FALSE(driver.next_result().has_value());
}

using CountingCore = BrokenCore;

TEST_F(CountingCore, TheCycleCounterWrapsUnnoticed) {
  const std::uint32_t cycles = reg::line_base(0) + reg::cycles;
  bias[cycles] = 0U - 2000;
  run(200ms);
  ASSERT_GT(read(cycles), 0xFFFF0000);
  const std::uint64_t uncounted = core.read(cycles) - master.counters().cycles;
  run(5s);
  ASSERT_LT(read(cycles), 0xFFFF0000);
  EXPECT_EQ(master.counters().cycles, core.read(cycles) - uncounted);
  EXPECT_THAT(failures, testing::ElementsAre(""));
}

TEST(LineDriver, TheRingIndexWrapsWithNoResultLostOrRepeated) {
  MasterRig rig(full_circuit("70FF"));
  rig.settle();
  rig.trace.clear();
  rig.run_until([&] { return rig.trace.size() > 0x10100; });
  std::erase_if(rig.trace, [](const asi::Result& each) { return each.slot != asi::Slot::data; });
  EXPECT_TRUE(std::ranges::adjacent_find(rig.trace, [](const auto& one, const auto& next) {
                return next.address.number() != one.address.number() % 31 + 1;
              }) == rig.trace.end());
  EXPECT_THAT(rig.offline_causes, testing::IsEmpty());
}

TEST_F(BrokenCore, MayHaveANewerMinorVersionButMustHaveTheChannel) {
  forced[reg::version] = 0x00010007;
  EXPECT_EQ(driver.poll(now).failure, "");
  hal::LineDriver second(*this, 1);
  EXPECT_EQ(second.poll(now).failure, "the line core has no channel 1: it has 1, counted from 0");
}

/// The model, which can pass for a core of version 1.0.
class CoreVersion : public testing::Test, public RegisterWindow, public asi::Observer {
 protected:
  CoreVersion() { core.cable().plug(slave("1", "70FF")); }

  std::string attach() override { return {}; }
  std::uint32_t read(std::uint32_t offset) override {
    EXPECT_FALSE(old && offset == time_out);
    return old && offset == reg::version ? 0x00010000 : core.read(offset);
  }
  void write(std::uint32_t offset, std::uint32_t value) override {
    EXPECT_FALSE(old && offset == time_out);
    core.write(offset, value);
  }

  /// Runs a master on the driver until it has had time to start the circuit.
  void expect_working(hal::LineDriver& driver) {
    asi::Master master{driver, *this, {}};
    for (const asi::Time end = now + 500ms; now < end; now += 1ms) {
      master.poll(now);
    }
    EXPECT_EQ(master.line_failure(), "");
    EXPECT_EQ(master.image().active, list("1"));
  }

  static constexpr reg::Word time_out = reg::line_base(0) + reg::time_out_us;
  static constexpr asi::Time watchdog = hal::LineDriver::default_watchdog;
  bool old = true;
  asi::Time now{};
  sim::CoreModel core{[this] { return now; }};
};

TEST_F(CoreVersion, OneZeroWorksWithoutItsTimeOutBeingTouched) {
  hal::LineDriver driver(*this, 0);
  expect_working(driver);
  EXPECT_EQ(driver.warning(), "");
}

TEST_F(CoreVersion, OneZeroRunsWithAWarningIfATimeOutIsConfigured) {
  hal::LineDriver driver(*this, 0, watchdog, 78us);
  expect_working(driver);
  EXPECT_THAT(std::string(driver.warning()), testing::HasSubstr("version 1.0"));
}

TEST_F(CoreVersion, IsReadAgainAtEachStart) {
  hal::LineDriver driver(*this, 0, watchdog, 78us);
  driver.poll(now);
  for (const bool is_old : {true, false, true}) {
    old = is_old;
    driver.start();
    EXPECT_EQ(driver.warning().empty(), !old);
  }
  EXPECT_EQ(core.read(time_out), 78U);
}

}  // namespace
}  // namespace asigw::test

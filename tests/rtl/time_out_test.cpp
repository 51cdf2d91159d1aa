// The response time-out, and responses that come late.
#include "rtl/line_fixture.hpp"

namespace asigw::test {
namespace {

constexpr asi::Time typical_pause = 16us;

/// The C++ model and the Verilog must both pass these.
class TimeOut : public LineFixture {
 protected:
  /// Sets the register, and gives the time-out that then holds.
  asi::Time set_time_out(reg::Word value) {
    write(reg::time_out_us, value);
    return asi::Time(read(reg::time_out_us));
  }
  void answer_after(asi::Time pause) { cable().set_wiring({.delay = pause - typical_pause}); }
  /// Of a cycle that has run wholly with the present settings.
  asi::Time cycle_time() {
    for (const auto first = poll().cycles; poll().cycles < first + 2;) {
      run(50us);
    }
    return poll().cycle_time;
  }
  /// For a test in which the core has to talk over something.
  void forgive_overlaps() {
    if (rtl) {
      std::erase_if(rtl->wire(channel).monitor.violations,
                    [](const std::string& text) { return text.starts_with("the slave pause"); });
    }
  }

  /// The least, the core's own and the greatest.
  static constexpr reg::Word settings[] = {reg::time_out_min_us, 0, reg::time_out_max_us};
};
INSTANTIATE_TEST_SUITE_P(On, TimeOut, every_target, testing::PrintToStringParamName());

TEST_P(TimeOut, IsTheCoresOwnAfterAValueOutsideItsRange) {
  EXPECT_EQ(asi::Time(read(reg::time_out_us)), own_time_out());
  for (const reg::Word value : {0U, 59U, 81U, 127U, 128U + 70, 0x80000046U, 0xFFFFFFFFU}) {
    EXPECT_EQ(set_time_out(60), 60us);
    EXPECT_EQ(set_time_out(80), 80us);
    EXPECT_EQ(set_time_out(value), own_time_out()) << value;
  }
}

TEST_P(TimeOut, IsWrittenByTheDriverAtEachStart) {
  for (const auto& [asked, set] : {std::pair{65us, 65U}, {-1us, 60U}, {500us, 80U}}) {
    hal::LineDriver configured(window, channel, hal::LineDriver::default_watchdog, asked);
    configured.poll(now());
    for (int starts = 0; starts < 2; ++starts) {
      set_time_out(0);
      configured.start();
      EXPECT_EQ(read(reg::time_out_us), set);
      EXPECT_EQ(configured.warning(), "");
    }
  }
  driver.start();
  EXPECT_EQ(asi::Time(read(reg::time_out_us)), own_time_out());
}

TEST_P(TimeOut, TakesTheLastResponseInTimeAndMakesSilenceOfTheNext) {
  const sim::Slave& device = plug("1", "70FF");
  plug("1", "70FF");
  // With a send pause, no request runs into the late response.
  driver.set_send_pause(100us);
  std::uint8_t outputs = 0;
  for (const reg::Word setting : settings) {
    const asi::Time limit = set_time_out(setting);
    for (const asi::Time pause : {limit, limit + 1us}) {
      answer_after(pause);
      driver.enqueue({asi::Slot::management, at("1"), asi::call::data(at("1"), false, ++outputs)});
      const Results one = next(1);
      EXPECT_EQ(text(one), pause == limit ? "M1A" : "M1A-") << pause.count();
      EXPECT_EQ(one[0].collision, pause == limit);
      EXPECT_EQ(device.outputs(), outputs);
    }
  }
}

TEST_P(TimeOut, LeavesAnOrdinarySlotAloneAndStretchesOneWithALateResponse) {
  add("1");
  set_time_out(reg::time_out_max_us);
  for (const asi::Time send_pause : {0us, 3us, 100us}) {
    driver.set_send_pause(send_pause);
    for (const auto& [pause, slot] :
         {std::pair{16us, 154us}, {18us, 154us}, {20us, 155us}, {26us, 161us}, {80us, 215us}}) {
      answer_after(pause);
      EXPECT_EQ(cycle_time(), slot + send_pause) << pause.count() << " " << send_pause.count();
    }
  }
}

TEST_P(TimeOut, StretchesASilentSlotAndCountsTowardsItsSendPause) {
  driver.set_entry(at("1"), entry("1"));
  for (const reg::Word setting : settings) {
    const asi::Time silent = std::max(154us, 89us + set_time_out(setting));
    for (const asi::Time send_pause : {0us, 3us, 100us}) {
      driver.set_send_pause(send_pause);
      // The first try has no send pause.
      EXPECT_EQ(cycle_time(), silent + std::max(silent, 154us + send_pause))
          << setting << " " << send_pause.count();
    }
  }
}

TEST_P(TimeOut, MayChangeInTheMiddleOfASlot) {
  driver.set_entry(at("1"), entry("1"));
  for (int n = 0; n < 40; ++n) {
    set_time_out(reg::time_out_max_us);
    run(143us);
    set_time_out(reg::time_out_min_us);
    run(13us);
    ASSERT_LE(poll().cycle_time, 2 * 169us);
  }
}

TEST_P(TimeOut, DoesNotInterruptBeforeALateResponseIsOver) {
  plug("1", "70FF");
  answer_after(70us);
  ask_io_code("1", asi::Slot::management, true);
  // The first slot is empty, and began 10 us ago.
  run(144us + 84us + 70us + 40us);
  EXPECT_FALSE(interrupt());
  run(15us);
  EXPECT_TRUE(interrupt());
  EXPECT_EQ(text(results()), "M1A");
}

TEST(TimeOutInTheModel, NeverMakesAnInterruptComeBeforeItsForecast) {
  for (const asi::Time delay : {0us, 10us, 57us, 58us}) {
    asi::Time now{};
    sim::CoreModel core([&] { return now; });
    core.cable().set_wiring({.delay = delay});
    core.cable().plug(slave("1", "70FF"));
    hal::LineDriver driver(core, 0);
    now += 50ms;
    driver.poll(now);
    driver.start();
    for (const std::string_view address : {"1", "2", "1"}) {
      driver.enqueue({asi::Slot::management, at(address),
                      asi::call::command(at(address), asi::Command::read_io), false});
    }
    driver.enqueue(
        {asi::Slot::management, at("1"), asi::call::command(at("1"), asi::Command::read_io)});
    asi::Time latest{};
    for (; core.next_interrupt() > now && now < 52ms; ++now) {
      latest = std::max(latest, core.next_interrupt());
    }
    EXPECT_EQ(latest, now) << delay.count();
  }
}

class TimeOutOnTheWire : public TimeOut {
 protected:
  Wire& wire() { return rtl->wire(channel); }
  /// From the start of the last request but one to the start of the last.
  Nanoseconds last_slot() {
    const auto& requests = wire().monitor.requests;
    return requests.back().start - requests.at(requests.size() - 2).start;
  }
};
INSTANTIATE_TEST_SUITE_P(On, TimeOutOnTheWire, both_cores, testing::PrintToStringParamName());

TEST_P(TimeOutOnTheWire, CoversTheCablesLimitAndTheTransceiversDelay) {
  wire().master_pause = 63us;
  wire().echo_delay = 10us;
  cable().set_wiring({.delay = 10us});
  // The echo's last falling edge is later with one parity than with the other. Each goes to a slave
  // and to an empty address.
  add("1");
  add("3");
  driver.set_entry(at("4"), entry("4"));
  driver.set_entry(at("5"), entry("5"));
  EXPECT_EQ(text(next(8)), "D1A D3A D4A- D4A-r D5A- D5A-r D1A D3A");
}

TEST_P(TimeOutOnTheWire, LetsTheEarliestResponseThrough) {
  wire().master_pause = 9us;
  wire().echo_delay = 0us;
  add("1");
  for (const reg::Word setting : settings) {
    set_time_out(setting);
    EXPECT_EQ(text(next(3)), "D1A D1A D1A");
  }
}

TEST_P(TimeOutOnTheWire, LeavesTimeToRepeatACallWhileASafetySlaveHoldsItsCode) {
  driver.set_send_pause(100us);
  for (const reg::Word setting : settings) {
    const asi::Time limit = set_time_out(setting);
    // Silence, the latest response with a wrong parity, and one that goes on until the next slot.
    for (const std::string_view bits : {"", "0000011", "0000000000"}) {
      wire().responder = [&] { return manchester(bits, limit); };
      driver.set_entry(at("1"), entry("1"));
      const Results two = next(2);
      driver.set_entry(at("1"), {});
      EXPECT_EQ(text(two), bits.empty() ? "D1A- D1A-r" : "D1A! D1A!r");
      EXPECT_LE(last_slot(), 140us + limit + 100ns) << setting << " " << bits;
      EXPECT_LT(last_slot(), 224us);
    }
  }
  forgive_overlaps();
}

TEST_P(TimeOutOnTheWire, AtItsGreatestStillLetsTheOffCallsOutOnALineThatNeverFallsQuiet) {
  set_time_out(reg::time_out_max_us);
  add("1");
  add("2");
  wire().responder = [&] {
    return wire().monitor.requests.empty() ? manchester(std::string(200, '0'), 16us) : Waveform{};
  };
  driver.stop();
  run(154us + 4 * 220us);
  EXPECT_TRUE(poll().stopped);
  EXPECT_EQ(off_calls(), "1A 1A 2A 2A");
  forgive_overlaps();
}

}  // namespace
}  // namespace asigw::test

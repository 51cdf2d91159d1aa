// What the wire monitor sees. The fixture fails a test if it has objected to a bit or a pause.
#include "rtl/line_fixture.hpp"

namespace asigw::test {
namespace {

class OnTheWire : public LineFixture {
 protected:
  std::vector<WireMonitor::Request>& requests() { return rtl->wire(channel).monitor.requests; }
  /// In microseconds, from the start of one request to the start of another.
  double distance(std::size_t from, std::size_t to) {
    return std::chrono::duration<double, std::micro>(requests().at(to).start -
                                                     requests().at(from).start)
        .count();
  }
};
INSTANTIATE_TEST_SUITE_P(On, OnTheWire, both_cores, testing::PrintToStringParamName());

TEST_P(OnTheWire, RequestsAreTheLiteralFrames) {
  add("5A", "7A70");
  add("5B", "7A70");
  ask_io_code("5A");
  ask_io_code("5B");
  driver.enqueue({asi::Slot::inclusion, at("31"), asi::call::broadcast_reset});
  next(5);
  std::vector<std::string> frames;
  for (const auto& request : requests()) {
    frames.push_back(request.bits);
  }
  frames.resize(5);
  EXPECT_EQ(frames, (std::vector<std::string>{
                        "00001010011111",  // data 111 to 5B
                        "01001011000001",  // read the IO code of 5A
                        "00001010111101",  // data 111 to 5A
                        "01001011100011",  // read the IO code of 5B
                        "01111111010111",  // broadcast reset
                    }));
}

TEST_P(OnTheWire, ThirtyOneSlavesAndAnInclusionCallTakeLessThan5Ms) {
  // Three bit times, as for a synchronised slave.
  rtl->wire(channel).master_pause = 18us;
  for (int n = 1; n <= 31; ++n) {
    add(std::to_string(n));
  }
  ask_io_code("0", asi::Slot::inclusion);
  next(33);
  EXPECT_EQ(requests().at(32).bits, requests().at(0).bits);
  EXPECT_NEAR(distance(0, 32), 31 * 154 + 89 + static_cast<double>(own_time_out().count()), 0.1);
}

TEST_P(OnTheWire, ALateResponseStretchesItsSlotAndTheSendPauseComesOnTop) {
  add("1");
  for (const int send_pause : {0, 1, 500}) {
    driver.set_send_pause(asi::Time(send_pause));
    for (const int master_pause : {16, 30, 60, 73}) {
      rtl->wire(channel).master_pause = asi::Time(master_pause);
      next(4);
      const double slot = distance(requests().size() - 2, requests().size() - 1) - send_pause;
      if (master_pause == 16) {
        EXPECT_NEAR(slot, 154, 0.1);
      } else {
        EXPECT_GE(slot, 84 + master_pause + 42 + 9);
        EXPECT_LE(slot, 84 + master_pause + 42 + 10);
      }
    }
  }
}

TEST_P(OnTheWire, AnEntryThatIsClearedAtAnyMomentGoesOutWholeOrNotAtAll) {
  // A cleared entry holds the data 0000, which would switch every output on.
  const sim::Slave& device = plug("5", "70FF");
  const std::int64_t clocks_per_us = rtl->pins().clock_hz / 1'000'000;
  driver.set_entry(at("5"), entry("5"));
  next(1);
  const Nanoseconds origin = requests().at(0).start;
  for (int clocks = 0; clocks < 40; ++clocks) {
    driver.set_entry(at("5"), entry("5"));
    const Nanoseconds slot = origin + ((now() - origin) / 154us + 2) * 154us;
    rtl->run_to(std::chrono::floor<asi::Time>(slot) - 1us);
    for (int n = 0; n < clocks + clocks_per_us - 8; ++n) {
      rtl->clock();
    }
    driver.set_entry(at("5"), {});
    run(100us);
    ASSERT_EQ(device.outputs(), 0) << clocks;
  }
  EXPECT_GT(requests().size(), 41U);
  EXPECT_LT(requests().size(), 82U);
}

TEST_P(OnTheWire, LinesAreIndependent) {
  add("1");
  hal::LineDriver other(window, 0);
  other.poll(now());
  other.start();
  other.set_entry(at("5"), entry("5", "70FF", 0x8));
  run(1ms);
  other.stop();
  run(1ms);
  EXPECT_TRUE(other.poll(now()).stopped);
  EXPECT_EQ(rtl->wire(0).monitor.requests.at(0).bits, "00001010011111");
  EXPECT_FALSE(poll().stopped);
  EXPECT_EQ(text(next(12)), "D1A D1A D1A D1A D1A D1A D1A D1A D1A D1A D1A D1A");
}

}  // namespace
}  // namespace asigw::test

// Which waveforms the core takes for a response.
#include <algorithm>

#include "rtl/line_fixture.hpp"

namespace asigw::test {
namespace {

// ST, I3..I0, PB and EB for each value.
constexpr std::string_view responses[] = {
    "0000001", "0000111", "0001011", "0001101", "0010011", "0010101", "0011001", "0011111",
    "0100011", "0100101", "0101001", "0101111", "0110001", "0110111", "0111011", "0111101"};
constexpr int silence = -1;
constexpr int corrupt = -2;

class Receiver : public LineFixture {
 protected:
  /// The value that the core reads from these edges, or why it reads none.
  int hear(Waveform edges) {
    // Each response meets the core's sampling at another phase.
    skew_ = (skew_ + 37ns) % 250ns;
    for (Nanoseconds& edge : edges) {
      edge -= skew_;
    }
    std::ranges::sort(edges);
    rtl->wire(channel).responder = [edges] { return edges; };
    ask_io_code("1");
    ask_io_code("2");
    return verdict(next(2).front());
  }

  static int verdict(const asi::Result& result) {
    return result.ok() ? result.reply : result.heard() ? corrupt : silence;
  }

  /// Moves the edges after the first: the one in the middle of bit n by `middle(n)`, and those
  /// between bits by `between`.
  static Waveform moved(std::string_view bits,
                        const std::function<Nanoseconds(std::int64_t)>& middle,
                        Nanoseconds between = {}) {
    Waveform edges = manchester(bits, 16us);
    const Nanoseconds first = edges.front();
    for (Nanoseconds& edge : edges) {
      const Nanoseconds offset = edge - first;
      edge += offset == 0us ? 0us : offset % 6us == 0us ? middle(offset / 6us) : between;
    }
    return edges;
  }

 private:
  Nanoseconds skew_{};
};
INSTANTIATE_TEST_SUITE_P(On, Receiver, both_cores, testing::PrintToStringParamName());

TEST_P(Receiver, ReadsEveryValue) {
  for (int value = 0; value < 16; ++value) {
    EXPECT_EQ(hear(manchester(responses[value], 16us)), value);
  }
}

TEST_P(Receiver, AcceptsEdgesAtTheLimitsOfTheirWindow) {
  for (int value = 0; value < 16; ++value) {
    const std::string_view bits = responses[value];
    EXPECT_EQ(hear(moved(
                  bits, [](std::int64_t) { return -1us; }, -1us)),
              value);
    EXPECT_EQ(hear(moved(
                  bits, [](std::int64_t) { return 2us; }, 1us)),
              value);
    EXPECT_EQ(hear(moved(
                  bits, [](std::int64_t) { return 2us; }, 1500ns)),
              value);
    EXPECT_EQ(hear(moved(bits, [](std::int64_t n) { return n % 2 == 0 ? -1us : 2us; })), value);
    EXPECT_EQ(hear(moved(bits, [](std::int64_t n) { return n % 2 == 0 ? 2us : -1us; })), value);
  }
}

TEST_P(Receiver, RejectsAnEdgeOutsideItsWindow) {
  for (const int value : {0b0000, 0b1010}) {
    for (std::int64_t bit = 1; bit < 7; ++bit) {
      for (const Nanoseconds error : {-1600ns, 2600ns}) {
        const auto one = [&](std::int64_t n) { return n == bit ? error : 0ns; };
        EXPECT_EQ(hear(moved(responses[value], one, error > 0ns ? 1us : 0us)), corrupt)
            << value << " bit " << bit << " by " << error.count();
      }
    }
  }
}

TEST_P(Receiver, RejectsEverySingleBitError) {
  for (const std::string_view good : responses) {
    for (std::size_t bit = 0; bit < good.size(); ++bit) {
      std::string bad(good);
      bad[bit] ^= 1;
      EXPECT_EQ(hear(manchester(bad, 16us)), corrupt) << bad;
    }
  }
}

TEST_P(Receiver, RejectsEveryInvertedHalfBit) {
  for (const int value : {0b0000, 0b0110, 0b1010, 0b1111}) {
    for (int half = 0; half < 14; ++half) {
      Waveform edges = manchester(responses[value], 16us);
      for (const Nanoseconds edge : {16us + half * 3us, 19us + half * 3us}) {
        if (std::erase(edges, edge) == 0) {
          edges.push_back(edge);
        }
      }
      EXPECT_EQ(hear(edges), corrupt) << value << " half " << half;
    }
  }
}

TEST_P(Receiver, RejectsAnEndBitOf0WhenTheLineThenStaysLow) {
  Waveform edges = manchester("0011000", 16us);
  edges.back() = 76us;
  EXPECT_EQ(hear(edges), corrupt);
}

TEST_P(Receiver, RejectsSevenGoodBitsWithAnEmptyOneAmongThem) {
  Waveform edges = manchester("0011001", 16us);
  // The line has risen between the first two bits, and now stays high for one bit more.
  std::for_each(edges.begin() + 2, edges.end(), [](Nanoseconds& edge) { edge += 6us; });
  EXPECT_EQ(hear(edges), corrupt);
}

TEST_P(Receiver, RejectsTheWrongLength) {
  for (const std::string_view bits :
       {"01", "000001", "001101", "00110011", "00110010", "00000001"}) {
    EXPECT_EQ(hear(manchester(bits, 16us)), corrupt) << bits;
  }
}

TEST_P(Receiver, IgnoresASpikeUnder750NsButNotAPulseOf1Us) {
  // 1010 has edges only in the middle of its data bits, at 25, 31, 37 and 43 us.
  for (const Nanoseconds at : {10'000ns, 27'500ns, 33'500ns, 57'000ns}) {
    for (const Nanoseconds width : {749ns, 1000ns}) {
      Waveform edges = manchester(responses[0b1010], 16us);
      edges.insert(edges.end(), {at, at + width});
      EXPECT_EQ(hear(edges), width < 750ns ? 0b1010 : corrupt) << at.count();
    }
  }
  EXPECT_EQ(hear({30us, 30'749ns}), silence);
}

TEST_P(Receiver, WaitsForAResponseUntilTheTimeOut) {
  const Nanoseconds limit = own_time_out();
  for (const Nanoseconds pause : {9'000ns, 18'000ns, 30'000ns, 60'250ns, limit + 250ns}) {
    EXPECT_EQ(hear(manchester("0011001", pause)), 0b0110) << pause.count();
  }
  EXPECT_EQ(hear({}), silence);

  // With a send pause, no request runs into the late response.
  driver.set_send_pause(100us);
  EXPECT_EQ(hear(manchester("0011001", limit + 1250ns)), silence);
}

TEST_P(Receiver, IgnoresTheTransceiversEchoOfTheRequest) {
  for (const Nanoseconds delay : {0us, 10us}) {
    rtl->wire(channel).echo_delay = delay;
    EXPECT_EQ(hear({}), silence);
    EXPECT_EQ(hear(manchester("0000001", 16us)), 0);
  }
}

TEST_P(Receiver, TakesAPinThatStaysAtTheWrongLevelForSilence) {
  // As behind an isolator whose cable side has no supply, and whose output then does not read idle.
  Wire& wire = rtl->wire(channel);
  wire.responder = [&] { return wire.monitor.requests.empty() ? Waveform{1us} : Waveform{}; };
  cable().set_faults({.power_failure = true}, now());
  add("1");
  EXPECT_EQ(text(next(4)), "D1A- D1A-r D1A- D1A-r");

  // A power failure that began before the core did is reported too.
  driver.stop();
  run(1ms);
  rtl->reset();
  run(5us);
  EXPECT_EQ(read(reg::status), reg::fault_power);
  EXPECT_EQ(read(reg::events), reg::fault_power);
}

TEST_P(Receiver, CannotHoldUpTheOffCallsByChattering) {
  add("1");
  add("2");
  Wire& wire = rtl->wire(channel);
  wire.responder = [&] {
    return wire.monitor.requests.empty() ? manchester(std::string(200, '0'), 16us) : Waveform{};
  };
  driver.stop();
  run(154us + 4 * (141us + own_time_out()));
  EXPECT_TRUE(poll().stopped);
  EXPECT_EQ(wire.monitor.requests.size(), 4U);
  // The core has talked over the chatter, and the monitor must have noticed.
  EXPECT_EQ(std::exchange(wire.monitor.violations, {}).size(), 3U);
}

}  // namespace
}  // namespace asigw::test

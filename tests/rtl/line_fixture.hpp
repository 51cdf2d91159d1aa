#pragma once

#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <vector>

#include "hal/line_driver.hpp"
#include "rtl/verilated_core.hpp"
#include "sim/core_model.hpp"
#include "support/literals.hpp"

namespace asigw::test {

namespace reg = hal::reg;

enum class Target : std::uint8_t { model, small_core, large_core };

inline void PrintTo(Target target, std::ostream* out) {
  *out << (target == Target::model ? "model" : target == Target::small_core ? "small" : "large");
}

/// The line driver on the C++ model or on the last line of a Verilated core.
class LineFixture : public testing::TestWithParam<Target> {
 protected:
  using Results = std::vector<asi::Result>;

  LineFixture() {
    EXPECT_EQ(poll().failure, "");
    driver.start();
    // The line is now in a silent slot, so what a test sets up at once is there for the next cycle.
    run(10us);
  }
  ~LineFixture() override {
    if (rtl) {
      EXPECT_EQ(rtl->violations(), std::vector<std::string>{});
    }
  }

  asi::Time now() const { return rtl ? rtl->now() : model_time_; }
  sim::Cable& cable() { return rtl ? rtl->cable(channel) : model_.cable(); }
  bool interrupt() { return rtl ? rtl->interrupt() : model_.next_interrupt() <= now(); }
  reg::Word read(reg::Word offset) { return window.read(reg::line_base(channel) + offset); }
  void write(reg::Word offset, reg::Word value) {
    window.write(reg::line_base(channel) + offset, value);
  }

  /// The response time-out that this target was built with.
  asi::Time own_time_out() const { return GetParam() == Target::large_core ? 75us : 73us; }

  /// The host does nothing meanwhile.
  void run(asi::Time duration) {
    if (rtl) {
      rtl->run_to(now() + duration);
    } else {
      model_time_ += duration;
    }
  }
  asi::LineStatus poll() { return driver.poll(now()); }
  Results results() {
    poll();
    Results all;
    while (const auto result = driver.next_result()) {
      all.push_back(*result);
    }
    return all;
  }
  /// Runs until there are `count` new results, and gives the first `count`.
  Results next(std::size_t count) {
    Results all;
    for (const asi::Time end = now() + 50ms; all.size() < count && now() < end; run(20us)) {
      const Results more = results();
      all.insert(all.end(), more.begin(), more.end());
    }
    all.resize(count);
    return all;
  }

  /// Plugs a slave that is ready for data and has no watchdog of its own.
  sim::Slave& plug(std::string_view address, std::string_view codes, std::uint8_t inputs = 0) {
    sim::Slave& device = cable().plug(without_watchdog(slave(address, codes, inputs)));
    device.hear(asi::call::parameter(at(address), profile(codes).extended(), 0xF), now());
    return device;
  }
  /// Plugs such a slave and enters it in the table.
  sim::Slave& add(std::string_view address, std::string_view codes = "70FF",
                  std::uint8_t outputs = 0) {
    sim::Slave& device = plug(address, codes);
    driver.set_entry(at(address), entry(address, codes, outputs));
    return device;
  }
  static asi::TableEntry entry(std::string_view address, std::string_view codes = "70FF",
                               std::uint8_t outputs = 0) {
    const bool extended = profile(codes).extended();
    return {.call = asi::call::data(at(address), extended, outputs),
            .off_call = asi::call::data(at(address), extended, 0),
            .enabled = true,
            .armed = true};
  }
  void ask_io_code(std::string_view address, asi::Slot slot = asi::Slot::management,
                   bool notify = false) {
    driver.enqueue(
        {slot, at(address), asi::call::command(at(address), asi::Command::read_io), notify});
  }

  /// One word for each result: the slot's initial and the address, then "-" for silence, "!" for a
  /// corrupt response and "r" for a repeat.
  static std::string text(const Results& results) {
    std::string words;
    for (const asi::Result& result : results) {
      words += words.empty() ? "" : " ";
      words += "DMIO"[static_cast<int>(result.slot)] + result.address.to_string();
      words += result.ok() ? "" : result.reception == asi::Reception::silence ? "-" : "!";
      words += result.repeat ? "r" : "";
    }
    return words;
  }

  /// The driver hides the results of a line that it has stopped, so these are read from the ring.
  std::string off_calls() {
    std::string words;
    for (reg::Word n = 0; n < read(reg::ring_head); ++n) {
      const reg::Word word = read(reg::ring + 4 * n);
      if (word >> reg::result_slot_shift == 3) {
        words += (words.empty() ? "" : " ") + std::to_string(word >> 5 & 31);
        words += (word & reg::call_side_b) != 0 ? "B" : "A";
      }
    }
    return words;
  }

 private:
  asi::Time model_time_{};
  sim::CoreModel model_{[this] { return model_time_; }};

 protected:
  std::unique_ptr<VerilatedCore> rtl =
      GetParam() == Target::model
          ? nullptr
          : std::make_unique<VerilatedCore>(GetParam() == Target::small_core ? Build::small
                                                                             : Build::large);
  unsigned channel = rtl ? rtl->pins().lines - 1 : 0;
  RegisterWindow& window = rtl ? static_cast<RegisterWindow&>(*rtl) : model_;
  hal::LineDriver driver{window, channel};
};

inline const auto every_target =
    testing::Values(Target::model, Target::small_core, Target::large_core);
/// For tests that take too long on eight lines.
inline const auto model_and_small_core = testing::Values(Target::model, Target::small_core);
inline const auto both_cores = testing::Values(Target::small_core, Target::large_core);

}  // namespace asigw::test

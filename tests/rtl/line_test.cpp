// The running line. The C++ model and the Verilog must both pass these.
#include "rtl/line_fixture.hpp"

namespace asigw::test {
namespace {

using asi::Slot;

class Line : public LineFixture {};
INSTANTIATE_TEST_SUITE_P(On, Line, every_target, testing::PrintToStringParamName());

TEST_P(Line, CallsTheTableInAscendingOrder) {
  add("31");
  add("1");
  add("16");
  add("17");
  EXPECT_EQ(text(next(8)), "D1A D16A D17A D31A D1A D16A D17A D31A");
}

TEST_P(Line, CarriesEveryNibbleBothWays) {
  sim::Slave& device = plug("21", "70FF");
  for (std::uint8_t outputs = 0; outputs < 16; ++outputs) {
    device.set_inputs(outputs ^ 0x9);
    driver.set_entry(at("21"), entry("21", "70FF", outputs));
    const asi::Result result = next(2).back();
    EXPECT_EQ(result.request, (asi::Request{false, 21, static_cast<std::uint8_t>(15 - outputs)}));
    EXPECT_EQ(result.reply, outputs ^ 0x9);
    EXPECT_EQ(device.outputs(), outputs);
  }
}

TEST_P(Line, AlternatesAPairAndCallsALoneSlaveInEveryCycle) {
  add("2A", "7A70");
  add("2B", "7A70");
  add("3B", "7A70");
  add("4A", "7A70");
  // The silent first cycle was A's turn.
  EXPECT_EQ(text(next(9)), "D2B D3B D4A D2A D3B D4A D2B D3B D4A");
}

TEST_P(Line, NeverCallsAddressZeroFromTheTable) {
  for (const unsigned index : {0U, 32U}) {
    driver.set_entry(asi::SlaveAddress(index), {.enabled = true, .armed = true});
  }
  add("1");
  EXPECT_EQ(text(next(3)), "D1A D1A D1A");
  driver.stop();
  run(1ms);
  EXPECT_EQ(off_calls(), "1A");
}

TEST_P(Line, RepeatsAFailedTableCallOnceAndAtOnce) {
  add("1").drop(1);
  add("2").corrupt(1);
  add("3").drop(3);
  EXPECT_EQ(text(next(10)), "D1A- D1Ar D2A! D2Ar D3A- D3A-r D1A D2A D3A- D3Ar");
}

TEST_P(Line, GivesNoDataWithAFailedCall) {
  sim::Slave& device = add("1");
  device.set_inputs(0xF);
  device.corrupt(1);
  const Results two = next(2);
  EXPECT_EQ(two[0].reply, 0);
  EXPECT_EQ(two[1].reply, 0xF);
}

TEST_P(Line, FitsOneManagementAndOneInclusionCallIntoACycleAndRepeatsNeither) {
  add("1");
  plug("9B", "7A70");
  ask_io_code("9B");
  ask_io_code("10", Slot::inclusion);
  ask_io_code("11", Slot::inclusion);
  ask_io_code("12");
  ask_io_code("13");
  const Results all = next(10);
  EXPECT_EQ(text(all), "D1A M9B I10A- D1A I11A- D1A M12A- D1A M13A- D1A");
  EXPECT_EQ(all[1].reply, 7);
}

TEST_P(Line, DropsAndReportsTheSeventeenthQueuedCall) {
  for (int n = 1; n <= 16; ++n) {
    ask_io_code(std::to_string(n));
  }
  EXPECT_FALSE(poll().results_lost);
  ask_io_code("17");
  EXPECT_TRUE(poll().results_lost);
  run(3ms);
  const Results all = results();
  ASSERT_EQ(all.size(), 16U);
  for (unsigned n = 0; n < 16; ++n) {
    EXPECT_EQ(all[n].address.number(), n + 1);
  }
}

TEST_P(Line, ReportsACollisionWhetherOrNotTheSlavesAgree) {
  add("1");
  plug("1", "70FF");
  add("2");
  plug("2", "70FF", 0x5);
  add("3");
  const Results all = next(4);
  EXPECT_EQ(text(all), "D1A D2A! D2A!r D3A");
  EXPECT_TRUE(all[0].collision);
  EXPECT_TRUE(all[1].collision);
  EXPECT_FALSE(all[3].collision);
}

TEST_P(Line, CountsAndTimesItsCycles) {
  add("1");
  add("2");
  add("3");
  run(154us + 4 * 462us);
  EXPECT_EQ(poll().cycles, 5U);
  EXPECT_EQ(poll().cycle_time, 3 * 154us);
  driver.set_send_pause(500us);
  run(5ms);
  EXPECT_EQ(poll().cycle_time, 3 * 654us);
}

TEST_P(Line, InterruptsOnlyForACallThatAsksForIt) {
  add("1");
  ask_io_code("5");
  run(1ms);
  EXPECT_FALSE(interrupt());
  results();
  ask_io_code("6", Slot::management, true);
  run(500us);
  EXPECT_TRUE(interrupt());
  poll();
  EXPECT_FALSE(interrupt());
}

TEST_P(Line, InterruptsForATableCallOnlyAfterItsRepeat) {
  plug("1", "70FF").drop(1);
  asi::TableEntry waking = entry("1");
  waking.notify = true;
  driver.set_entry(at("1"), waking);
  for (int n = 0; n < 200 && !interrupt(); ++n) {
    run(5us);
  }
  EXPECT_EQ(text(results()), "D1A- D1Ar");
}

TEST_P(Line, KeepsAMaskedEventWithoutInterrupting) {
  write(reg::irq_mask, 0);
  ask_io_code("6", Slot::management, true);
  run(500us);
  EXPECT_FALSE(interrupt());
  write(reg::events, ~reg::event_notify);
  write(reg::irq_mask, reg::event_notify);
  run(1us);
  EXPECT_TRUE(interrupt());
}

TEST_P(Line, ReportsEachFaultWhileItLastsAndOnceIfItWasBrief) {
  for (const auto member : {&asi::LineFaults::power_failure, &asi::LineFaults::earth_fault,
                            &asi::LineFaults::overvoltage, &asi::LineFaults::noise,
                            &asi::LineFaults::redundant_supply_lost}) {
    const auto set = [&](const asi::LineFaults& faults) {
      cable().set_faults(faults, now());
      run(5us);
    };
    asi::LineFaults one;
    one.*member = true;
    set(one);
    EXPECT_EQ(interrupt(), one.power_failure);
    EXPECT_EQ(poll().faults, one);
    EXPECT_EQ(poll().faults, one);
    set({});
    EXPECT_EQ(poll().faults, asi::LineFaults{});
    set(one);
    set({});
    EXPECT_EQ(poll().faults, one);
    EXPECT_EQ(poll().faults, asi::LineFaults{});
  }
}

TEST_P(Line, KeepsOnlyTheDocumentedBitsOfEachRegister) {
  const std::pair<reg::Word, reg::Word> widths[] = {
      {reg::irq_mask, 0x1F0F},     {reg::watchdog_ms, 0xFFFF},
      {reg::send_pause_us, 0x1FF}, {reg::ring_tail, 0xFFFF},
      {reg::ring_head, 0},         {reg::cycles, 0},
      {reg::table + 4, 0},         {0x030, 0}};
  for (const auto& [offset, bits] : widths) {
    write(offset, 0xFFFFFFFF);
    EXPECT_EQ(read(offset), bits) << offset;
  }
  EXPECT_EQ(window.read(reg::id), 0x41534947U);
  EXPECT_EQ(window.read(reg::lines), channel + 1);
  EXPECT_EQ(window.read(reg::line_base(channel + 1) + reg::watchdog_ms), 0U);
}

class FullRing : public Line {};
INSTANTIATE_TEST_SUITE_P(On, FullRing, model_and_small_core, testing::PrintToStringParamName());

TEST_P(FullRing, ReportsLostTableResultsButKeepsRoomForQueuedCalls) {
  write(reg::watchdog_ms, 1000);
  add("1");
  add("2");
  run(993 * 154us);
  EXPECT_EQ(read(reg::events), 0U);
  run(1ms);
  ask_io_code("9");
  run(1ms);
  EXPECT_EQ(read(reg::events), reg::event_overflow);
  const Results all = results();
  ASSERT_EQ(all.size(), 993U);
  EXPECT_EQ(text({all[0], all[1], all[990], all[991], all[992]}), "D1A D2A D1A D2A M9A-");

  // The next results wrap around the end of the ring.
  const Results later = next(64);
  for (std::size_t n = 1; n < later.size(); ++n) {
    EXPECT_EQ(later[n].address.number() + later[n - 1].address.number(), 3);
  }
  EXPECT_FALSE(poll().results_lost);
}

TEST_P(FullRing, IsMeasuredAcrossTheWrapOfItsIndices) {
  // As if the host had left the last 980 results before the wrap unread.
  write(reg::ring_tail, 0x10000 - 980);
  add("1");
  run(20 * 154us);
  EXPECT_EQ(read(reg::ring_head), 12U);
  EXPECT_EQ(read(reg::events), reg::event_overflow);
}

}  // namespace
}  // namespace asigw::test

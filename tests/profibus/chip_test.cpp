#include "hal/mapped_chip_bus.hpp"
#include "profibus/dp_rig.hpp"

namespace asigw::test {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(DpChip, TheModelNoticesBrokenRules) {
  using Chip = sim::DpChipModel;
  const std::vector<std::pair<std::function<void(Chip&)>, std::string>> breaches = {
      {[](Chip& c) { c.read(0x600); }, "beyond the RAM"},
      {[](Chip& c) { c.write(0x1B, 9); }, "while the chip is using it"},
      {[](Chip& c) { c.write(0x06, 0); }, "while the chip is online"},
      {[](Chip& c) { c.write(8U * c.read(0x1F), 0); }, "a buffer that the host does not have"},
      {[](Chip& c) { c.read(0x10); }, "without an event"},
      {[](Chip& c) {
         Bytes two(2);
         c.read_run(0x00, two);
       },
       "a run reads registers"},
      {[](Chip& c) {
         c.write(0x08, 0x04);
         c.write(0x1C, c.read(0x1B));
         c.write(0x08, 0x01);
       },
       "two buffers are in one place"}};
  for (const auto& [breach, message] : breaches) {
    DpRig rig(Link::chip, {dp_slaves}, {}, false);
    Chip copy = rig.chip;
    breach(copy);
    EXPECT_THAT(copy.violations(), testing::Contains(HasSubstr(message)));
  }
}

TEST(DpChip, TheModelWantsABufferWrittenWholeBeforeItIsHandedOver) {
  using Chip = sim::DpChipModel;
  const auto inputs = [](Chip& c) { return 8U * c.read(0x1E + (c.read(0x08) >> 4 & 3)); };
  const auto diagnosis = [](Chip& c) { return (c.read(0x0C) & 3) == 1 ? 0U : 1U; };
  const std::vector<std::pair<std::function<void(Chip&)>, std::string>> cases = {
      {[&](Chip& c) { c.write_run(inputs(c), bytes("01 02")), c.read(0x09); }, ""},
      {[&](Chip& c) { c.read(0x09), c.write_run(inputs(c), bytes("01 02")); }, "New_Din"},
      {[&](Chip& c) { c.write(inputs(c), 1), c.read(0x09); }, "New_Din"},
      {[&](Chip& c) {
         c.write(8U * c.read(0x26 + diagnosis(c)), 0);
         c.write(0x24 + diagnosis(c), 6);
         c.read(0x0D);
       },
       ""},
      {[&](Chip& c) { c.write(0x24 + diagnosis(c), 6), c.read(0x0D); }, "New_Diag"},
      {[&](Chip& c) { c.write(8U * c.read(0x26 + diagnosis(c)), 0), c.read(0x0D); }, "New_Diag"}};
  DpRig rig(Link::chip, {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  for (const auto& [steps, command] : cases) {
    Chip copy = rig.chip;
    steps(copy);
    if (command.empty()) {
      EXPECT_THAT(copy.violations(), testing::IsEmpty());
    } else {
      EXPECT_THAT(copy.violations(), testing::ElementsAre(HasSubstr(command + " comes before")));
    }
  }
}

TEST(DpChip, TelegramsThatPileUpBetweenTwoPollsAreServedInOrder) {
  DpRig rig(Link::chip, {dp_slaves});
  const auto pile_up = [&](const std::string& first, const std::string& second) {
    rig.host_paused = true;
    rig.set_prm(first);
    rig.set_prm(second);
    rig.ask(62, two_bytes);
    rig.host_paused = false;
    rig.run(5ms);
    return rig.diagnosis().substr(0, 5);
  };
  EXPECT_EQ(pile_up(usual_prm, "80"), prm_fault);
  EXPECT_FALSE(rig.log.has("writes the outputs"));
  EXPECT_EQ(pile_up("80", usual_prm), ready);
  rig.exchange("0F 00");
  EXPECT_EQ(pile_up(usual_prm, usual_prm), ready);
  EXPECT_EQ(rig.driven(), 0U);
}

TEST(DpChip, ATelegramThatArrivesDuringItsCheckIsCheckedToo) {
  DpRig rig(Link::chip, {dp_slaves});
  rig.host_paused = true;
  rig.set_prm("01");
  std::vector<std::uint8_t> seen;
  hal::DpChip(rig.chip).check_parameters([&](auto telegram) {
    seen.push_back(telegram.back());
    return seen.size() > 1 || rig.set_prm("02") == "SC";
  });
  EXPECT_THAT(seen, testing::ElementsAre(1, 2));
}

TEST(DpChip, CopesWithAChipThatKeepsQuietAboutBareParameters) {
  DpRig rig(Link::chip, {dp_slaves});
  rig.chip.reports_bare_parameters = false;
  ASSERT_EQ(rig.connect("80 00 00 01 06 00", two_bytes), ready);
  rig.exchange("0F 00");
  ASSERT_EQ(rig.connect("", "30"), ready);
  EXPECT_EQ(rig.driven(), 0U);
  EXPECT_EQ(rig.diagnosis(), "00 0C 00 02 17 45 16 81" + times(20));
}

TEST(DpChip, CopesWithAChipThatWantsItsFirstInputsAfterTheVerdict) {
  DpRig rig(Link::chip, {dp_slaves});
  rig.chip.counts_early_inputs = false;
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  EXPECT_EQ(rig.exchange("00 00"), "01 30");
}

TEST(DpChip, LetsItsMasterGoWhenTheDaemonHangs) {
  DpRig rig(Link::chip, {dp_slaves}, {.watchdog_frames = 10});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  for (int n = 0; n < 30; ++n) {
    rig.host_paused = n >= 20;
    EXPECT_EQ(rig.ask(DpRig::no_sap, "0F 00"), "01 30");
  }
  EXPECT_EQ(rig.ask(DpRig::no_sap, "0F 00"), "RS");
  rig.host_paused = false;
  EXPECT_EQ(rig.driven(), 0U);
}

TEST(DpChip, AResetIsAnErrorAndTheChipStartsAgain) {
  DpRig rig(Link::chip, {dp_slaves});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  rig.exchange("0F 00");
  rig.chip.reset();
  EXPECT_THAT([&] { rig.step(); }, ThrowsMessage<std::runtime_error>(HasSubstr("was reset")));
  rig.driver->stop("lost the station");
  EXPECT_EQ(rig.driven(), 0U);
  EXPECT_EQ(rig.connect(usual_prm, two_bytes), ready);
}

TEST(DpChip, AnEmptySocketIsNamed) {
  for (const auto& [level, message] :
       {std::pair(0x00, "no DP chip answers"), {0xFF, "there is none"}}) {
    DpRig rig(Link::uart, {dp_slaves}, {}, false);
    hal::SpiChipBus floating(
        [level = level](auto transfer) { std::ranges::fill(transfer, level); });
    profibus::Application app(rig.gateway, {.driver = profibus::Driver::vpc3});
    profibus::ChipLink link(app, floating);
    const auto start = [&] {
      link.poll(0s);
      link.poll(1s);
    };
    EXPECT_THAT(start, ThrowsMessage<std::runtime_error>(HasSubstr(message)));
  }
}

TEST(DpChip, ItsMemoryCanBeSharedOutUnevenly) {
  DpRig even(Link::chip, {dp_slaves});
  EXPECT_EQ(even.connect(usual_prm, "41 7F 10 C1 1F 1F 01"), cfg_fault);
  EXPECT_LOGGED(even, "160 input and 32 output bytes; expected some, and at most 152 and 152");
  DpRig uneven(Link::chip, {dp_slaves}, {.input_bytes = 224});
  EXPECT_EQ(uneven.connect(usual_prm, "41 7F 10 C1 1F 1F 01"), ready);
}

TEST(ChipBus, SpiInstructionsHaveTheirOpcodeAndTheHighAddressByteFirst) {
  std::vector<std::string> sent;
  hal::SpiChipBus bus([&](auto transfer) {
    sent.push_back(hex(transfer));
    transfer.back() = 0x5A;
  });
  Bytes run(2);
  EXPECT_EQ(bus.read(0x0B), 0x5A);
  bus.write(0x08, 0x20);
  bus.read_run(0x140, run);
  bus.write_run(0x5F8, run);
  EXPECT_THAT(
      sent, testing::ElementsAre("13 00 0B 00", "12 00 08 20", "03 01 40 00 00", "02 05 F8 00 5A"));
}

TEST(ChipBus, AMappedDeviceKeepsItsBytesAndHasOneUser) {
  const auto bus = hal::open_mapped_chip("/dev/zero");
  bus->write_run(0x5FD, bytes("01 02"));
  bus->write(0x5FF, 3);
  Bytes run(4);
  bus->read_run(0x5FC, run);
  EXPECT_EQ(hex(run), "00 01 02 03");
  EXPECT_THAT([] { hal::open_mapped_chip("/dev/zero"); },
              ThrowsMessage<std::runtime_error>(HasSubstr("already in use")));
}

}  // namespace asigw::test

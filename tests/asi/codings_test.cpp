// The choices among guessed codings, and synchronous outputs.
#include <gtest/gtest.h>

#include <set>

#include "support/transfer_rig.hpp"

namespace asigw::test {
namespace {

using Sense = bool asi::BitSenses::*;

/// One slave, with the sense set for the master, the slave, both or neither.
WordRig with_sense(Sense sense, std::string_view codes, bool master, bool device) {
  asi::MasterOptions options = provisional();
  options.transfers.senses.*sense = master;
  sim::SlaveSpec spec = analog("1", codes, {0xA5C3});
  spec.senses.*sense = device;
  return WordRig({spec}, options);
}

/// The data calls or their answers on the wire, a hex digit each.
std::string wire(const MasterRig& rig, bool answers, unsigned mask = 0xF) {
  std::string digits;
  for (const asi::Result& result : rig.trace) {
    if (result.slot == asi::Slot::data && result.request.is_data()) {
      digits += "0123456789ABCDEF"[(answers ? result.reply : result.request.info) & mask];
    }
  }
  return digits;
}

TEST(BitSense, EachWorksOnlyWithASlaveOfTheSameSense) {
  using asi::BitSenses;
  for (const auto& [sense, codes] : {std::pair{&BitSenses::ctt1_calls_inverted, "73FC"},
                                     {&BitSenses::ctt1_toggle_inverted, "73FC"},
                                     {&BitSenses::ctt1_triples_reversed, "74FC"},
                                     {&BitSenses::ctt2_slave_clock_on_d2, "75F5"},
                                     {&BitSenses::ctt2_low_bit_first, "7A75"}}) {
    EXPECT_EQ(with_sense(sense, codes, true, true).inputs("1")[0], 0xA5C3) << codes;
    EXPECT_EQ(with_sense(sense, codes, false, true).inputs("1")[0], 0x7FFF) << codes;
    EXPECT_EQ(with_sense(sense, codes, true, false).inputs("1")[0], 0x7FFF) << codes;
  }
}

TEST(BitSense, TheS7A7SelectorTradesThePairsOfOutputs) {
  for (const bool inverted : {false, true}) {
    WordRig rig = with_sense(&asi::BitSenses::s7a7_selector_inverted, "7A77", inverted, false);
    rig.master.set_output(at("1"), 0b0001);
    rig.run(50ms);
    // I3 is 1 for an A slave, and a low I0 is the output that is on.
    EXPECT_NE(wire(rig, false).find(inverted ? "FAFAFA" : "EBEBEB"), std::string::npos);
    EXPECT_EQ(rig.device("1").outputs(), inverted ? 0b0100 : 0b0001);
  }
}

TEST(BitSense, TheS7AAPairMovesOutputsByTwoBits) {
  for (const auto& [master, device, driven] :
       {std::tuple{true, true, 0x01}, {false, true, 0x04}, {true, false, 0x40}}) {
    WordRig rig = with_sense(&asi::BitSenses::s7aa_outputs_for_next_pair, "7A7A", master, device);
    rig.write("1", {0x01});
    EXPECT_EQ(rig.driven("1")[0], driven);
  }
}

TEST(BitSense, ReversedTriplesAreMirroredOnTheWire) {
  // 000 101 001 011 100 001 101, each triple read backwards.
  const WordRig rig = with_sense(&asi::BitSenses::ctt1_triples_reversed, "73FC", true, true);
  EXPECT_NE(wire(rig, true, 7).find("05461450546145"), std::string::npos);
}

TEST(SerialSize, CodeOneIsOneByteEachWay) {
  sim::SlaveSpec spec = analog("1", "75F5", {0x00C3});
  spec.one_byte = true;
  WordRig rig({spec});
  EXPECT_EQ(hex(rig.device("1").terminals().objects[0]), "FF FF 00 01 11");
  rig.write("1", {0x125A, 7});
  EXPECT_EQ(rig.inputs("1"), (asi::Channels{0x00C3}));
  EXPECT_EQ(rig.driven("1"), (asi::Channels{0x005A}));
}

/// How many of 200 writes to all slaves, each at another moment of the cycle, were split over two.
int split_writes(bool synchronous) {
  MasterRig rig(full_circuit("70FF"), {.synchronous_outputs = synchronous});
  rig.commission();
  rig.trace.clear();
  for (int n = 1; n <= 200; ++n) {
    rig.run(15ms + 77us);
    for (const asi::SlaveAddress address : rig.image().active) {
      rig.master.set_output(address, static_cast<std::uint8_t>(n % 16));
    }
  }
  rig.run(15ms);
  EXPECT_EQ(rig.device("31").outputs(), 200 % 16);
  int split = 0;
  std::set<unsigned> in_cycle;
  for (const asi::Result& result : rig.trace) {
    if (result.slot == asi::Slot::data) {
      in_cycle.insert(result.request.info);
    } else {
      split += std::exchange(in_cycle, {}).size() > 1 ? 1 : 0;
    }
  }
  return split;
}

TEST(SynchronousOutputs, AWriteGoesOutInOneCycle) {
  EXPECT_GT(split_writes(false), 150);
  EXPECT_EQ(split_writes(true), 0);
}

}  // namespace
}  // namespace asigw::test

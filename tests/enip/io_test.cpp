// Class 1 connections.
#include "enip/originator.hpp"
#include "workshop/workshop.hpp"

namespace asigw::test {
namespace {

constexpr unsigned multicast_inputs = 0x2800 | 18;

TEST_F(Enip, InputsGoToThePeersPort2222AtThePromisedInterval) {
  const Open request{.rpi = 2000, .multiplier = 7};
  const std::uint32_t id = plc.open(request);
  EXPECT_EQ(hex(plc.opened), tidy("D4 00 00 00" + le(id, 4) + "01 AB 00 00" + request.triad() +
                                  "D0 07 00 00 D0 07 00 00 00 00"));
  const asi::Time start = rig.now;
  rig.pass(99ms);
  ASSERT_EQ(rig.produced.size(), 50);
  EXPECT_EQ(rig.produced.back().time, start + 98ms);
  const Sent& first = rig.produced.front();
  EXPECT_EQ(hex(first.bytes),
            tidy("02 00 02 80 08 00 01 AB 00 00 01 00 00 00 B1 00 12 00 01 00 91 30" + zeros(14)));
  EXPECT_EQ(std::tuple(first.route.remote, first.route.remote_port, first.route.dscp),
            std::tuple(0x0A000001, 2222, 47));
}

TEST_F(Enip, ALatePacketNeitherShiftsTheRestNorCausesABurst) {
  plc.open({});
  const asi::Time start = rig.now;
  rig.run(35ms);
  rig.pass(10ms);
  ASSERT_EQ(rig.produced.size(), 2);
  EXPECT_EQ(rig.produced.back().time, start + 40ms);
}

TEST_F(Enip, ASocketItemChoosesThePortButNotTheAddress) {
  plc.open({.out = 0x48000000 | 22, .in = 0x48000000 | 18, .large = true},
           "01 80 10 00 00 02 13 88 0A 00 00 63" + zeros(8));
  rig.pass(1ms);
  EXPECT_EQ(rig.produced.at(0).route.remote_port, 5000);
  EXPECT_EQ(rig.produced.at(0).route.remote, 0x0A000001);
}

TEST_F(Enip, IdleClearsTheOutputsAndKeepsTheOwnership) {
  const std::uint32_t id = drive();
  EXPECT_EQ(plc.get(1, 1, 5), "61 00");
  plc.produce(id, "00 00 00 00" + image_with(9));
  expect_off("outputs cleared: EtherNet/IP host 10.0.0.1 is idle");
  expect_all({{plc.get(1, 1, 5), "71 00"},
              {other.set(0x66, 1, 102, image_with(1)), "status 10"},
              {plc.set(0x66, 1, 102, image_with(1)), "status 10"}});
  plc.produce(id, run_with(4));
  rig.pass(10ms);
  EXPECT_EQ(rig.driven(), 4);
}

TEST_F(Enip, ATimeOutClearsTheOutputsAndStopsTheInputs) {
  drive({.multiplier = 1});
  rig.pass(69ms);
  EXPECT_EQ(rig.circuit().master().image().outputs[at("3")], 9);
  rig.pass(1ms);
  EXPECT_EQ(rig.circuit().master().image().outputs[at("3")], 0);
  rig.produced.clear();
  expect_off("outputs cleared: EtherNet/IP host 10.0.0.1 fell silent");
  EXPECT_TRUE(rig.produced.empty());
  expect_all({{plc.get(1, 1, 5), "20 00"}, {plc.get(6, 1, 8), "01 00"}});
  other.open({});
}

TEST_F(Enip, TheFirstPacketMayTakeTenSeconds) {
  plc.open({});
  rig.pass(9999ms);
  EXPECT_EQ(rig.adapter.io.all().size(), 1);
  rig.pass(1ms);
  EXPECT_TRUE(rig.adapter.io.all().empty());
}

TEST_F(Enip, OnlyItsOriginatorClosesAConnectionAndThatClearsTheOutputs) {
  drive();
  const std::string triad = Open{}.triad() + "00 00";
  expect_all({{other.close({}), "CE 00 0F 00" + triad},
              {plc.close({}), "CE 00 00 00" + triad},
              {plc.close({}), "CE 00 01 01 07 01" + triad}});
  expect_off("outputs cleared: EtherNet/IP host 10.0.0.1 closed its I/O connection");
}

TEST_F(Enip, OutputsSetByMessagesLastAsLongAsTheConnectionRuns) {
  const std::uint32_t id = drive({.rpi = 500'000});
  plc.set(0x66, 2, 102, "01" + zeros(15));
  for (int n = 0; n < 4; ++n) {
    rig.pass(500ms);
    plc.produce(id, run_with(9));
  }
  EXPECT_EQ(rig.circuit(2).master().image().outputs[at("1")], 1);
  plc.produce(id, "00 00 00 00");
  EXPECT_EQ(rig.circuit(2).master().image().outputs[at("1")], 0);
}

TEST_F(Enip, StaleForeignAndMisshapenPacketsChangeNothing) {
  plc.next_sequence = 100;
  const std::uint32_t id = drive();
  const auto feed = [&](enip::Ipv4 source, const Bytes& data) {
    rig.adapter.io.receive(source, data, rig.just_now());
  };
  feed(0x0A000009, Originator::datagram(id, 101, run_with(1)));
  feed(0x0A000001, Originator::datagram(id, 100, run_with(1)));
  feed(0x0A000001, Originator::datagram(id, 99, run_with(1)));
  feed(0x0A000001, Originator::datagram(id + 2, 101, run_with(1)));
  feed(0x0A000001, Originator::datagram(id, 101, run_with(1) + "00"));
  feed(0x0A000001, Originator::datagram(id, 101, "01 00 00 00 00 01"));
  for (Bytes cut = Originator::datagram(id, 101, run_with(1)); !cut.empty();) {
    cut.pop_back();
    feed(0x0A000001, cut);
  }
  rig.pass(29ms);
  EXPECT_EQ(rig.driven(), 9);
  EXPECT_TRUE(rig.log.has("dropped an I/O packet from 10.0.0.9"));
  rig.pass(1ms);
  EXPECT_TRUE(rig.adapter.io.all().empty());
}

TEST_F(Enip, BothSequenceCountersWrapWithoutAGap) {
  plc.next_sequence = 0xFFFFFFFE;
  const std::uint32_t id = drive();
  enip::Producer& producer = *rig.adapter.io.all().front().producer;
  producer.sequence = 0xFFFFFFFE;
  producer.count = 0xFFFE;
  rig.produced.clear();
  for (const unsigned outputs : {1, 2, 3}) {
    plc.produce(id, run_with(outputs));
    rig.pass(10ms);
    EXPECT_EQ(rig.driven(), outputs);
  }
  expect_all({{slice(rig.produced.at(0).bytes, 10, 10), "FF FF FF FF B1 00 12 00 FF FF"},
              {slice(rig.produced.at(1).bytes, 10, 10), "00 00 00 00 B1 00 12 00 00 00"}});
}

TEST_F(Enip, MulticastListenersShareOneStream) {
  plc.open({.in = multicast_inputs});
  const std::string items = "00 80 10 00 00 02 08 AE 00 00 00 00" + zeros(8) +
                            "01 80 10 00 00 02 08 AE EF C0 01 20" + zeros(8);
  other.open(watcher(2, "C7", multicast_inputs));
  Open faster = watcher(3, "C6", multicast_inputs);
  faster.rpi = 5000;
  expect_all({{plc.extra, items},
              {other.extra, items},
              {slice(other.opened, 8, 4), slice(plc.opened, 8, 4)},
              {other.refusal(faster), "01 01 08"}});
  rig.pass(5ms);
  ASSERT_EQ(rig.produced.size(), 1);
  EXPECT_EQ(rig.produced[0].route.remote, 0xEFC00120);
  EXPECT_EQ(rig.produced[0].route.ttl, 1);
  EXPECT_EQ(slice(rig.produced[0].bytes, 6, 4), slice(plc.opened, 8, 4));
}

TEST_F(Enip, MulticastAddressesAndTtlCanBeSet) {
  expect_all(
      {{plc.set(0xF5, 1, 9, "01 00 01 00 05 00 C1 EF"), ""}, {plc.set(0xF5, 1, 8, "04"), ""}});
  plc.open({.in = multicast_inputs});
  rig.pass(1ms);
  EXPECT_EQ(rig.produced.at(0).route.remote, 0xEFC10005);
  EXPECT_EQ(rig.produced.at(0).route.ttl, 4);
  EXPECT_EQ(other.refusal({2, "20 04 24 01 2C C6 2C 6D", 0x4802, 0x2800 | 34}), "01 13 01");
}

TEST_F(Enip, ListenOnlyOpensBesideAUnicastOwnerAndEndsWithTheLastOther) {
  EXPECT_EQ(other.refusal(watcher(2, "C7")), "01 19 01");
  plc.open({});
  other.open(watcher(2, "C7", multicast_inputs));
  const std::uint32_t input_only = other.open(watcher(3, "C6"));
  plc.close({});
  for (int n = 0; n < 3; ++n) {
    other.produce(input_only, "");
    rig.pass(3s);
  }
  EXPECT_EQ(rig.adapter.io.all().size(), 2);
  EXPECT_TRUE(rig.circuit().ownership().owners().empty());
  other.close(watcher(3, "C6"));
  EXPECT_TRUE(rig.adapter.io.all().empty());
}

TEST_F(Enip, ChangeOfStateSendsChangesAfterTheInhibitTimeAndElseAHeartbeat) {
  plc.open({.path = "43 32 20 04 24 01 2C 88 2C 64", .rpi = 1'000'000, .transport = 0x11});
  const asi::Time start = rig.now;
  rig.pass(1ms);
  rig.device("2").set_inputs(4);
  rig.pass(1100ms);
  ASSERT_EQ(rig.produced.size(), 3);
  EXPECT_EQ(rig.produced[1].time, start + 50ms);
  EXPECT_EQ(rig.produced[2].time, start + 1050ms);
  expect_all({{slice(rig.produced[1].bytes, 18, 4), "02 00 91 40"},
              {slice(rig.produced[2].bytes, 10, 10), "03 00 00 00 B1 00 12 00 02 00"}});
}

TEST_F(Enip, TheMailboxRunsInCyclicData) {
  const std::uint32_t id = plc.open({1, "20 04 24 01 2C 89 2C 65", 0x4800 | 34, 0x4800 | 30});
  plc.produce(id, run_with(0) + "45 81" + zeros(10));
  rig.pass(1ms);
  EXPECT_EQ(slice(rig.produced.at(0).bytes, 36), tidy("45 80 02" + zeros(9)));
}

TEST_F(Enip, AConnectionYieldsToAForcedTestAndThenOwnsTheOutputsAgain) {
  const std::uint32_t id = drive();
  workshop::Workshop shop(rig.gateway);
  const workshop::Actor tester{"tool", true};
  ASSERT_TRUE(shop.test_outputs(tester, rig.circuit(), at("3"), 5).ok());
  for (const unsigned expected : {5, 9}) {
    plc.produce(id, run_with(9));
    rig.pass(10ms);
    EXPECT_EQ(rig.driven(), expected);
    shop.end_test(tester, rig.circuit());
  }
  rig.pass(100ms);
  expect_off("outputs cleared: EtherNet/IP host 10.0.0.1");
}

TEST_F(Enip, AnIdlePlcDoesNotInheritAbandonedOutputs) {
  gateway::Lease& gone = rig.own({"Modbus", "10.0.0.7"});
  gone.write(rig.just_now()).set(at("3"), 9);
  gone.abandon();
  plc.open({});
  expect_off("their host has gone, and another kind of host has taken over");
}

TEST_F(Enip, ThirtyTwoConnectionsRunTogether) {
  for (unsigned serial = 1; serial <= 32; ++serial) {
    other.open(watcher(serial, "C6"));
  }
  EXPECT_EQ(plc.refusal({.serial = 33}), "01 13 01");
  rig.pass(15ms);
  EXPECT_EQ(rig.produced.size(), 64);
}

}  // namespace
}  // namespace asigw::test

// Sessions, the List commands, and the ways in which a request can be wrapped.
#include "enip/originator.hpp"

namespace asigw::test {
namespace {

const std::string get_vendor = "0E 03 20 01 24 01 30 01";
const std::string vendor_answer = "8E 00 00 00 FF FF";
const Open class_3{7, "20 02 24 01", 0x4200 | 100, 0x4200 | 100, 1'000'000, 0xA3};

std::string fault_in(const Bytes& answer) { return slice(answer, 8, 4); }

TEST_F(Enip, TheListCommandsAnswerOnTcpAndUdp) {
  const std::string identity = "01 00 0C 00 34 00 01 00 00 02 AF 12 0A 00 00 02" + zeros(8) +
                               "FF FF 0C 00 01 00 01 01 30 00 00 00 00 00 12" +
                               hex(std::string("asigw AS-i gateway")) + "03";
  const std::string services =
      "01 00 00 01 14 00 01 00 20 01" + hex(std::string("Communications")) + "00 00";
  for (const auto& [command, payload] :
       {std::pair(0x63U, identity), {0x04, services}, {0x64, "00 00"}}) {
    rig.adapter.receive_request({0x0A000002, 0x0A000001, 5000}, false,
                                bytes(plc.packet(command, "")));
    expect_all({{hex(plc.send(plc.packet(command, ""))), plc.packet(command, payload)},
                {hex(rig.answered.back().bytes), plc.packet(command, payload)}});
  }
}

TEST_F(Enip, ABroadcastIsAnsweredWithinTheTimeThatItAllows) {
  for (int n = 0; n < 20; ++n) {
    rig.adapter.receive_request({}, true, bytes("63 00" + zeros(10) + "58 02" + zeros(10)));
  }
  rig.adapter.receive_request({}, false, bytes(plc.packet(0x63, "00 00")));
  rig.adapter.receive_request({}, false, bytes("63 00 00"));
  EXPECT_TRUE(rig.answered.empty());
  rig.pass(600ms);
  ASSERT_EQ(rig.answered.size(), 20);
  EXPECT_GT(rig.answered.back().time - rig.answered.front().time, 200ms);
}

TEST_F(Enip, ABadHeaderGetsItsOwnStatus) {
  const std::string request = plc.unconnected(get_vendor);
  const Bytes version = plc.send(plc.packet(0x65, "02 00 00 00"));
  expect_all({{fault_in(version), "69 00 00 00"},
              {slice(version, 24), "01 00 00 00"},
              {fault_in(plc.send(plc.packet(0x65, "01 00 00 00"))), "01 00 00 00"},
              {fault_in(plc.send(plc.packet(0x65, "01 00"))), "65 00 00 00"},
              {fault_in(plc.send(plc.packet(0x77, ""))), "01 00 00 00"},
              {fault_in(other.send(request)), "64 00 00 00"},
              {fault_in(plc.send(plc.packet(0x6F, zeros(6) + "01 00 00 00 00 00"))), "03 00 00 00"},
              {hex(plc.send(plc.packet(0x00, "01 02"))), ""},
              {hex(plc.send("63 00" + zeros(18) + "01 00 00 00")), ""},
              {fault_in(plc.send(plc.packet(0x6F, zeros(5000)))), "65 00 00 00"},
              {plc.ask(get_vendor), vendor_answer},
              {hex(plc.send(plc.packet(0x66, ""))), ""}});
  EXPECT_TRUE(plc.session.finished());
}

TEST_F(Enip, RequestsMayBeSplitOrJoined) {
  const Bytes request = bytes(plc.unconnected(get_vendor));
  const std::string answer = hex(plc.send(hex(request)));
  std::string collected;
  for (const std::uint8_t byte : request) {
    collected += hex(plc.send(le(byte, 1)));
  }
  EXPECT_EQ(collected, answer);
  EXPECT_EQ(hex(plc.send(hex(request) + hex(request))), answer + " " + answer);
}

TEST_F(Enip, PathsMayBeWideKeyedOrInsideAnUnconnectedSend) {
  const std::string send = "52 02 20 06 24 01 0A 0E 08 00" + get_vendor;
  expect_all(
      {{plc.ask("0E 06 21 00 01 00 25 00 01 00 31 00 01 00"), vendor_answer},
       {plc.ask("0E 08 34 04 FF FF 0C 00 01 00 01 01 20 01 24 01 30 01"), vendor_answer},
       {plc.ask("0E 08 34 04 05 00 0C 00 01 00 01 01 20 01 24 01 30 01"), "8E 00 25 01 1401"},
       {plc.ask(send + "00 00"), vendor_answer},
       {plc.ask(send + "01 00 01 02"), "D2 00 01 01 11 03 00 00"},
       {plc.ask(send + "01 00"), "D2 00 01 01 05 02 00 00"},
       {plc.ask("52 02 20 06 24 01 0A 0E 09 00 10 03 20 64 24 01 30 6E 01 00 00 00"),
        "90 00 00 00"}});
}

TEST_F(Enip, ThePartsOfAPacketRunInTurnEvenIfOneWaits) {
  const std::string packet = "0A 02 20 02 24 01 ";
  expect_all({{plc.ask(packet + "03 00 08 00 11 00 19 00 10 03 20 48 24 01 30 04 21" +
                       "0E 03 20 48 24 01 30 04 0E 03 20 48 24 01 30 63"),
               "8A 00 1E 00 03 00 08 00 0C 00 11 00 90 00 00 00 8E 00 00 00 21 8E 00 14 00"},
              {plc.ask(packet + "02 00 0E 00 06 00" + get_vendor + get_vendor), "8A 00 20 00"},
              {plc.ask(packet + "00 00"), "8A 00 20 00"}});
  const std::string words = "0E 03 20 66 24 01 30 A6";
  const Bytes answer = bytes(plc.ask(packet + "02 00 06 00 0E 00" + words + words));
  EXPECT_EQ(slice(answer, 4 + 6 + 4 + 248), "8E 00 11 00");
}

TEST_F(Enip, AClass3ConnectionRepeatsItsAnswerAndNotTheCommand) {
  const std::uint32_t id = plc.open(class_3);
  const std::string counters = "0E 03 20 67 24 01 30 65";
  rig.unplug("2");
  rig.scan();
  const std::string front = "02 00 A1 00 04 00 07 AB 00 00 B1 00 26 00 ";
  expect_all(
      {{slice(plc.send(plc.connected(id, 5, counters)), 30, 23), front + "0500 8E000000 000006"},
       {slice(plc.send(plc.connected(id, 5, counters)), 30, 23), front + "0500 8E000000 000006"},
       {slice(plc.send(plc.connected(id, 6, counters)), 30, 23), front + "0600 8E000000 000000"},
       {slice(plc.send(plc.connected(id, 7, "0E 03 20 66 24 01 30 A6")), 46), "8E 00 11 00"},
       {fault_in(plc.send(plc.connected(id, 8, zeros(99)))), "65 00 00 00"},
       {fault_in(other.send(other.connected(id, 8, counters))), "03 00 00 00"}});
  rig.pass(4s);
  EXPECT_EQ(fault_in(plc.send(plc.connected(id, 9, counters))), "03 00 00 00");
}

TEST_F(Enip, TheClass3CountWraps) {
  const std::uint32_t id = plc.open(class_3);
  const std::string get_type = "0E 03 20 01 24 01 30 02";
  expect_all({{slice(plc.send(plc.connected(id, 0xFFFF, get_vendor)), 44), "FFFF" + vendor_answer},
              {slice(plc.send(plc.connected(id, 0xFFFF, get_type)), 44), "FFFF" + vendor_answer},
              {slice(plc.send(plc.connected(id, 0, get_type)), 44), "0000 8E000000 0C00"}});
}

TEST_F(Enip, IdsWrapPastZeroAndPastThoseInUse) {
  rig.adapter.last_id = 0xFFFFFFFC;
  EXPECT_EQ(plc.open(class_3), 0xFFFFFFFE);
  EXPECT_EQ(plc.open({}), 2);

  rig.adapter.last_id = 0xFFFFFFFC;
  EXPECT_EQ(Originator(rig).handle, 4);
  rig.adapter.last_id = plc.handle - 2;
  EXPECT_EQ(Originator(rig).handle, other.handle + 2);
  EXPECT_EQ(rig.adapter.message_connections.size(), 1);
}

TEST_F(Enip, AMulticastStreamKeepsItsIdAfterItsFirstConnectionHasClosed) {
  const Open first = watcher(1, "C6", 0x2800 | 18);
  const std::uint32_t id = plc.open(first);
  other.open(watcher(2, "C6", 0x2800 | 18));
  plc.close(first);
  rig.adapter.last_id = id - 2;
  EXPECT_EQ(Originator(rig).handle, id + 4);
}

TEST_F(Enip, TheCountOfForwardOpensWraps) {
  rig.adapter.connection_counters[0] = 0xFFFF;
  EXPECT_EQ(plc.get(6, 1, 1), "FF FF");
  plc.open(class_3);
  EXPECT_EQ(plc.get(6, 1, 1), "00 00");
}

TEST_F(Enip, Class3EndsWithItsSessionButClass1DoesNot) {
  {
    Originator passing(rig, "10.0.0.7");
    passing.open(class_3);
    passing.open({});
  }
  EXPECT_TRUE(rig.adapter.message_connections.empty());
  EXPECT_EQ(rig.adapter.io.all().size(), 1);
}

TEST_F(Enip, ASessionThatWaitsForTheDiskIsNotSilent) {
  plc.set(0xF5, 1, 13, "02 00");
  rig.disk_paused = true;
  rig.on_step.emplace_back([this, end = rig.now + 5s] {
    rig.disk_paused = rig.now < end;
    rig.adapter.run(rig.now);
  });
  EXPECT_EQ(plc.set(0x48, 1, 4, "01"), "");
  rig.pass(1s);
  EXPECT_FALSE(plc.session.finished());
  EXPECT_TRUE(other.session.finished());
}

TEST_F(Enip, ASilentSessionIsClosedAfterTheInactivityTime) {
  plc.set(0xF5, 1, 13, "02 00");
  rig.pass(1500ms);
  plc.send(plc.packet(0x00, ""));
  rig.pass(1600ms);
  EXPECT_FALSE(plc.session.finished());
  EXPECT_TRUE(other.session.finished());
  EXPECT_EQ(other.wakes, 1);
}

}  // namespace
}  // namespace asigw::test

#pragma once

#include "enip/session.hpp"
#include "support/cip_plant.hpp"

// An originator on virtual time. Packets are hex text, and none is built by the product's code.
namespace asigw::test {

struct Sent {
  asi::Time time{};
  enip::Route route;
  Bytes bytes;
};

struct AdapterRig : GatewayRig {
  explicit AdapterRig(const enip::Options& options = {}, const Plant& plant = cip_plant(),
                      MemoryFiles initial = {})
      : GatewayRig(plant, simulated_line, std::move(initial)),
        adapter(gateway, options,
                {[this](auto route, auto data) { record(produced, route, data); },
                 [this](auto route, auto data) { record(answered, route, data); },
                 [this](enip::Ipv4) { return interface; }, 0x1000}) {}

  void record(std::vector<Sent>& list, const enip::Route& route, enip::ConstByteSpan data) {
    list.push_back({now, route, {data.begin(), data.end()}});
  }
  /// Lets time pass, and wakes the adapter exactly when it asks for that.
  void pass(asi::Time duration) {
    for (const asi::Time end = now + duration; now < end;) {
      step(std::clamp(adapter.next_deadline(), now, end));
      if (adapter.next_deadline() <= now) {
        adapter.run(now);
      }
    }
  }
  unsigned driven() { return device("3").outputs(); }

  enip::Interface interface {
    .name = "eth0", .mask = 0xFFFFFF00, .router = 0x0A0000FE, .host_name = "asi",
    .mac = {2, 3, 4, 5, 6, 7}, .enabled = true, .link = true, .full_duplex = true,
    .negotiates = true, .megabits = 100, .link_modes = 0x48
  };
  std::vector<Sent> produced;
  std::vector<Sent> answered;
  enip::Adapter adapter;
};

/// A Forward_Open for assemblies 136 and 100, every 10 ms, that times out after 40 ms.
struct Open {
  unsigned serial = 1;
  std::string path = "20 04 24 01 2C 88 2C 64";
  unsigned out = 0x4800 | 22;
  unsigned in = 0x4800 | 18;
  unsigned rpi = 10'000;
  unsigned transport = 0x01;
  unsigned multiplier = 0;
  bool large = false;

  std::string triad() const { return le(serial, 2) + "01 00 78 56 34 12 "; }
  std::string text() const {
    const std::size_t size = large ? 4 : 2;
    return (large ? "5B" : "54") + std::string(" 02 20 06 24 01 0A 0E 00 00 00 00 ") +
           le(0xAB00 + serial, 4) + triad() + le(multiplier, 4) + le(rpi, 4) + le(out, size) +
           le(rpi, 4) + le(in, size) + le(transport, 1) + le(bytes(path).size() / 2, 1) + path;
  }
};
inline Open watcher(unsigned serial, const std::string& heartbeat, unsigned in = 0x4800 | 18) {
  return {serial, "20 04 24 01 2C " + heartbeat + " 2C 64", 0x4800 | 2, in, 10'000, 1, 7};
}

class Originator {
 public:
  explicit Originator(AdapterRig& rig, const std::string& address = "10.0.0.1")
      : session(rig.adapter, address, "10.0.0.2", [this] { ++wakes; }),
        rig_(rig),
        address_(enip::parse_ipv4(address)) {
    handle = number_at(send(packet(0x65, "01 00 00 00")), 4);
  }

  std::string packet(unsigned command, const std::string& payload) const {
    return le(command, 2) + le(bytes(payload).size(), 2) + le(handle, 4) + zeros(4) +
           "C0 C1 C2 C3 C4 C5 C6 C7 " + zeros(4) + payload;
  }
  /// Feeds bytes in, and waits for nothing.
  void post(const std::string& text) {
    const Bytes data = bytes(text);
    std::ranges::copy(data, session.input.space().begin());
    session.input.commit(data.size(), arrival());
    session.process();
  }
  /// Feeds bytes in, and lets time pass while the session waits.
  Bytes send(const std::string& text) {
    for (post(text); session.waiting(); session.process()) {
      rig_.run_until([&, before = wakes] { return wakes != before; });
    }
    Bytes answer(session.output.data().begin(), session.output.data().end());
    session.output.consume(answer.size());
    return answer;
  }
  std::string unconnected(const std::string& request, const std::string& item = "") const {
    return packet(0x6F, zeros(6) + le(item.empty() ? 2 : 3, 2) + "00 00 00 00 B2 00 " +
                            le(bytes(request).size(), 2) + request + item);
  }
  std::string connected(std::uint32_t id, unsigned count, const std::string& request) const {
    return packet(0x70, zeros(6) + "02 00 A1 00 04 00 " + le(id, 4) + "B1 00 " +
                            le(bytes(request).size() + 2, 2) + le(count, 2) + request);
  }
  /// Gives the answer's data item. The items after it are in `extra`.
  std::string ask(const std::string& request, const std::string& item = "") {
    const Bytes answer = send(unconnected(request, item));
    const std::size_t size = number_at(answer, 38, 2);
    extra = slice(answer, 40 + size);
    return slice(answer, 40, size);
  }

  /// Both give the data, or "status" and what follows it.
  std::string get(unsigned class_id, unsigned instance, unsigned attribute) {
    return result(ask("0E " + path(class_id, instance, attribute)));
  }
  std::string set(unsigned class_id, unsigned instance, unsigned attribute,
                  const std::string& data) {
    return result(ask("10 " + path(class_id, instance, attribute) + data));
  }

  /// Gives the O->T connection ID.
  std::uint32_t open(const Open& request, const std::string& item = "") {
    opened = bytes(ask(request.text(), item));
    EXPECT_EQ(slice(opened, 2, 2), "00 00") << rig_.log.lines.back();
    return number_at(opened, 4);
  }
  /// The general status, and the extended words.
  std::string refusal(const Open& request) {
    const Bytes answer = bytes(ask(request.text()));
    EXPECT_EQ(slice(answer, 4 + 2 * answer.at(3)), tidy(request.triad() + "00 00"));
    return slice(answer, 2, 1) + " " + slice(answer, 4, 2 * answer.at(3));
  }
  std::string close(const Open& request) {
    return ask("4E 02 20 06 24 01 0A 0E " + request.triad() + "02 00 20 02 24 01");
  }
  static Bytes datagram(std::uint32_t id, std::uint32_t sequence, const std::string& data) {
    return bytes("02 00 02 80 08 00 " + le(id, 4) + le(sequence, 4) + "B1 00 " +
                 le(bytes(data).size() + 2, 2) + le(sequence, 2) + data);
  }
  void produce(std::uint32_t id, const std::string& data) {
    rig_.adapter.io.receive(address_, datagram(id, next_sequence++, data), arrival());
  }

  std::uint32_t handle = 0;
  std::uint32_t next_sequence = 1;
  int wakes = 0;
  asi::Time age{};  ///< of what it sends
  std::string extra;
  Bytes opened;
  enip::Session session;

 private:
  gateway::Arrival arrival() const { return gateway::Arrival::at(rig_.now - age); }
  static std::string path(unsigned class_id, unsigned instance, unsigned attribute) {
    return "03 20 " + le(class_id, 1) + "24 " + le(instance, 1) + "30 " + le(attribute, 1);
  }
  static std::string result(const std::string& answer) {
    const Bytes data = bytes(answer);
    return data.at(2) == 0 ? slice(data, 4) : "status " + tidy(slice(data, 2, 1) + slice(data, 4));
  }

  AdapterRig& rig_;
  enip::Ipv4 address_;
};

/// The first half of a digital image, with these outputs for slave 3.
inline std::string image_with(unsigned outputs) { return "00 " + le(outputs, 1) + zeros(14); }
inline std::string run_with(unsigned outputs) { return "01 00 00 00 " + image_with(outputs); }

class Enip : public testing::Test {
 protected:
  /// Expected bytes may be spaced in any way.
  static void expect_all(std::initializer_list<std::pair<std::string, std::string>> cases) {
    expect_each(cases, [](const std::string& text) {
      return text.starts_with("status") ? text : tidy(text);
    });
  }
  /// Opens the usual connection, and switches slave 3's outputs on through it.
  std::uint32_t drive(const Open& request = {}) {
    const std::uint32_t id = plc.open(request);
    plc.produce(id, run_with(9));
    rig.pass(10ms);
    EXPECT_EQ(rig.driven(), 9);
    return id;
  }
  void expect_off(std::string_view logged) {
    rig.pass(10ms);
    EXPECT_EQ(rig.driven(), 0);
    EXPECT_TRUE(rig.log.has(logged)) << rig.log.lines.back();
  }

  AdapterRig rig;
  Originator plc{rig};
  Originator other{rig, "10.0.0.9"};
};

}  // namespace asigw::test

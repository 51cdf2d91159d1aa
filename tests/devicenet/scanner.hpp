#pragma once

#include "devicenet/node.hpp"
#include "support/cip_plant.hpp"

// A master with MAC ID 10 for a slave with MAC ID 9, on virtual time. Frames are text, such as
// "44B: 0A CB 00", and several are joined by " | ".
namespace asigw::test {

inline std::string frame_text(const hal::CanFrame& frame) {
  return hex(std::array{base::high_byte(frame.id)}).substr(1) +
         hex(std::array{base::low_byte(frame.id)}) + ":" + (frame.size == 0 ? "" : " ") +
         hex(frame.bytes());
}

inline hal::CanFrame frame_of(const std::string& text) {
  const Bytes data = bytes(text.substr(4));
  hal::CanFrame frame{static_cast<std::uint16_t>(std::stoi(text, nullptr, 16)),
                      static_cast<std::uint8_t>(data.size())};
  std::ranges::copy(data, frame.data.begin());
  return frame;
}

inline devicenet::Options slave_nine() {
  devicenet::Options options;
  options.mac_id = 9;
  options.cip.identity.serial = 0x12345678;
  return options;
}

struct Scanner : GatewayRig {
  explicit Scanner(const Plant& plant = {cip_plant()[0]}, MemoryFiles initial = {},
                   const devicenet::Options& options = slave_nine())
      : GatewayRig(plant, simulated_line, std::move(initial)),
        node(
            gateway, options,
            [this](const auto& frame) {
              if (listening) {
                heard += (heard.empty() ? "" : " | ") + frame_text(frame);
              }
            },
            [] {}) {
    node.link_up();
  }

  /// All of these give the frames that the slave has sent meanwhile.
  std::string pass(asi::Time duration) {
    for (const asi::Time end = now + duration; now < end;) {
      step(std::clamp(node.next_deadline(), now, end));
      if (node.next_deadline() <= now) {
        node.run(now);
      }
    }
    return std::exchange(heard, {});
  }
  std::string send(const std::string& frames, asi::Time age = {}) {
    std::istringstream list(frames);
    for (std::string frame; std::getline(list >> std::ws, frame, '|');) {
      node.take_frame(frame_of(frame), gateway::Arrival::at(now - age));
    }
    return std::exchange(heard, {});
  }
  std::string allocate(const std::string& choice) {
    return send("44E: 0A 4B 03 01" + choice + "0A");
  }
  void connect(const std::string& choice) {
    pass(2s);
    EXPECT_EQ(allocate(choice).substr(0, 10), "44B: 0A CB");
  }

  /// Sends a request's body, in fragments if it needs them, and gives that of the answer.
  std::string ask(const std::string& request) {
    const Bytes body = bytes(request);
    std::string reply = body.size() <= 7 ? send("44C: 0A" + request) : "";
    for (std::size_t n = 0; body.size() > 7 && 6 * n < body.size(); ++n) {
      const unsigned type = n == 0 ? 0 : 6 * n + 6 < body.size() ? 0x40 : 0x80;
      reply = send("44C: 8A" + le(type + n, 1) + slice(body, 6 * n, 6));
      EXPECT_EQ(reply.substr(0, 13), "44B: 8A " + le(0xC0 + n, 1) + "00");
      reply.erase(0, 16);
    }
    if (reply.empty()) {
      run_until([&] { return !heard.empty(); });
      reply = std::exchange(heard, {});
    }
    std::string answer;
    for (; reply.starts_with("44B: 8A");) {
      const hal::CanFrame frame = frame_of(reply);
      answer += hex(frame.bytes().subspan(2));
      reply = send("44C: 8A" + le(0xC0 | frame.data[1], 1) + "00");
    }
    return tidy(answer.empty() ? reply.substr(7) : answer);
  }

  unsigned driven() { return device("3").outputs(); }

  bool listening = true;
  std::string heard;
  devicenet::Node node;
};

/// The three fragments of assembly 136, with these outputs for slave 3.
inline std::array<std::string, 3> poll_fragments(unsigned outputs) {
  return {"44D: 00 00" + le(outputs, 1) + zeros(5) + "|", "44D: 41" + zeros(7) + "|",
          "44D: 82 00 00 |"};
}
inline std::string poll_with(unsigned outputs) {
  const auto parts = poll_fragments(outputs);
  return parts[0] + parts[1] + parts[2];
}
/// Assembly 100 in configuration mode, with this for slaves 2 and 3.
inline std::string inputs_on(const std::string& id, const std::string& byte = "30") {
  return id + ": 00 91 " + byte + " 00 00 00 00 00 | " + id + ": 41 00 00 00 00 00 00 00 | " + id +
         ": 82 00 00";
}

class DeviceNet : public testing::Test {
 protected:
  /// Polls at 100 ms, and switches slave 3's outputs on.
  void drive() {
    expect_each({{bus.ask("10 05 02 09 64 00"), "90 64 00"},
                 {bus.send(poll_with(9)), inputs_on("3C9")},
                 {bus.pass(10ms), ""}});
    EXPECT_EQ(bus.driven(), 9);
  }
  void expect_off(const std::string& logged) {
    bus.pass(10ms);
    EXPECT_EQ(bus.driven(), 0);
    EXPECT_TRUE(bus.log.has("outputs cleared: DeviceNet host 10 " + logged))
        << bus.log.lines.back();
  }

  Scanner bus;
};

}  // namespace asigw::test

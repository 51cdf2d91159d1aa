// The hosts that open a connection, and then send their outputs in each cycle.
#include <numeric>

#include "simulation/host.hpp"
#include "simulation/packets.hpp"

namespace asigw::simulation {
namespace {

/// The gateway's assemblies with a circuit's A and B slaves and three analog ones.
constexpr std::size_t first_inputs = 200;
constexpr std::size_t first_outputs = 224;
constexpr std::size_t assembly_size = 56;

/// It connects again whenever the gateway has not answered for a while.
class CyclicHost : public Host {
 protected:
  CyclicHost(World& world, Referee::Party party, std::deque<Pipe::Packet>& queue)
      : Host(world, std::move(party)), queue_(queue) {
    has_stop_bit_ = world.dice.one_in(2);
  }

  /// It calls `connected` when that has worked.
  virtual void connect() = 0;
  virtual void disconnect() = 0;
  virtual void listen() = 0;
  /// The last is what counts as the scan's arrival.
  virtual std::vector<Pipe::Packet> packets_for(const Scan& scan, bool run) = 0;

  void connected() {
    note("is connected");
    connected_ = true;
    answered_at_ = world_.now;
    arrived_.reset();
  }
  /// The gateway has sent inputs.
  void answered() {
    answered_at_ = world_.now;
    if (connected_ && arrived_) {
      world_.referee.accepted(party_, *std::exchange(arrived_, std::nullopt));
    }
  }
  void send(unsigned tag, Bytes bytes) { pipe_.send({world_.arrival(), tag, std::move(bytes)}); }

 private:
  void act() final {
    listen();
    pipe_.carry(world_.now, world_.gateway_up ? &queue_ : nullptr);
    party_.busy = !pipe_.empty();
    const bool active = mood_ == Mood::running || mood_ == Mood::idle;
    if (connected_ && (mood_ == Mood::leaving || world_.now > answered_at_ + 300)) {
      connected_ = false;
      world_.referee.troubled(party_);
      if (mood_ == Mood::leaving) {
        disconnect();
      }
    }
    if (active &&
        (!connected_ || mood_ == Mood::idle || world_.now > answered_at_ + 2 * period_ + 5)) {
      world_.referee.troubled(party_);
    }
    if (active && !connected_ && world_.now >= next_attempt_) {
      next_attempt_ = world_.now + 400;
      connect();
    } else if (active && connected_ && due()) {
      exchange();
    }
  }

  void exchange() {
    const bool run = mood_ == Mood::running;
    const Scan scan = next_scan();
    std::vector<Pipe::Packet> packets = packets_for(scan, run);
    packets.back().on_arrival = [this, scan, run] {
      world_.referee.arrives(party_, scan);
      arrived_ = run ? std::optional(scan) : std::nullopt;
    };
    for (Pipe::Packet& packet : packets) {
      packet.arrival = world_.arrival();
      pipe_.send(std::move(packet));
    }
  }

  std::deque<Pipe::Packet>& queue_;
  Pipe pipe_;
  bool connected_ = false;
  Ms answered_at_ = 0;
  Ms next_attempt_ = 0;
  std::optional<Scan> arrived_;
};

class EnipScanner final : public CyclicHost {
 public:
  EnipScanner(World& world, std::size_t circuit, unsigned number)
      : CyclicHost(world,
                   {"EtherNet/IP host 10.0.0." + std::to_string(number), Fieldbus::enip_io, circuit,
                    a_addresses | b_addresses},
                   world.udp),
        number_(number),
        multiplier_(world.dice.below(4)) {
    period_ = world.dice.pick({10, 20, 50});
    party_.limit = 4 * period_ << multiplier_;
  }

 private:
  Bytes triad() const { return le16(serial_) + le16(1) + le32(number_); }
  void ask(const Bytes& packet) { stream_->pipe.send({world_.arrival(), 0, packet}); }

  void connect() override {
    if (!stream_) {
      stream_ = world_.connect(Fieldbus::enip_io, number_);
      session_ = 0;
      if (stream_) {
        ask(register_session());
      }
    } else if (session_ != 0 && !std::exchange(opening_, true)) {
      ++serial_;
      const Bytes rpi = le32(1000 * period_);
      ask(unconnected(
          session_, Bytes{0x54, 2, 0x20, 6, 0x24, 1, 10, 14} + Bytes(4) + le32(serial_) + triad() +
                        le32(multiplier_) + rpi + le16(0x4800 + assembly_size + 6) + rpi +
                        le16(0x4800 + assembly_size + 2) +
                        octets({1, 4, 0x20, 4, 0x24, 1, 0x2C, first_outputs + party_.circuit, 0x2C,
                                first_inputs + party_.circuit})));
    }
  }
  void disconnect() override {
    if (stream_) {
      ask(unconnected(session_, Bytes{0x4E, 2, 0x20, 6, 0x24, 1, 10, 14} + triad() +
                                    Bytes{2, 0, 0x20, 2, 0x24, 1}));
    }
  }

  void listen() override {
    if (stream_ && stream_->closed) {
      stream_ = nullptr;
      opening_ = false;
    }
    while (const auto answer = stream_ ? next_answer(*stream_) : std::nullopt) {
      if (answer->at(0) == 0x65) {
        session_ = le32_at(*answer, 4);
      } else if (answer->at(40) == 0xD4 && std::exchange(opening_, false) && answer->at(42) == 0) {
        id_ = le32_at(*answer, 44);
        connected();
      }
    }
    if (stream_) {
      stream_->pipe.carry(world_.now, &stream_->queue);
    }
    if (world_.last_udp_answer.erase(address()) != 0) {
      answered();
    }
  }

  std::vector<Pipe::Packet> packets_for(const Scan& scan, bool run) override {
    ++sequence_;
    return {{0, address(),
             Bytes{2, 0, 2, 0x80, 8, 0} + le32(id_) + le32(sequence_) + Bytes{0xB1, 0} +
                 le16(assembly_size + 6) + le16(sequence_) + le32(run ? 1 : 0) +
                 digital_image(scan, assembly_size)}};
  }
  unsigned address() const { return 0x0A000000 + number_; }

  unsigned number_;
  unsigned multiplier_;
  std::shared_ptr<Stream> stream_;
  bool opening_ = false;
  unsigned session_ = 0;
  unsigned serial_ = 0;
  unsigned id_ = 0;
  unsigned sequence_ = 0;
};

/// MAC ID 10, for the gateway's 9.
class DeviceNetScanner final : public CyclicHost {
 public:
  DeviceNetScanner(World& world, std::size_t circuit)
      : CyclicHost(world,
                   {"DeviceNet host 10", Fieldbus::devicenet, circuit, a_addresses | b_addresses},
                   world.can),
        rate_(world.dice.pick({0, 25, 75})) {
    period_ = 20;
    party_.limit = rate_ == 0 ? World::explicit_watchdog : 4 * rate_;
    world.commissioned.values["devicenet.poll_inputs"] =
        static_cast<unsigned>(first_inputs + circuit);
    world.commissioned.values["devicenet.outputs"] = static_cast<unsigned>(first_outputs + circuit);
  }

 private:
  void connect() override {
    disconnect();
    send(0x44E, {10, 0x4B, 3, 1, 0x03, 10});
    send(0x44C, Bytes{10, 0x10, 5, 2, 9} + le16(rate_));
  }
  void disconnect() override {
    send(0x44E, {10, 0x4C, 3, 1, 0x02});
    send(0x44E, {10, 0x4C, 3, 1, 0x01});
  }

  void listen() override {
    for (const Pipe::Packet& frame : std::exchange(world_.can_answers, {})) {
      if (frame.tag == 0x44B && frame.bytes.at(1) == 0x90) {
        connected();
      } else if (frame.tag == 0x3C9) {
        answered();
      }
    }
  }

  std::vector<Pipe::Packet> packets_for(const Scan& scan, bool run) override {
    if (!run) {
      return {{0, 0x44D}};
    }
    const Bytes data = digital_image(scan, assembly_size);
    std::vector<Pipe::Packet> frames;
    for (std::size_t n = 0; n < 8; ++n) {
      const std::size_t type = n == 0 ? 0 : n == 7 ? 0x80 : 0x40;
      frames.push_back({0, 0x44D, octets({type + n}) + Bytes(&data[7 * n], &data[7 * n] + 7)});
    }
    return frames;
  }

  Ms rate_;
};

/// Station 2, for the gateway's 3.
class DpMaster final : public CyclicHost {
 public:
  DpMaster(World& world, std::size_t circuit)
      : CyclicHost(world,
                   {"PROFIBUS host 2", Fieldbus::profibus, circuit, a_addresses | b_addresses},
                   world.uart),
        watchdog_(world.dice.pick({0, 100, 300})) {
    period_ = 15;
    party_.limit = watchdog_ == 0 ? World::fallback_watchdog : watchdog_;
  }

 private:
  static constexpr std::size_t output_bytes = 20;

  static Bytes framed(const Bytes& body) {
    const Bytes head =
        body.size() == 3 ? Bytes{0x10} : octets({0x68, body.size(), body.size(), 0x68});
    return head + body + octets({std::accumulate(body.begin(), body.end(), std::size_t{0}), 0x16});
  }
  void ask(std::size_t sap, const Bytes& data) {
    send(0, framed(octets({0x83, 0x82, 0x6D, sap, 62}) + data));
  }

  void connect() override {
    const std::size_t status = watchdog_ == 0 ? 0x80 : 0x88;
    ask(61, octets({status, static_cast<std::size_t>(watchdog_ / 10), 1, 0, 0x17, 0x45, 0, 0x80, 0,
                    0, 0x0B, 6, 0}));
    ask(62, octets({0xC1, output_bytes - 1, 1, party_.circuit + 1}));
    ask(60, {});
  }
  void disconnect() override { ask(61, {0x40, 1, 1, 0, 0x17, 0x45, 0}); }

  void listen() override {
    const Bytes answer = std::exchange(world_.uart_answers, {});
    if (answer.size() < 10 || answer[0] != 0x68) {
      return;
    }
    if ((answer[4] & 0x80) == 0) {
      answered();
    } else if ((answer[9] & ~0x08) == 0) {
      connected();
    }
  }

  /// A master in its Clear state sends no outputs.
  std::vector<Pipe::Packet> packets_for(const Scan& scan, bool run) override {
    return {
        {0, 0, framed(Bytes{3, 2, 0x6D} + (run ? digital_image(scan, output_bytes) : Bytes{}))}};
  }

  Ms watchdog_;
};

}  // namespace

std::unique_ptr<Host> make_enip_io_host(World& world, std::size_t circuit, unsigned number) {
  return std::make_unique<EnipScanner>(world, circuit, number);
}
std::unique_ptr<Host> make_devicenet_host(World& world, std::size_t circuit) {
  return std::make_unique<DeviceNetScanner>(world, circuit);
}
std::unique_ptr<Host> make_profibus_host(World& world, std::size_t circuit) {
  return std::make_unique<DpMaster>(world, circuit);
}

}  // namespace asigw::simulation

// The hosts that use Modbus, or EtherNet/IP's explicit messages.
#include "simulation/message_host.hpp"
#include "simulation/packets.hpp"

namespace asigw::simulation {
namespace {

using CommandKind = Coding::Command::Kind;

Bytes modbus_frame(const Bytes& pdu) { return Bytes(4) + be16(pdu.size() + 1) + Bytes{1} + pdu; }

/// What follows the function code, or the range to read.
Bytes written(std::size_t reference, const Bytes& data) {
  return be16(reference - 1) + be16(data.size() / 2) + octets({data.size()}) + data;
}
Bytes modbus_write(std::size_t reference, const Bytes& data) {
  return modbus_frame(Bytes{16} + written(reference, data));
}

class ModbusCoding final : public Coding {
 public:
  enum class Way : std::uint8_t { image, cyclic_block, mailbox };

  /// The scans of `image` cover the one word that has the party's slaves.
  ModbusCoding(World& world, const Referee::Party& party, Way way)
      : world_(world),
        circuit_(party.circuit),
        way_(way),
        word_(std::countr_zero(party.addresses | std::uint64_t{1} << 63) / 4),
        stop_flag_(party.stop_bit == offline ? 0x4000 : 0x8000) {}

  std::vector<Bytes> requests_for(const Scan& scan) override {
    if (way_ == Way::image) {
      const auto pair = [&](std::size_t n) {
        return scan.outputs.at(n + 1) << 4U | scan.outputs.at(n);
      };
      return {modbus_write(4113 + 4096 * circuit_ + word_,
                           be16(pair(4 * word_) << 8U | pair(4 * word_ + 2)))};
    }
    if (way_ == Way::mailbox) {
      // IDLE, so that the toggle of WRITE_ODI always changes. Function 23 reads the result.
      const Bytes request = octets({0x42, 0x80 | circuit_}) + digital_image(scan, 32);
      return {modbus_write(3073, {0, 0}),
              modbus_frame(Bytes{23} + be16(3072) + be16(1) + written(3073, request))};
    }
    if (world_.dice.one_in(300)) {
      no_auto_address_ = !no_auto_address_;
      world_.referee.may_store();
    }
    Bytes data = be16((scan.stop_bit ? stop_flag_ : 0) | (no_auto_address_ ? 0x2000 : 0));
    for (std::size_t word = 0; word < 2; ++word) {
      unsigned bits = 0;
      for (std::size_t n = 0; n < 16; ++n) {
        bits |= (scan.outputs.at(4 * word + n / 4) >> n % 4 & 1U) << (15 - n);
      }
      data = data + be16(bits);
    }
    return {modbus_write(1 + 17 * circuit_, data)};
  }

  Bytes request_for(const Command& command) const override {
    const std::size_t shift = 4096 * command.circuit;
    const Bytes value = be16(command.value);
    switch (command.kind) {
      case CommandKind::host_flags: return modbus_write(4226 + shift, value);
      case CommandKind::mark: return modbus_write(4385 + World::mark_address / 4, value);
      case CommandKind::los:
        return modbus_write(4677 + shift, Bytes(8, command.value != 0 ? 0xFF : 0));
      case CommandKind::mode:
        // A function's write succeeds whatever its result is, so that is read with it.
        return modbus_frame(Bytes{23} + be16(4864 + shift) + be16(1) +
                            written(4865 + shift, be16(1) + value));
      case CommandKind::address:
        return modbus_write(4865 + shift, be16(2) + be16(command.second) + value);
      case CommandKind::watchdog: return modbus_write(61441, value);
      case CommandKind::stored_watchdog: break;
    }
    return modbus_write(2087, value);
  }

  bool succeeded(const Bytes& answer) const override {
    return answer.at(7) == 16 || (answer.at(7) == 23 && (answer.at(10) & 0x7F) == 0);
  }

 private:
  World& world_;
  std::size_t circuit_;
  Way way_;
  std::size_t word_;
  unsigned stop_flag_;
  bool no_auto_address_ = false;
};

class CipCoding final : public Coding {
 public:
  explicit CipCoding(std::size_t circuit) : circuit_(circuit) {}

  Bytes greeting() const override { return register_session(); }
  void greeted(const Bytes& answer) override { session_ = le32_at(answer, 4); }

  std::vector<Bytes> requests_for(const Scan& scan) override {
    return {set(0x66, circuit_ + 1, 102, digital_image(scan, 16))};
  }

  Bytes request_for(const Command& command) const override {
    const std::size_t instance = command.circuit + 1;
    switch (command.kind) {
      case CommandKind::host_flags: return set(0x64, instance, 101, octets({command.value}));
      case CommandKind::los:
        return set(0x67, instance, 100, Bytes(8, command.value != 0 ? 0xFF : 0));
      case CommandKind::mode: return set(0x64, instance, 102, octets({command.value}));
      case CommandKind::address:
        return set(0x64, instance, 109, octets({command.second, command.value}));
      default: return {};
    }
  }

  bool succeeded(const Bytes& answer) const override { return answer.at(42) == 0; }

 private:
  Bytes set(std::size_t class_id, std::size_t instance, std::size_t attribute,
            const Bytes& data) const {
    return unconnected(session_,
                       octets({0x10, 3, 0x20, class_id, 0x24, instance, 0x30, attribute}) + data);
  }

  std::size_t circuit_;
  unsigned session_ = 0;
};

MessageHost::Habits draw_habits(Dice& dice) {
  MessageHost::Habits habits;
  habits.hangs_up = dice.one_in(4);
  habits.period = habits.hangs_up ? dice.pick({100, 3000}) : dice.pick({5, 10, 25});
  habits.window = dice.one_in(3) ? 12 : 1;
  habits.command_interval = dice.pick({0, 3000, 6000});
  return habits;
}

}  // namespace

std::unique_ptr<Host> make_modbus_host(World& world, std::size_t circuit, unsigned number) {
  using Way = ModbusCoding::Way;
  Dice& dice = world.dice;
  const Way way =
      std::array{Way::image, Way::image, Way::cyclic_block, Way::cyclic_block, Way::mailbox}.at(
          dice.below(5));
  const std::uint64_t word =
      std::array<std::uint64_t, 3>{0x0E, 0xF0, b_addresses}.at(dice.below(3));
  Referee::Party party{
      .name = "Modbus host 10.0.0." + std::to_string(number),
      .circuit = circuit,
      .addresses = way == Way::image ? word : a_addresses | (way == Way::mailbox ? b_addresses : 0),
      .stop_bit = dice.one_in(2) ? offline : no_exchange};
  MessageHost::Habits habits = draw_habits(dice);
  habits.stop_bit = way == Way::cyclic_block;
  // A mailbox takes one command at a time, so its host sends nothing behind a slow request.
  habits.command_interval = way == Way::mailbox ? 0 : habits.command_interval;
  auto coding = std::make_unique<ModbusCoding>(world, party, way);
  return std::make_unique<MessageHost>(world, party, number, habits, std::move(coding));
}

std::unique_ptr<Host> make_enip_message_host(World& world, std::size_t circuit, unsigned number) {
  const Referee::Party party{"EtherNet/IP host 10.0.0." + std::to_string(number),
                             Fieldbus::enip_messages, circuit, a_addresses,
                             World::explicit_watchdog};
  MessageHost::Habits habits = draw_habits(world.dice);
  habits.stop_bit = world.dice.one_in(2);
  return std::make_unique<MessageHost>(world, party, number, habits,
                                       std::make_unique<CipCoding>(circuit));
}

std::unique_ptr<Host> make_tool(World& world, Fieldbus fieldbus, unsigned number) {
  const Referee::Party party{"tool 10.0.0." + std::to_string(number), fieldbus};
  std::unique_ptr<Coding> coding = std::make_unique<CipCoding>(0);
  if (fieldbus == Fieldbus::modbus) {
    coding = std::make_unique<ModbusCoding>(world, party, ModbusCoding::Way::image);
  }
  const MessageHost::Habits habits{.period = 50,
                                   .window = 6,
                                   .hangs_up = world.dice.one_in(2),
                                   .command_interval = world.dice.pick({700, 2000, 8000}),
                                   .any_command = true};
  return std::make_unique<MessageHost>(world, party, number, habits, std::move(coding));
}

}  // namespace asigw::simulation

#pragma once

#include <map>

#include "mailbox/commands.hpp"

// What the tables of commands are written with. Byte numbers count from 1, as in the manual.
namespace asigw::mailbox {

enum class Result : std::uint8_t {
  ok = 0x00,
  general_error = 0x11,  ///< HI_NG
  bad_opcode = 0x12,     ///< HI_OPCODE
  too_short = 0x13,      ///< HI_LENGTH
  no_access = 0x14,      ///< HI_ACCESS
  // 0x21 to 0x29 are 0x20 plus an asi::Code.
};

/// A transfer that runs in the background until its host asks for the answer.
struct BackgroundTransfer {
  std::uint8_t command = 0;
  std::optional<asi::JobResult> result;  ///< empty while it runs
};

/// What a host's commands leave for its later ones.
struct Memory {
  gateway::HostId host;
  asi::Bytes to_send;                  ///< a string that is being put together
  std::pair<int, unsigned> addressee;  ///< its circuit and slave
  asi::Bytes last_string;              ///< with its length first
  asi::Bytes last_diagnosis;
  std::array<asi::SlaveList, store::max_circuits> last_corrupted;
  /// By circuit and slave.
  std::map<std::pair<int, unsigned>, std::shared_ptr<BackgroundTransfer>> transfers;
};

/// The way back to the host, which a command may keep until it has finished.
class Reply {
 public:
  /// `circuit` is null if the request names none that exists.
  Reply(gateway::Gateway& gateway, gateway::Circuit* circuit, const std::shared_ptr<Memory>& memory,
        ConstByteSpan request, std::size_t room, CommandInterface::Respond respond)
      : gateway_(gateway),
        circuit_(circuit),
        memory_(memory),
        opcode_(request[0]),
        toggle_(request[1] & 0x80),
        room_(room),
        respond_(std::move(respond)) {}

  /// How many bytes of data fit.
  std::size_t room() const { return room_ - 2; }
  /// Null once the host has gone.
  std::shared_ptr<Memory> memory() const { return memory_.lock(); }

  /// Each of these ends the command. Data that does not fit is cut off.
  void send(ConstByteSpan data = {}) const { respond(Result::ok, data); }
  void send_bytes(std::initializer_list<std::uint8_t> data) const {
    send({data.begin(), data.size()});
  }
  /// The part of `buffer` from `index` on.
  void send_from(const asi::Bytes& buffer, std::size_t index) const;
  void refuse(Result result, std::string_view why) const;
  void finish(const asi::Outcome& outcome, ConstByteSpan data = {}) const;
  /// For a command of the circuit whose outcome is all there is to tell.
  asi::Completion completion() const {
    return [*this](const asi::Outcome& outcome) { finish(outcome); };
  }

 private:
  void respond(Result result, ConstByteSpan data) const;

  gateway::Gateway& gateway_;
  gateway::Circuit* circuit_;
  std::weak_ptr<Memory> memory_;
  std::uint8_t opcode_;
  std::uint8_t toggle_;
  std::size_t room_;
  CommandInterface::Respond respond_;
};

/// A command throws this, before it has done more than switch off.
struct Refusal {
  Result result;
  std::string_view why;
};

/// A request whose length and circuit have been checked.
struct Call {
  gateway::Gateway& gateway;
  gateway::Circuit& circuit;
  Memory& memory;
  const CommandInterface::Claim& claim;
  ConstByteSpan request;
  gateway::Arrival arrival;
  Reply reply;
  gateway::Lease::Turn turn = gateway::Lease::Turn::now;

  gateway::Sender sender() const { return {memory.host, arrival}; }
  const asi::Master& master() const { return circuit.master(); }

  std::uint8_t byte(std::size_t number) const { return request[number - 1]; }
  std::uint16_t word(std::size_t number) const {
    return base::word_of(byte(number), byte(number + 1));
  }
  // The rest throw a Refusal.
  ConstByteSpan bytes(std::size_t first, std::size_t count) const;
  /// A place in a table, which may be 0B.
  asi::SlaveAddress place(std::size_t number) const;
  /// An address that a slave can have.
  asi::SlaveAddress slave(std::size_t number) const;
  void need_room(std::size_t data_bytes) const;
  /// Gives `write` the way to the outputs. It refuses afterwards if that could only switch off.
  void write_outputs(const std::function<void(const gateway::Outputs&)>& write) const;

  /// Bit 6 of byte 2.
  bool option() const { return (byte(2) & 0x40) != 0; }
  /// Bit 5 of byte 2.
  bool second_option() const { return (byte(2) & 0x20) != 0; }
  ListLayout list_layout() const { return {0, option()}; }
  /// The first `size` bytes of a list.
  void send_list(asi::SlaveList list, std::size_t size = 8) const;
  /// Appends the execution flags: Periphery_OK, and then the low byte.
  void append_flags(asi::Bytes& data) const;
};

struct Command {
  std::uint8_t opcode = 0;
  /// The least that a mailbox must hold, with the first two bytes.
  std::uint8_t request_size = 2;
  std::uint8_t response_size = 2;
  void (*run)(const Call&) = nullptr;
  /// Does what `run` would switch off, for a request that waits for its turn.
  void (*stop)(const Call&) = nullptr;
};

/// A command whose `run` goes through `Call::write_outputs`.
constexpr Command output_command(Command command) {
  command.stop = command.run;
  return command;
}

/// Checks the lengths, and runs it. Throws a Refusal, also if no table has this opcode.
void dispatch(std::span<const std::span<const Command>> tables, std::uint8_t opcode,
              const Call& call);

// The tables, each in the file of its name.
std::span<const Command> control_commands();
std::span<const Command> data_commands();
std::span<const Command> diagnosis_commands();
std::span<const Command> profile_commands();
std::span<const Command> setup_commands();
std::span<const Command> transfer_commands();

}  // namespace asigw::mailbox

// Strings and messages. They can be longer than a mailbox, so they go through a host's buffers.
#include <algorithm>
#include <utility>

#include "mailbox/call.hpp"

namespace asigw::mailbox {
namespace {

using JobKind = asi::Job::Kind;

// In the first byte of an answer that is not there.
constexpr std::uint8_t still_running = 0xFF;
constexpr std::uint8_t ended_in_error = 0xFE;

/// Commands 1 to 8 of WRITE_ACYC_TRANS.
constexpr std::array acyclic_jobs = {JobKind::read_id,
                                     JobKind::read_diagnosis,
                                     JobKind::read_parameters,
                                     JobKind::write_parameters,
                                     JobKind::message,
                                     JobKind::read_word_configuration,
                                     JobKind::read_sorted_diagnosis,
                                     JobKind::read_unsorted_diagnosis};
constexpr std::uint8_t message_command = 5;

bool is_serial(const Call& call, asi::SlaveAddress address) {
  return asi::transfer_kind(call.master().image().profiles[address]) == asi::TransferKind::serial;
}

std::shared_ptr<BackgroundTransfer>& transfer_with(const Call& call, asi::SlaveAddress address) {
  return call.memory.transfers[{call.circuit.number(), address.index()}];
}

/// Puts a part of a string into the buffer. Hosts send the part at index 0 last, and for that one
/// the whole string is returned.
std::optional<asi::Bytes> collect(const Call& call, std::size_t index, ConstByteSpan part) {
  asi::Bytes& buffer = call.memory.to_send;
  if (index + part.size() > asi::Job::max_bytes) {
    throw Refusal{Result::general_error, "a string has at most 220 bytes"};
  }
  const asi::SlaveAddress address = call.slave(3);
  const std::pair<int, unsigned> addressee = {call.circuit.number(), address.index()};
  if (std::exchange(call.memory.addressee, addressee) != addressee) {
    buffer.clear();
  }
  buffer.resize(std::max(buffer.size(), index + part.size()));
  std::ranges::copy(part, std::span(buffer).subspan(index).begin());
  if (index != 0) {
    call.reply.send();
    return std::nullopt;
  }
  // The parts are kept, so that the host can repeat this last one.
  if (const auto& transfer = transfer_with(call, address); transfer && !transfer->result) {
    call.reply.finish(
        asi::Outcome::refusal("this host's last transfer with the slave is still running"));
    return std::nullopt;
  }
  return std::exchange(buffer, {});
}

void start_in_background(const Call& call, asi::SlaveAddress address, std::uint8_t command,
                         asi::Bytes data) {
  auto& transfer = transfer_with(call, address);
  if (!call.master().image().detected.has(address)) {
    call.reply.finish({asi::Code::slave_not_detected});
  } else {
    transfer = std::make_shared<BackgroundTransfer>(BackgroundTransfer{command});
    call.circuit.run_job(address, {acyclic_jobs.at(command - 1), std::move(data)},
                         [transfer, &circuit = call.circuit, address](asi::JobResult result) {
                           if (!result.outcome.ok()) {
                             circuit.report(store::Severity::warning, "transfer_failed",
                                            "a transfer with slave " + address.to_string() +
                                                " failed: " + std::string(result.outcome.text()));
                           }
                           transfer->result = std::move(result);
                         });
    call.reply.send();
  }
}

const BackgroundTransfer& started_transfer(const Call& call, asi::SlaveAddress address) {
  const auto& transfer = transfer_with(call, address);
  if (!transfer) {
    throw Refusal{Result::general_error, "this host has started no transfer with the slave"};
  }
  return *transfer;
}

void run_and_reply(const Call& call, asi::SlaveAddress address, asi::Job job) {
  call.circuit.run_job(address, std::move(job), [reply = call.reply](const asi::JobResult& result) {
    reply.finish(result.outcome, result.data);
  });
}

void write_parameter_string(const Call& call) {
  const asi::SlaveAddress address = call.slave(3);
  auto string = collect(call, call.byte(4), call.bytes(6, call.byte(5)));
  if (string && is_serial(call, address)) {
    start_in_background(call, address, message_command, std::move(*string));
  } else if (string) {
    run_and_reply(call, address, {JobKind::write_parameters, std::move(*string)});
  }
}

/// Index 0 reads the slave, and any other goes on in what that has read.
void read_string(const Call& call, JobKind kind) {
  const asi::SlaveAddress address = call.slave(3);
  if (call.byte(4) != 0) {
    call.reply.send_from(call.memory.last_string, call.byte(4));
    return;
  }
  call.circuit.run_job(address, {kind}, [reply = call.reply](asi::JobResult result) {
    if (const auto memory = reply.memory()) {
      result.data.insert(result.data.begin(), static_cast<std::uint8_t>(result.data.size()));
      memory->last_string = std::move(result.data);
      reply.finish(result.outcome, memory->last_string);
    }
  });
}

void read_parameter_string(const Call& call) {
  if (!is_serial(call, call.slave(3))) {
    read_string(call, JobKind::read_parameters);
    return;
  }
  const auto& result = started_transfer(call, call.slave(3)).result;
  if (result && result->outcome.ok()) {
    call.reply.send_from(result->data, call.byte(4));
  } else {
    call.reply.send_bytes(
        {still_running, static_cast<std::uint8_t>(
                            result ? 0x20 + static_cast<unsigned>(result->outcome.code) : 0)});
  }
}

void read_id_string(const Call& call) {
  read_string(call,
              is_serial(call, call.slave(3)) ? JobKind::read_word_configuration : JobKind::read_id);
}

void write_acyclic(const Call& call) {
  const asi::SlaveAddress address = call.slave(3);
  const std::uint8_t command = call.byte(6);
  if (command < 1 || command > acyclic_jobs.size()) {
    throw Refusal{Result::general_error, "the acyclic commands are 1 to 8"};
  }
  if (auto data = collect(call, call.word(4), call.bytes(8, call.byte(7)))) {
    start_in_background(call, address, command, std::move(*data));
  }
}

void read_acyclic(const Call& call) {
  const BackgroundTransfer& transfer = started_transfer(call, call.slave(3));
  asi::Bytes buffer = {transfer.result ? ended_in_error : still_running, 0, 0};
  if (transfer.result && transfer.result->outcome.ok()) {
    const asi::Bytes& data = transfer.result->data;
    const auto size = static_cast<unsigned>(data.size());
    buffer = {transfer.command, base::high_byte(size), base::low_byte(size)};
    std::ranges::copy(data, std::back_inserter(buffer));
  }
  call.reply.send_from(buffer, call.word(4));
}

void configure_inverter(const Call& call) {
  const asi::SlaveAddress address = call.slave(3);
  const ConstByteSpan data = call.bytes(4, 9);
  // It can start a motor, so it needs what an output needs.
  call.write_outputs([](const gateway::Outputs&) {});
  run_and_reply(call, address, {JobKind::write_inverter, {data.begin(), data.end()}});
}

void read_drive_parameters(const Call& call) {
  call.need_room(call.byte(6));
  run_and_reply(call, call.slave(3),
                {JobKind::read_indexed, {call.byte(4), call.byte(5), call.byte(6)}});
}

constexpr std::array transfer_table = {
    Command{0x5A, 6, 2, write_parameter_string},  // WR_74_75_PARAM
    Command{0x5B, 4, 3, read_parameter_string},   // RD_74_75_PARAM
    Command{0x5C, 4, 3, read_id_string},          // RD_74_75_ID
    Command{0x5D, 4, 3,
            [](const Call& c) { read_string(c, JobKind::read_diagnosis); }},  // RD_74_DIAG
    Command{0x4E, 7, 2, write_acyclic},                                       // WRITE_ACYC_TRANS
    Command{0x4F, 5, 2, read_acyclic},                                        // READ_ACYC_TRANS
    Command{0x7C, 12, 2, configure_inverter},                                 // INVERTER
    Command{0x59, 6, 3, read_drive_parameters},                               // RD_MFK_PARAM
};

}  // namespace

std::span<const Command> transfer_commands() { return transfer_table; }

}  // namespace asigw::mailbox

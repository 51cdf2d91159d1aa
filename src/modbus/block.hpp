#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "modbus/service.hpp"

namespace asigw::modbus {

enum class Exception : std::uint8_t {
  none = 0,
  illegal_function = 1,
  illegal_address = 2,
  illegal_value = 3,
  device_failure = 4,
  busy = 6,
};

using Words = std::span<std::uint16_t>;
using ConstWords = std::span<const std::uint16_t>;

/// The commands that one write has started. The write is answered when the last has finished.
struct PendingWrite {
  int open = 0;
  Exception exception = Exception::none;
  std::function<void()> on_finished;  ///< empty once the connection has closed
};

/// A host's request, as far as it concerns one block.
struct Access {
  Service& service;
  Host& host;
  asi::Time now;
  gateway::Arrival arrival;
  const std::shared_ptr<PendingWrite>& pending;
  bool writing = false;
  bool reading_too = false;
  bool connected = true;  ///< the peer can still take the answer
  /// A request that is `later` is not carried out, except for what it switches off.
  gateway::Lease::Turn turn = gateway::Lease::Turn::now;
  gateway::Circuit* circuit = nullptr;  ///< null in the device's own blocks
  std::size_t offset = 0;               ///< of the first register, within the block

  bool in_turn() const { return turn == gateway::Lease::Turn::now; }
  gateway::Sender sender() const { return {host.id, arrival}; }
  gateway::Outputs outputs() const { return host.leases->write(*circuit, arrival, turn); }
  const asi::Master& master() const { return circuit->master(); }
  CircuitRegisters& registers() const { return service.registers_of(*circuit); }

  /// A completion that holds the answer back. A failure is logged as "could not <action>", and
  /// is answered with `on_failure`.
  asi::Completion defer(std::string_view action,
                        Exception on_failure = Exception::device_failure) const;
  /// A completion that only logs a failure, and keeps the result for register 2086.
  asi::Completion in_background(std::string_view action) const;
  /// Logs why the write is refused, and returns `exception`.
  Exception refuse(Exception exception, const std::string& why) const;
};

/// A run of registers. A function that is absent means that the access is not allowed.
struct Block {
  unsigned first = 0;  ///< reference; in a circuit's block, that of circuit 1
  unsigned count = 0;
  void (*read)(const Access&, Words) = nullptr;
  /// Cannot refuse: every `check` of a request has passed before its first `write`.
  void (*write)(const Access&, ConstWords) = nullptr;
  Exception (*check)(const Access&, ConstWords) = nullptr;
  /// What was written, for the blocks that read as something else.
  void (*read_back)(const Access&, Words) = nullptr;
  /// Does what `write` would switch off, for a request that is out of turn or too old.
  void (*stop)(const Access&, ConstWords) = nullptr;
};

/// Refuses if another host is in the way, or the request is too old.
Exception check_outputs(const Access& access, ConstWords values);

/// Registers between two blocks, which read as zero because clients merge their reads.
constexpr Block gap_block(unsigned first, unsigned count) {
  return {first, count, [](const Access& /*access*/, Words out) { std::ranges::fill(out, 0); }};
}

/// A block whose `write` goes through `Access::outputs`.
constexpr Block output_block(Block block) {
  block.check = check_outputs;
  block.stop = block.write;
  return block;
}

/// Fills `out` with `word(n)` for each register n of the block that the request covers.
template <typename Word>
void fill(const Access& access, Words out, Word word) {
  for (std::size_t n = 0; n < out.size(); ++n) {
    out[n] = static_cast<std::uint16_t>(word(access.offset + n));
  }
}

// The tables, each in ascending order. They are defined in the files of these names.
const Block& cyclic_block();
const Block& absent_cyclic_block();
std::span<const Block> device_blocks();
std::span<const Block> circuit_blocks();
std::span<const Block> function_blocks();
std::span<const Block> word_blocks();

}  // namespace asigw::modbus

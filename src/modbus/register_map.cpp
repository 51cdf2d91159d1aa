#include "modbus/register_map.hpp"

#include <algorithm>

#include "modbus/register_layout.hpp"

namespace asigw::modbus {
namespace {

const Block* find_block(std::span<const Block> blocks, unsigned reference) {
  const auto found = std::ranges::find_if(blocks, [&](const Block& block) {
    return reference >= block.first && reference < block.first + block.count;
  });
  return found == blocks.end() ? nullptr : &*found;
}

}  // namespace

asi::Completion Access::in_background(std::string_view action) const {
  return [&service = service, log = service.gateway.log_failure(circuit, host.id, action)](
             const asi::Outcome& outcome) {
    service.last_result = static_cast<std::uint16_t>(outcome.code);
    log(outcome);
  };
}

asi::Completion Access::defer(std::string_view action, Exception on_failure) const {
  ++pending->open;
  return
      [pending = pending, note = in_background(action), on_failure](const asi::Outcome& outcome) {
        note(outcome);
        if (!outcome.ok()) {
          pending->exception = on_failure;
        }
        if (--pending->open == 0 && pending->on_finished) {
          pending->on_finished();
        }
      };
}

Exception Access::refuse(Exception exception, const std::string& why) const {
  if (in_turn()) {
    service.gateway.report(store::Severity::warning, "write_refused",
                           "refused a write by " + host.id.to_string() + ": " + why, circuit);
  }
  return exception;
}

Exception check_outputs(const Access& access, ConstWords /*values*/) {
  const gateway::Ownership& ownership = access.circuit->ownership();
  if (!ownership.open_to(access.host.leases->host())) {
    return access.refuse(Exception::busy,
                         ownership.owners().front().to_string() + " owns the outputs");
  }
  // The lease logs it, when it is given what the request switches off.
  const bool stale = access.host.leases->limit().too_old(access.arrival, access.now);
  return stale && access.in_turn() ? Exception::busy : Exception::none;
}

RegisterMap::Piece RegisterMap::locate(unsigned reference) const {
  gateway::Gateway& gateway = access_.service.gateway;
  const unsigned address = reference - 1;
  if (address < cyclic_size()) {
    gateway::Circuit* const circuit = gateway.find_circuit(address / cyclic_words);
    return {circuit != nullptr ? &cyclic_block() : &absent_cyclic_block(), circuit,
            address % cyclic_words};
  }
  gateway::Circuit* const circuit =
      address < circuit_stride ? nullptr : gateway.find_circuit(address / circuit_stride - 1);
  const Block* block = nullptr;
  if (circuit == nullptr) {
    block = find_block(device_blocks(), reference);
  } else {
    reference = circuit_stride + address % circuit_stride + 1;
    for (const auto blocks : {circuit_blocks(), function_blocks(), word_blocks()}) {
      block = block != nullptr ? block : find_block(blocks, reference);
    }
  }
  return {block, circuit, block == nullptr ? 0 : reference - block->first};
}

/// Calls `visit(block, access, position in the request, count)` until one refuses.
template <typename Visit>
Exception RegisterMap::for_each_block(unsigned address, std::size_t count, Visit visit) const {
  for (std::size_t done = 0; done < count;) {
    const Piece piece = locate(address + static_cast<unsigned>(done) + 1);
    if (piece.block == nullptr) {
      return Exception::illegal_address;
    }
    Access access = access_;
    access.circuit = piece.circuit;
    access.offset = piece.offset;
    const std::size_t length =
        std::min<std::size_t>(count - done, piece.block->count - piece.offset);
    if (const Exception refusal = visit(*piece.block, access, done, length);
        refusal != Exception::none) {
      return refusal;
    }
    done += length;
  }
  return Exception::none;
}

Exception RegisterMap::check_read(unsigned address, std::size_t count) const {
  return for_each_block(address, count, [](const Block& block, auto&&...) {
    return block.read != nullptr ? Exception::none : Exception::illegal_address;
  });
}

bool RegisterMap::writable(unsigned address, std::size_t count) const {
  return Exception::none == for_each_block(address, count, [](const Block& block, auto&&...) {
           return block.write != nullptr ? Exception::none : Exception::illegal_address;
         });
}

Exception RegisterMap::check_write(unsigned address, ConstWords values) const {
  if (!writable(address, values.size())) {
    return Exception::illegal_address;
  }
  return for_each_block(
      address, values.size(),
      [&](const Block& block, const Access& access, std::size_t at, std::size_t length) {
        return block.check != nullptr ? block.check(access, values.subspan(at, length))
                                      : Exception::none;
      });
}

void RegisterMap::read(unsigned address, Words out, View view) const {
  for_each_block(address, out.size(),
                 [&](const Block& block, const Access& access, std::size_t at, std::size_t length) {
                   const bool back = view == View::read_back && block.read_back != nullptr;
                   (back ? block.read_back : block.read)(access, out.subspan(at, length));
                   return Exception::none;
                 });
}

void RegisterMap::write(unsigned address, ConstWords values) const {
  for_each_block(address, values.size(),
                 [&](const Block& block, const Access& access, std::size_t at, std::size_t length) {
                   if (const auto write = access.in_turn() ? block.write : block.stop) {
                     write(access, values.subspan(at, length));
                   }
                   return Exception::none;
                 });
}

}  // namespace asigw::modbus

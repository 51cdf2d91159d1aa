// Where a Modbus host finds each signal.
#include "modbus/register_layout.hpp"
#include "modbus/register_map.hpp"
#include "modbus/server.hpp"

namespace asigw::modbus {
namespace {

using gateway::Signal;

std::optional<unsigned> register_of(const Signal& signal) {
  const unsigned shift = circuit_stride * (signal.circuit - 1);
  if (signal.is_channel) {
    return shift + (signal.input ? word_inputs_reference : word_outputs_reference) +
           4 * (signal.address.number() - 1U) + signal.number;
  }
  return shift + (signal.input ? inputs_reference : outputs_reference) + signal.address.index() / 4;
}

std::optional<unsigned> register_bit_of(const Signal& signal) {
  return signal.is_channel
             ? std::nullopt
             : std::optional(nibble_shift.at(signal.address.index() % 4) + signal.number);
}

/// From 1, and after the word of flags.
std::optional<unsigned> contact_of(const Signal& signal) {
  const unsigned first = 16 * (cyclic_words * (signal.circuit - 1) + 1) + 1;
  return signal.is_channel ? std::nullopt
                           : std::optional(first + 4 * signal.address.index() + signal.number);
}

constexpr std::array<gateway::SignalColumn, 3> columns = {{{"modbus_register", register_of},
                                                           {"modbus_bit", register_bit_of},
                                                           {"modbus_contact", contact_of}}};

}  // namespace

std::span<const gateway::SignalColumn> signal_columns() { return columns; }

}  // namespace asigw::modbus

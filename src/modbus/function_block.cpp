// A circuit's function calls: an opcode that reads back as the result, and two arguments.
#include "modbus/block.hpp"

namespace asigw::modbus {
namespace {

using Arguments = std::array<std::uint16_t, 2>;

constexpr std::uint16_t failure_base = 0x8000;
constexpr std::uint16_t invalid_opcode = failure_base + 11;

/// Runs `call` with a slave address and a small value as its arguments, if they are such.
template <typename Call>
void with_slave(const Arguments& arguments, const asi::Completion& done, Call call) {
  const auto address = asi::SlaveAddress::checked(arguments[0]);
  if (address && arguments[1] < asi::SlaveAddress::count) {
    call(*address, static_cast<std::uint8_t>(arguments[1]));
  } else {
    done({asi::Code::out_of_range});
  }
}

struct Function {
  std::string_view action;
  void (*run)(gateway::Circuit&, const Arguments&, const asi::Completion&);
};

/// Opcodes 1 to 6.
constexpr std::array<Function, 6> function_table = {{
    {"change the mode",
     [](gateway::Circuit& circuit, const Arguments& arguments, const asi::Completion& done) {
       circuit.set_mode(
           arguments[0] == 0 ? asi::Mode::protected_operation : asi::Mode::configuration, done);
     }},
    {"change an address",
     [](gateway::Circuit& circuit, const Arguments& arguments, const asi::Completion& done) {
       const auto source = asi::SlaveAddress::checked(arguments[0]);
       const auto target = asi::SlaveAddress::checked(arguments[1]);
       if (source && target) {
         circuit.change_address(*source, *target, done);
       } else {
         done({asi::Code::out_of_range});
       }
     }},
    {"store the actual parameters",
     [](gateway::Circuit& circuit, const Arguments&, const asi::Completion& done) {
       circuit.store_parameters(done);
     }},
    {"store the actual configuration",
     [](gateway::Circuit& circuit, const Arguments&, const asi::Completion& done) {
       circuit.store_configuration(done);
     }},
    {"execute a command",
     [](gateway::Circuit& circuit, const Arguments& arguments, const asi::Completion& done) {
       with_slave(arguments, done, [&](asi::SlaveAddress address, std::uint8_t info) {
         circuit.execute_command(address, info, done);
       });
     }},
    {"write a parameter",
     [](gateway::Circuit& circuit, const Arguments& arguments, const asi::Completion& done) {
       with_slave(arguments, done, [&](asi::SlaveAddress address, std::uint8_t value) {
         circuit.write_parameter(address, value, done);
       });
     }},
}};

void call_function(const Access& access, std::uint16_t opcode) {
  CircuitRegisters& registers = access.registers();
  if (opcode == 0 || opcode > function_table.size()) {
    registers.function_result = invalid_opcode;
    return;
  }
  const Function& function = function_table[opcode - 1];
  // The write itself has succeeded whatever the function's result is.
  function.run(*access.circuit, registers.function_arguments,
               [&registers, done = access.defer(function.action, Exception::none)](
                   const asi::Outcome& outcome) {
                 registers.function_result = static_cast<std::uint16_t>(
                     outcome.ok() ? 0 : failure_base + static_cast<unsigned>(outcome.code));
                 registers.function_reply = outcome.reply;
                 done(outcome);
               });
}

void read_function(const Access& access, Words out) {
  const CircuitRegisters& registers = access.registers();
  fill(access, out, [&](std::size_t n) {
    return n == 0 ? registers.function_result : registers.function_arguments[n - 1];
  });
}

void write_function(const Access& access, ConstWords values) {
  for (std::size_t n = 0; n < values.size(); ++n) {
    if (access.offset + n != 0) {
      access.registers().function_arguments[access.offset + n - 1] = values[n];
    }
  }
  if (access.offset == 0) {
    call_function(access, values[0]);
  }
}

constexpr std::array function_block_table = {
    Block{4865, 3, read_function, write_function},
    gap_block(4868, 12),
    Block{4880, 1, [](const Access& a, Words out) { out[0] = a.registers().function_reply; }},
};

}  // namespace

std::span<const Block> function_blocks() { return function_block_table; }

}  // namespace asigw::modbus

#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "gateway/gateway.hpp"
#include "modbus/hosts.hpp"
#include "modbus/options.hpp"

namespace asigw::modbus {

/// Registers of one circuit that exist only on Modbus.
struct CircuitRegisters {
  std::uint16_t cyclic_flags = 0;  ///< as last written by any host
  std::uint16_t function_result = 0;
  std::array<std::uint16_t, 2> function_arguments{};
  std::uint16_t function_reply = 0;
};

/// What all Modbus connections share.
struct Service {
  Service(gateway::Gateway& model, Options configured)
      : gateway(model), options(std::move(configured)), hosts(model, options) {}

  CircuitRegisters& registers_of(const gateway::Circuit& circuit) {
    return circuits.at(circuit.number() - 1);
  }

  gateway::Gateway& gateway;
  Options options;
  Hosts hosts;
  std::array<CircuitRegisters, store::max_circuits> circuits{};
  std::uint16_t last_result = 0;                    ///< of the last command on any circuit
  std::array<std::uint16_t, 12> allowed_masters{};  ///< kept for hosts to read back, and not used
};

}  // namespace asigw::modbus

#pragma once

#include "modbus/session.hpp"
#include "support/gateway_rig.hpp"

namespace asigw::test {

using Registers = std::vector<std::uint16_t>;

/// A Modbus connection to a gateway on virtual time. It speaks in the manual's references, from 1.
class ModbusClient {
 public:
  ModbusClient(GatewayRig& rig, modbus::Service& service, const std::string& peer = "10.0.0.1")
      : session(service, peer, [this] { ++wakes; }), rig_(rig) {}

  /// Feeds bytes in, and gives what can be answered at once.
  Bytes send(const Bytes& data) {
    std::ranges::copy(data, session.input.space().begin());
    session.input.commit(data.size(), gateway::Arrival::at(rig_.now - age));
    session.process();
    Bytes answer(session.output.data().begin(), session.output.data().end());
    session.output.consume(answer.size());
    return answer;
  }

  /// Sends a PDU, and lets time pass until its answer is there.
  Bytes exchange(const Bytes& pdu) {
    Bytes answer = send(framed(pdu));
    if (answer.empty()) {
      rig_.run_until([&, before = wakes] { return wakes != before; });
      answer = send({});
    }
    return {answer.begin() + 7, answer.end()};
  }
  std::string ask(const std::string& pdu) { return hex(exchange(bytes(pdu))); }

  /// Empty if it is refused.
  Registers read(unsigned reference, unsigned count) {
    const Bytes answer = exchange(request(3, {reference - 1, count}));
    Registers values;
    for (std::size_t n = 2; n + 1 < answer.size(); n += 2) {
      values.push_back(static_cast<std::uint16_t>(answer[n] << 8 | answer[n + 1]));
    }
    return values;
  }
  std::uint16_t read(unsigned reference) { return read(reference, 1).at(0); }

  /// The exception code, or 0.
  int write(unsigned reference, const Registers& values) {
    const Bytes answer = exchange(writing(reference, values));
    return answer[0] == 16 ? 0 : answer[1];
  }

  /// Sends writes in one segment, and waits for no answer.
  Bytes post(std::initializer_list<std::pair<unsigned, Registers>> writes) {
    Bytes segment;
    for (const auto& [reference, values] : writes) {
      std::ranges::copy(framed(writing(reference, values)), std::back_inserter(segment));
    }
    return send(segment);
  }

  /// Calls a function of circuit 1, and gives its result.
  std::uint16_t call(std::uint16_t opcode, std::uint16_t first = 0, std::uint16_t second = 0) {
    return write(4865, {opcode, first, second}) == 0 ? read(4865) : 0xFFFF;
  }

  int wakes = 0;
  asi::Time age{};  ///< of what it sends
  modbus::Session session;

 private:
  static Bytes framed(const Bytes& pdu) {
    Bytes frame = {0, 0, 0, 0, 0, static_cast<std::uint8_t>(pdu.size() + 1), 1};
    std::ranges::copy(pdu, std::back_inserter(frame));
    return frame;
  }
  static Bytes writing(unsigned reference, const Registers& values) {
    Bytes pdu = request(16, {reference - 1, static_cast<unsigned>(values.size())});
    pdu.push_back(static_cast<std::uint8_t>(2 * values.size()));
    for (const std::uint16_t value : values) {
      append(pdu, value);
    }
    return pdu;
  }
  static void append(Bytes& pdu, unsigned word) {
    pdu.push_back(static_cast<std::uint8_t>(word >> 8));
    pdu.push_back(static_cast<std::uint8_t>(word));
  }
  static Bytes request(std::uint8_t function, std::initializer_list<unsigned> words) {
    Bytes pdu = {function};
    for (const unsigned word : words) {
      append(pdu, word);
    }
    return pdu;
  }

  GatewayRig& rig_;
};

/// A gateway with its Modbus service and one connected PLC.
struct ModbusRig : GatewayRig {
  explicit ModbusRig(const Plant& plant,
                     const gateway::CircuitOptions& circuit_options = simulated_line,
                     modbus::Options options = {}, MemoryFiles initial_files = {})
      : GatewayRig(plant, circuit_options, std::move(initial_files)),
        service(gateway, std::move(options)) {}
  ModbusClient connect(const std::string& peer) { return {*this, service, peer}; }

  modbus::Service service;
  ModbusClient plc{*this, service};
};

/// The plant that the worked values in docs/compatibility.md are for.
inline std::vector<sim::SlaveSpec> worked_example() {
  return {slave("1", "70FF", 0b0001), slave("2", "00FF", 0b0011), slave("9", "73FE"),
          slave("5B", "0A70", 0b0101)};
}

}  // namespace asigw::test

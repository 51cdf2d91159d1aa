#pragma once

#include "modbus/block.hpp"

namespace asigw::modbus {

/// Registers in the cyclic block for each circuit.
inline constexpr unsigned cyclic_words = 17;

/// All registers, for one request of one host. Addresses are those on the wire, from 0.
class RegisterMap {
 public:
  enum class View : std::uint8_t { read, read_back };

  explicit RegisterMap(const Access& access) : access_(access) {}

  /// The original has two circuits' worth even where it has one circuit.
  unsigned cyclic_size() const {
    const auto circuits = static_cast<unsigned>(access_.service.gateway.circuits().size());
    return cyclic_words * std::max(circuits, 2U);
  }

  /// These three change nothing.
  bool writable(unsigned address, std::size_t count) const;
  Exception check_read(unsigned address, std::size_t count) const;
  Exception check_write(unsigned address, ConstWords values) const;
  /// These two need their check to have passed.
  void read(unsigned address, Words out, View view = View::read) const;
  void write(unsigned address, ConstWords values) const;

 private:
  struct Piece {
    const Block* block = nullptr;
    gateway::Circuit* circuit = nullptr;
    unsigned offset = 0;
  };

  Piece locate(unsigned reference) const;
  template <typename Visit>
  Exception for_each_block(unsigned address, std::size_t count, Visit visit) const;

  Access access_;
};

}  // namespace asigw::modbus

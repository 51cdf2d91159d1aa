#pragma once

#include "asi/memory_write.hpp"

namespace asigw::asi {

/// Write_Extended_ID_Code_1, for the slave at address 0.
class WriteId1 final : public Operation {
 public:
  explicit WriteId1(std::uint8_t value) : value_(value) {}

  Step start(OperationHost& host) override;
  Step resume(OperationHost& host, const Result& result) override;
  SlaveList disturbs() const override { return {address_zero}; }

  /// The calls that follow the check for the slave, for a change of address to use.
  Step write();

 private:
  enum class State : std::uint8_t { finding, asking, writing, reading_back };

  std::uint8_t value_;
  State state_ = State::finding;
  MemoryWrite write_;
};

}  // namespace asigw::asi

#pragma once

#include "asi/operation.hpp"

namespace asigw::asi {

/// Has the slave at address 0 store an address or an ID1, and reads its status until it has.
///
/// S0 is set during the write, but also while the stored address is not the one in use. S3 means a
/// memory error, but some chips set it during every write. A second write or a reset in that time
/// damages the memory. The outcome is `ok`, `set_error`, or one of the two `*_temporary` codes.
class MemoryWrite {
 public:
  /// How long S0 or S3 may take to clear.
  static constexpr Time limit = std::chrono::milliseconds(500);
  /// How long a write is given when no status bit shows its end.
  static constexpr Time blind_wait = std::chrono::milliseconds(100);

  Operation::Step address(OperationHost& host, SlaveAddress target);
  /// `status` is the slave's, from just before.
  Operation::Step id1(OperationHost& host, std::uint8_t value, std::uint8_t status);
  Operation::Step resume(OperationHost& host, const Result& result);

 private:
  Operation::Step write(OperationHost& host);
  Operation::Step ask(const OperationHost& host);
  bool may_be_running(const Result& status) const;

  Request write_;
  SlaveAddress target_;
  bool s0_tells_ = true;
  int attempts_ = 0;
  bool taken_ = false;
  Time written_at_{};
  Time asked_at_{};
};

/// Cures the slave at address 0 if a write to its memory was cut short. Until then its codes may be
/// wrong. A healthy or absent slave is left alone, and that is a success too.
class MendMemory final : public Operation {
 public:
  Step start(OperationHost& host) override;
  Step resume(OperationHost& host, const Result& result) override;
  SlaveList disturbs() const override { return {address_zero}; }

 private:
  enum class State : std::uint8_t { watching, writing, resetting, waking };

  State state_ = State::watching;
  Time began_at_{};
  MemoryWrite write_;
};

}  // namespace asigw::asi

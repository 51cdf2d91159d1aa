#pragma once

#include "asi/operation.hpp"

namespace asigw::asi {

/// What goes before deleting an address. A slave keeps its outputs through that, and has no
/// watchdog at address 0, so it must have acknowledged its off call, or failing that a reset.
class SwitchOff {
 public:
  /// Withdraws the slave. Both give the next call, or an outcome that is ok once the slave is off.
  Operation::Step start(OperationHost& host, SlaveAddress address);
  Operation::Step resume(const Result& result);

 private:
  Operation::Step reset();

  SlaveAddress address_;
  bool reset_sent_ = false;
};

}  // namespace asigw::asi

#pragma once

#include <optional>

#include "asi/switch_off.hpp"

namespace asigw::asi {

/// Write_Parameter. The outcome carries the slave's echo.
class WriteParameter final : public Operation {
 public:
  WriteParameter(SlaveAddress address, std::uint8_t value) : address_(address), value_(value) {}

  Step start(OperationHost& host) override;
  Step resume(OperationHost& host, const Result& result) override;

 private:
  SlaveAddress address_;
  std::uint8_t value_;
};

/// Execute_Command: any command call, with `info` coded as for a standard slave.
class ExecuteCommand final : public Operation {
 public:
  ExecuteCommand(SlaveAddress address, std::uint8_t info) : address_(address), info_(info) {}

  Step start(OperationHost& host) override;
  Step resume(OperationHost& host, const Result& result) override;
  SlaveList disturbs() const override;

 private:
  Step execute_once_off(const Step& step);

  SlaveAddress address_;
  std::uint8_t info_;
  std::optional<SwitchOff> off_;  ///< while that is under way
};

}  // namespace asigw::asi

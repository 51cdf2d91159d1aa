#pragma once

#include <vector>

#include "asi/operation.hpp"

namespace asigw::asi {

/// Looks for a slave whose change of address has gone wrong, and adds where it is to the outcome.
class FindSlave final : public Operation {
 public:
  /// No other slave is at any of the `places`. They are tried again until `patience` is over.
  /// It is known by its IO code.
  FindSlave(Outcome failure, const std::vector<SlaveAddress>& places, std::uint8_t io,
            Time patience = {});

  Step start(OperationHost& host) override;
  Step resume(OperationHost& host, const Result& result) override;
  Remains interrupt() override;

  /// "5A, 5B or 0"
  std::string places() const;

 private:
  Step look() const;
  Outcome with(const std::string& whereabouts) const;

  Outcome failure_;
  std::vector<SlaveAddress> places_;
  std::uint8_t io_;
  Time patience_;
  Time give_up_at_{};
  std::size_t next_ = 0;
};

}  // namespace asigw::asi

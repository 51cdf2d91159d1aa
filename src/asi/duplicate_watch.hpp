#pragma once

#include <cstdint>

#include "asi/line.hpp"
#include "asi/slave_list.hpp"

namespace asigw::asi {

/// Finds the addresses whose codes are garbled again and again while the rest of the cable is
/// clean. Without a collision detector, that is all that two different slaves at one address show.
class DuplicateWatch {
 public:
  /// For every transaction. `reads_code` marks an attempt to identify a slave.
  void on_result(const Result& result, bool reads_code);
  void identified(SlaveAddress address) { score(address, 0); }
  SlaveList probable() const { return probable_; }

 private:
  void score(SlaveAddress address, int value);

  PerSlave<int> scores_;
  SlaveList probable_;
  // The others are values that this count has had.
  std::uint64_t clean_calls_ = 0;
  std::uint64_t last_noise_ = 0;
  PerSlave<std::uint64_t> last_garbled_;
};

}  // namespace asigw::asi

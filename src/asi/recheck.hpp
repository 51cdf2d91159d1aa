#pragma once

#include <cstddef>
#include <optional>

#include "asi/image.hpp"
#include "asi/line.hpp"

namespace asigw::asi {

/// Reads the codes of slaves that are exchanging data again, in the inclusion slot: in turn, and
/// after a parameter call, which would unlock a slave that has just taken another's place.
class Recheck {
 public:
  /// As many as the data calls that must fail before a slave is lost.
  static constexpr int tries = 6;

  void doubt(SlaveAddress address) { doubted_.set(address); }

  /// Which of these slaves is next to be asked, if any. They take turns, four codes at a time.
  std::optional<SlaveAddress> next(SlaveList active);
  Request request() const;
  /// True if this is not the slave that has been identified as `profile`.
  bool differs(const Result& result, const Profile& profile);

 private:
  SlaveList doubted_;
  SlaveAddress address_;
  std::size_t codes_left_ = 0;
  int misses_ = 0;
};

}  // namespace asigw::asi

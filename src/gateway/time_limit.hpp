#pragma once

#include <algorithm>

#include "gateway/host.hpp"

namespace asigw::gateway {

/// How long a host may be silent, and how old its writes may be. It may be `asi::never`, and then
/// `max_owed_time` limits the age.
class TimeLimit {
 public:
  template <typename Rep, typename Period>
  TimeLimit(std::chrono::duration<Rep, Period> length) : length_(length) {}

  asi::Time length() const { return length_; }
  bool too_old(Arrival arrival, asi::Time now) const {
    return arrival.earliest <= std::max(spent_until_, now - max_age());
  }
  /// What is too old by now stays so: a write cannot pass by lengthening the limit ahead of itself.
  TimeLimit changed_to(asi::Time length, asi::Time now) const {
    TimeLimit result(length);
    result.spent_until_ = std::max(spent_until_, now - max_age());
    return result;
  }

 private:
  asi::Time max_age() const { return length_ == asi::never ? max_owed_time : length_; }

  asi::Time length_;
  asi::Time spent_until_ = asi::Time::min();
};

}  // namespace asigw::gateway

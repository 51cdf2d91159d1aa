#pragma once

#include <algorithm>
#include <cstdint>

#include "asi/time.hpp"

namespace asigw::store {

/// Notices a worker that is busy and has finished nothing for 3 s.
class Hang {
 public:
  bool lasts(bool busy, std::uint64_t jobs_done, asi::Time now) {
    if (!busy || jobs_done != jobs_) {
      jobs_ = jobs_done;
      since_ = asi::never;
    }
    since_ = busy ? std::min(since_, now) : since_;
    return busy && now - since_ >= std::chrono::seconds(3);
  }

 private:
  std::uint64_t jobs_ = 0;
  asi::Time since_ = asi::never;
};

}  // namespace asigw::store

#include "daemon/ration.hpp"

#include <algorithm>
#include <utility>

namespace asigw::daemon {

Ration::Ration(asi::Time now, asi::Clock used, store::EventSink& events)
    : used_(std::move(used)), events_(events), counted_at_(now), counted_use_(used_()) {}

asi::Time Ration::rest(asi::Time now) {
  // Asking for the processor time is a system call, and the credit cannot have run out yet.
  if (now - counted_at_ < credit_) {
    return {};
  }
  const asi::Time use = used_();
  const asi::Time earned = (now - std::exchange(counted_at_, now)) * 3 / 5;
  credit_ = std::clamp(credit_ + earned - (use - std::exchange(counted_use_, use)), -burst, burst);
  const asi::Time owed = -credit_ * 5 / 3;
  if (owed < shortest_rest) {
    return {};
  }
  // Only what lasts is worth a line in the log.
  constexpr asi::Time lasting = std::chrono::milliseconds(300);
  const asi::Time rest = std::min(owed, longest_rest);
  const bool afresh = std::exchange(rested_at_, now) < now - std::chrono::seconds(1);
  const asi::Time before = afresh ? asi::Time{} : rested_;
  rested_ = before + rest;
  if (before < lasting && rested_ >= lasting) {
    events_.report({store::Severity::warning, "loop_rationed",
                    "the gateway is kept so busy that it is held to 60 % of its processor, for the "
                    "sake of other programs: look for a client that asks without a pause"});
  }
  return rest;
}

}  // namespace asigw::daemon

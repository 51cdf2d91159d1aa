#include "gateway/wait.hpp"

namespace asigw::gateway {

void Wait::lacks(std::string_view event, std::string_view reason, store::Severity severity) {
  if (reason == reason_) {
    return;
  }
  since_ = since_.value_or(clock_());
  reason_ = reason;
  if (!event.empty()) {
    events_.report({severity, event, reason_, part_.circuit});
  }
}

void Wait::ends() {
  if (waiting()) {
    events_.report({store::Severity::info, part_.back_event,
                    part_.back_text + ", after waiting " + std::to_string(duration()) + " s",
                    part_.circuit});
    since_.reset();
    reason_.clear();
  }
}

std::int64_t Wait::duration() const {
  const asi::Time now = clock_();
  return std::chrono::floor<std::chrono::seconds>(now - since_.value_or(now)).count();
}

}  // namespace asigw::gateway

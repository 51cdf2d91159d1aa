#include "daemon/timekeeper.hpp"

namespace asigw::daemon {

void Timekeeper::beat(asi::Time now) {
  runtime_.pulse.beat(now);
  runtime_.gateway.tend(now);
  alarm_.ring_by(runtime_.gateway.next_deadline());
}

/// If it is the gateway that is late, the host's next packet may be waiting. So it rings twice,
/// and the loop serves the descriptors in between.
void Timekeeper::ring() {
  gateway::Gateway& gateway = runtime_.gateway;
  if (const auto time = std::exchange(heard_until_, std::nullopt)) {
    gateway.expire(*time);
  } else if (const asi::Time now = gateway.now(); gateway.next_deadline() <= now) {
    heard_until_ = now;
  }
  alarm_.ring_by(heard_until_.value_or(gateway.next_deadline()));
}

}  // namespace asigw::daemon

#pragma once

#include <array>
#include <cstdint>

#include "gateway/gateway.hpp"

namespace asigw::daemon {

/// Decides whether systemd's watchdog may be fed.
class Progress {
 public:
  /// Whether every circuit has finished a transaction since the last call, or is offline for a
  /// reason that it has logged. Restarting the daemon would not mend such a circuit, and would
  /// stop the others.
  bool made(const gateway::Gateway& gateway);

 private:
  std::array<std::uint64_t, store::max_circuits> transactions_{};
};

}  // namespace asigw::daemon

#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "asi/master.hpp"
#include "gateway/host.hpp"

namespace asigw::gateway {

class Circuit;

/// The execution flags, with 1 for every deviation from healthy protected operation.
inline unsigned fault_flags(const asi::Master& master) {
  return master.execution_flags() ^ asi::ec::healthy;
}

/// The commands that a PLC gives by bits in its cyclic outputs. Each network has some of them.
struct CyclicCommands {
  bool offline = false;
  bool stop_data_exchange = false;
  bool no_auto_address = false;
  bool offline_on_any_error = false;  ///< the "LOS master bit": sets or clears the whole LOS
  bool to_configuration_mode = false;
  bool to_protected_mode = false;

  bool operator==(const CyclicCommands&) const = default;
};

/// A scan must not wait for the disk. This gives what hears how "<action>", a literal, has gone.
using Background = std::function<asi::Completion(std::string_view action)>;

/// Each host's last cyclic commands on one circuit, which start as all false. Only a change from
/// its own last ones is carried out. So a PLC that writes zeros in every scan undoes nobody's
/// command, and wears no flash.
class CyclicFlags {
 public:
  /// Beyond this many hosts with a bit set, the one that changed its bits longest ago is forgotten.
  /// A stop that it holds remains.
  static constexpr std::size_t max_hosts = 64;

  explicit CyclicFlags(Circuit& circuit) : circuit_(circuit) {}

  /// Of a write that is not `whole`, only the bits that stop something count, and only if set.
  void take(const HostId& host, Arrival arrival, CyclicCommands flags, bool whole,
            const Background& background);

 private:
  struct Entry {
    HostId host;
    CyclicCommands flags;
  };

  void carry_out(const Sender& sender, const CyclicCommands& before, const CyclicCommands& now,
                 const Background& background);

  Circuit& circuit_;
  std::vector<Entry> entries_;
};

}  // namespace asigw::gateway

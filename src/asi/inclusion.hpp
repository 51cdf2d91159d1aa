#pragma once

#include <cstdint>
#include <optional>

#include "asi/image.hpp"
#include "asi/line.hpp"
#include "asi/off_keeper.hpp"
#include "asi/recheck.hpp"

namespace asigw::asi {

/// What a finished examination of an address has shown.
struct Finding {
  enum class Kind : std::uint8_t {
    absent,      ///< nothing usable answers there
    identified,  ///< all four codes were read
    collision,   ///< several slaves answer there
    status,      ///< an active slave reported its status
    swapped,     ///< an active slave is not the one that was identified
  };

  Kind kind = Kind::absent;
  SlaveAddress address;
  Profile profile;
  bool peripheral_fault = false;
  bool legacy = false;
};

/// Finds and identifies slaves, one call at a time for each address. The detection phase uses it
/// too, with many addresses under way at once.
class Inclusion {
 public:
  Inclusion(const Image& image, OffKeeper& keeper) : image_(image), keeper_(keeper) {}

  void clear();

  /// Reads the codes at these addresses, ahead of the routine scan.
  void examine(SlaveList addresses);
  /// Resets a slave that has left data exchange, so that its outputs go off, then examines it.
  /// Until it has acknowledged that, the scan resets it again in each round.
  void reset_slave(SlaveAddress address);
  /// Has the codes of a slave that has been sent a parameter read again, while it is active.
  void doubt(SlaveAddress address) { recheck_.doubt(address); }
  /// Leaves these addresses alone, and no others, and forgets what was under way there.
  void hold(SlaveList addresses);

  /// The next call. With `scan`, the routine scan supplies one when no examination needs it.
  std::optional<QueuedCall> next_call(bool scan);
  std::optional<Finding> on_result(const Result& result);

  int calls_in_flight() const { return in_flight_.size(); }
  SlaveList under_way() const { return under_way_; }

 private:
  enum class Step : std::uint8_t {
    reset,
    read_io,
    read_id,
    read_id1,
    read_id2,
    confirm,
    read_status,
    recheck
  };

  struct Probe {
    Step step = Step::read_io;
    int tries_left = 0;
    bool collided = false;
    bool always_silent = true;
    Profile profile;
    bool legacy = false;  ///< built to specification 2.0, where S1 is no peripheral fault
  };

  void begin(SlaveAddress address, Step step, int tries);
  void restart(SlaveAddress address, Step step, int tries);
  SlaveAddress scan_next();
  void doubt_in_turn();
  Request request_for(SlaveAddress address) const;
  std::optional<Finding> on_reply(SlaveAddress address, std::uint8_t reply);
  std::optional<Finding> on_failure(SlaveAddress address);
  Finding finish(SlaveAddress address, Finding::Kind kind);

  const Image& image_;
  OffKeeper& keeper_;
  PerSlave<Probe> probes_;
  SlaveList under_way_;
  SlaveList resetting_;
  SlaveList in_flight_;
  SlaveList outdated_;  ///< in flight, but the answer is no longer wanted
  SlaveList held_;
  SlaveAddress cursor_;
  SlaveAddress doubt_cursor_;
  Recheck recheck_;
  bool recheck_turn_ = false;
};

}  // namespace asigw::asi

#pragma once

#include <optional>
#include <vector>

#include "gateway/host.hpp"
#include "gateway/reporter.hpp"

namespace asigw::gateway {

/// One of the two ways in which hosts stop a circuit, and who wants it so.
///
/// A command stops or lifts for everybody. A cyclic bit holds the stop for its own host, beyond
/// that host's lease, until it falls or a command lifts it.
class Stop {
 public:
  enum class Kind : std::uint8_t { offline, data_exchange };

  /// Further hosts' holds count as commands.
  static constexpr std::size_t max_holders = 64;

  Stop(Kind kind, asi::Master& master, Reporter& reporter, const asi::Clock& clock)
      : kind_(kind), master_(master), reporter_(reporter), clock_(clock) {}

  /// A lift does nothing if a stop has overtaken it, or if another host's stop may have. A stop
  /// that has acted ahead of its turn, and has been lifted since, does not act again.
  asi::Outcome command(const Sender& sender, bool stop);
  void hold(const Sender& sender);
  /// It also takes back a command of that host.
  void let_go(const HostId& host);
  /// Goes up with each stop, so that a lift which has had to wait can tell.
  std::uint64_t count() const { return count_; }

 private:
  bool in_force() const;
  asi::Outcome lift(const Sender& sender);
  void note(const Sender& sender);
  void forget_what_has_ended();
  void enforce(const HostId& host);

  Kind kind_;
  asi::Master& master_;
  Reporter& reporter_;
  const asi::Clock& clock_;
  std::optional<HostId> commander_;
  std::vector<HostId> holders_;
  Sender last_{{}, Arrival::at(asi::Time::min())};
  /// Stops that came up to this time have acted, and a later command has lifted them.
  asi::Time lifted_until_ = asi::Time::min();
  std::uint64_t count_ = 0;
};

}  // namespace asigw::gateway

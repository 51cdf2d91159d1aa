#pragma once

#include <array>
#include <optional>
#include <vector>

#include "gateway/lease.hpp"
#include "gateway/reporter.hpp"

namespace asigw::gateway {

/// The leases on one circuit. They are of one host, unless the outputs are shared.
class Ownership {
 public:
  Ownership(asi::Master& master, Reporter& reporter, CyclicFlags& flags, const asi::Clock& clock,
            bool shared)
      : master_(master), reporter_(reporter), flags_(flags), clock_(clock), shared_(shared) {}
  Ownership(const Ownership&) = delete;
  Ownership& operator=(const Ownership&) = delete;
  ~Ownership();

  /// In the order in which they came. The control program is never one.
  const std::vector<HostId>& owners() const { return owners_; }
  bool held_by(const HostId& host) const;
  /// An output test is never shared.
  bool open_to(const HostId& host) const {
    return owners_.empty() || held_by(host) ||
           (shared_ && owners_.front().front_end != test_front_end);
  }
  /// Whose outputs were left as they were, because it had no time limit. Several have no peer.
  const std::optional<HostId>& abandoned_by() const { return abandoned_by_; }
  /// The control program's outputs, which no host writes or clears.
  const asi::OutputMask& reserved() const { return reserved_; }
  /// No lease lapses before this.
  asi::Time next_deadline() const;

  // What the circuit offers of these is described there.
  Lease claim(const HostId& host, TimeLimit limit, std::string_view silence);
  Lease claim_for_program(const HostId& program, const asi::OutputMask& outputs, asi::Time limit);
  void reserve(const asi::OutputMask& outputs);
  void evict(std::string_view why);
  void clear_abandoned(std::string_view front_end, const std::string& why);
  void expire(asi::Time heard_until);

 private:
  friend class Lease;
  friend class Outputs;

  /// The newest write to an output, by its arrival.
  struct LastWrite {
    asi::Time time = asi::Time::min();
    std::uint16_t value = 0;
    bool whole = false;
  };
  static constexpr std::size_t first_word = asi::SlaveAddress::count;
  static constexpr std::size_t first_monitor = first_word + std::size_t{4} * 32;

  std::shared_ptr<Grant> add(const HostId& host, TimeLimit limit, std::string_view silence);
  void remove(Grant& grant);
  bool host_has_another(const Grant& grant, bool driving) const;
  void clear(asi::OutputMask outputs, asi::Time time);
  void switch_off(Grant& grant, std::string_view why, asi::Time time);
  void end(Grant& grant, std::string_view why, asi::Time time);
  void lapse(Grant& grant);
  void abandon(Grant& grant);

  asi::Master& master_;
  Reporter& reporter_;
  CyclicFlags& flags_;
  const asi::Clock& clock_;
  bool shared_;
  std::vector<std::shared_ptr<Grant>> grants_;
  std::vector<HostId> owners_;
  asi::OutputMask reserved_;
  asi::OutputMask abandoned_;
  std::optional<HostId> abandoned_by_;
  /// The nibbles, then the channels, then the monitors.
  std::array<LastWrite, first_monitor + 32> last_writes_;
};

}  // namespace asigw::gateway

#pragma once

#include <memory>
#include <optional>

#include "asi/output_mask.hpp"
#include "gateway/cyclic_flags.hpp"
#include "gateway/time_limit.hpp"

namespace asigw::gateway {

class Ownership;

/// The model's record of a lease.
struct Grant {
  Ownership* ownership = nullptr;  ///< null once it has ended
  HostId host;
  TimeLimit limit;
  std::string_view silence;  ///< why it lapses: a literal that follows the host's name
  bool program = false;

  asi::Time heard_at = asi::Time::min();
  asi::Time due{};
  asi::Time excused_until = asi::Time::min();
  asi::OutputMask cover;  ///< what it has written since it last switched off
  bool driving = false;   ///< `cover` is not empty
  bool dropping = false;  ///< its last write was too old
  bool lapsed = false;

  asi::Time deadline() const { return std::max(due, excused_until); }
};

/// One write to a circuit's outputs, made by its lease and used at once. It leaves alone what the
/// control program has claimed or, for that program, everything else.
///
/// A write that is too old, or ahead of its turn, only switches off. One that a later write has
/// overtaken undoes nothing that the later one has done.
class Outputs {
 public:
  /// One that does nothing.
  Outputs() = default;
  Outputs(const Outputs&) = delete;
  Outputs& operator=(const Outputs&) = delete;

  /// It can switch on.
  explicit operator bool() const { return whole_; }

  void set(asi::SlaveAddress address, unsigned value) const;
  /// `channel` counts from 0, over all four of the address number.
  void set_word(asi::SlaveAddress number, unsigned channel, std::uint16_t value) const;
  void set_monitor_control(asi::SlaveAddress address, unsigned bits) const;
  /// The commands that go with cyclic outputs. They are `host`'s own, also where hosts pool a
  /// lease.
  void set_flags(const HostId& host, const CyclicCommands& flags,
                 const Background& background) const;

 private:
  friend class Lease;
  Outputs(Grant& grant, Arrival arrival, bool whole, bool held_up)
      : grant_(&grant), arrival_(arrival), whole_(whole), held_up_(held_up) {}

  bool usable() const { return grant_ != nullptr && grant_->ownership != nullptr; }
  /// The bits that it may switch on, or for a word the value that it may set. Nothing if a later
  /// write has been carried out there.
  std::optional<unsigned> permit(std::size_t place, unsigned value) const;

  Grant* grant_ = nullptr;
  Arrival arrival_;
  bool whole_ = false;
  bool held_up_ = false;
};

/// A host's hold on a circuit's outputs, and the only way to write them. The model ends it when
/// its host has been silent for its time limit. Destroying it switches off.
///
/// Switching off takes only what this lease has written, if its host drives the circuit through
/// another as well. Otherwise it takes all that hosts have set, also where outputs are shared.
///
/// Each `why` is a text that follows the host's name in the log. Once it has ended, a lease does
/// nothing.
class Lease {
 public:
  enum class Turn : bool { now, later };

  Lease() = default;
  explicit Lease(std::shared_ptr<Grant> grant) : grant_(std::move(grant)) {}
  Lease(Lease&&) = default;
  Lease& operator=(Lease&& other) noexcept;
  ~Lease() { end("has gone"); }

  /// It has not ended.
  explicit operator bool() const { return grant_ && grant_->ownership != nullptr; }
  /// It has ended by its time limit.
  bool lapsed() const { return grant_ && grant_->lapsed; }
  asi::Time deadline() const { return *this ? grant_->deadline() : asi::never; }

  /// The host has sent something. If that came too late, the lease ends.
  void heard(Arrival arrival);
  /// That, and a write. A request that waits behind another is written twice: `later` as soon as
  /// it is seen, so that what it switches off does not wait, and `now` in its turn.
  Outputs write(Arrival arrival, Turn turn = Turn::now);
  /// The host has just been given the answer that it was waiting for.
  void answered(Arrival request);
  /// It lasts until then at least. Each call replaces the last.
  void excuse_until(asi::Time time);
  /// A shorter limit counts from now, and a longer one from when the host is next heard.
  void set_limit(TimeLimit limit, std::string_view silence);

  /// The host remains an owner.
  void switch_off(std::string_view why);
  void end(std::string_view why);
  /// Ends a lease that has no time limit, and leaves its outputs as they are.
  void abandon();

 private:
  std::shared_ptr<Grant> grant_;
};

}  // namespace asigw::gateway

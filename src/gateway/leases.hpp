#pragma once

#include <array>

#include "gateway/circuit.hpp"

namespace asigw::gateway {

/// The leases of one host or connection, on whichever circuits it writes, under one time limit.
/// A function that Lease has too is that of each.
class Leases {
 public:
  /// An answer that the host is waiting for. While this lives, the host's silence does not count,
  /// up to `max_owed_time`. It must not outlive its Leases.
  class Debt {
   public:
    Debt(Leases& leases, Arrival request);
    Debt(const Debt&) = delete;
    Debt& operator=(const Debt&) = delete;
    /// Unless it has been paid, the wait counts as silence after all: the host has hung up.
    ~Debt();

    void pay() const { leases_.answered(request_); }

   private:
    friend class Leases;

    Leases& leases_;
    Arrival request_;
    Debt* next_;
  };

  /// `silence` is a literal that follows the host's name in the log when a lease lapses.
  Leases(HostId host, TimeLimit limit, std::string_view silence)
      : host_(std::move(host)), limit_(limit), silence_(silence) {}
  Leases(const Leases&) = delete;
  Leases& operator=(const Leases&) = delete;

  const HostId& host() const { return host_; }
  TimeLimit limit() const { return limit_; }
  /// It holds a lease.
  bool any() const;
  /// One has ended by its time limit, and has not been claimed again.
  bool lapsed() const;
  /// The earliest.
  asi::Time deadline() const;

  /// Takes a lease unless it has one. False if another host is in the way.
  bool claim(Circuit& circuit);
  /// Claims the circuit, and writes. Does nothing if another host is in the way.
  Outputs write(Circuit& circuit, Arrival arrival, Lease::Turn turn = Lease::Turn::now);

  void heard(Arrival arrival);
  void answered(Arrival request);
  void excuse_until(asi::Time time);
  asi::Time excused_until() const { return excused_until_; }
  void set_limit(TimeLimit limit) { set_limit(limit, silence_); }
  void set_limit(TimeLimit limit, std::string_view silence);
  void switch_off(std::string_view why);
  void end(std::string_view why);
  void end(const Circuit& circuit, std::string_view why) { of(circuit).end(why); }
  void abandon();

 private:
  Lease& of(const Circuit& circuit) { return leases_.at(circuit.number() - 1); }
  void pass_on_excuses();

  HostId host_;
  TimeLimit limit_;
  std::string_view silence_;
  std::array<Lease, store::max_circuits> leases_;
  asi::Time excused_until_ = asi::Time::min();
  Debt* debts_ = nullptr;  ///< a list that needs no memory of its own
};

}  // namespace asigw::gateway

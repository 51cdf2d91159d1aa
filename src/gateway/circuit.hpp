#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "asi/master.hpp"
#include "gateway/ownership.hpp"
#include "gateway/projector.hpp"
#include "gateway/stops.hpp"

namespace asigw::gateway {

struct CircuitOptions {
  asi::MasterOptions master;
  bool shared_outputs = false;
};

/// One AS-i circuit as every front end sees it. Read it through `master()`.
///
/// A command's completion may be called before the command returns, or later from within `poll`.
/// It may start other commands, but must not poll.
class Circuit {
 public:
  using Completion = asi::Completion;
  using ProjectionEdit = std::function<void(asi::Projection&)>;

  Circuit(int number, asi::Line& line, const asi::Clock& clock, store::Store& store,
          store::EventSink& events, const CircuitOptions& options);

  /// From 1.
  int number() const { return number_; }
  const asi::Master& master() const { return master_; }
  std::string offline_reason() const { return reporter_.offline_reason(); }
  const asi::Trace& trace() const { return reporter_.trace(); }
  /// Logs something about this circuit.
  void report(store::Severity severity, std::string_view name, std::string text);

  void poll(asi::Time now);
  /// The time that its master is being polled for, if that is under way.
  std::optional<asi::Time> polling_at() const { return polling_at_; }
  /// Puts the store's projection into force.
  void apply_settings();
  /// Goes offline for good.
  void shut_down() { master_.hold_offline(asi::OfflineCause::shutdown, true); }

  // Outputs.
  const Ownership& ownership() const { return ownership_; }
  /// The lease has ended already if another host is in the way.
  /// `silence` is a literal that follows the host's name in the log when the lease lapses.
  [[nodiscard]] Lease claim(const HostId& host, TimeLimit limit,
                            std::string_view silence = "fell silent") {
    return ownership_.claim(host, limit, silence);
  }
  /// Ends the leases whose time was up at `heard_until`. What had arrived by then has been read.
  void expire(asi::Time heard_until) { ownership_.expire(heard_until); }
  /// Ends every host's leases. `why` follows each name in the log.
  void evict(std::string_view why) { ownership_.evict(why); }
  /// Clears what this front end's hosts have abandoned, and no host has written since.
  void clear_abandoned(std::string_view front_end, const std::string& why) {
    ownership_.clear_abandoned(front_end, why);
  }

  /// Takes these outputs from the hosts, and switches off both them and those that the control
  /// program had. They stay reserved, and off, when the lease ends.
  [[nodiscard]] Lease claim_for_program(const HostId& program, const asi::OutputMask& outputs,
                                        asi::Time limit) {
    return ownership_.claim_for_program(program, outputs, limit);
  }
  void return_program_outputs() { ownership_.reserve({}); }
  /// `listener` is called at the end of each poll, and must not poll.
  void on_poll(std::function<void()> listener) { poll_listener_ = std::move(listener); }

  // Commands that stop the whole circuit, or lift a stop. They need no lease, and are not stored.
  // A lift is refused when it has waited for `max_owed_time`.
  asi::Outcome set_offline(const Sender& sender, bool offline) {
    return offline_.command(sender, offline);
  }
  /// A restart of the circuit enables it again.
  asi::Outcome set_data_exchange(const Sender& sender, bool enabled) {
    return no_exchange_.command(sender, !enabled);
  }
  /// Those two and automatic addressing, which is stored, as the bits of `asi::hi`. The stops act
  /// at once. The lifts wait for the store, and a stop that comes meanwhile outranks them.
  void set_host_flags(const Sender& sender, unsigned flags, Completion done);
  /// The stops alone, for a request that is waiting for its turn.
  void stop_as_in(const Sender& sender, unsigned flags);
  /// Keeps the circuit offline while a front end waits for its host.
  void await_host(bool waiting) { master_.hold_offline(asi::OfflineCause::no_host, waiting); }

  // Diagnostics that hosts clear by reading.
  /// Failed data calls since the last read, 255 for more than 254. At 0A and 0B: power failures.
  std::uint8_t take_error_count(asi::SlaveAddress address);
  asi::SlaveList take_corrupted(asi::SlaveList part = asi::SlaveList::all());
  /// Every execution flag that has been set since the last read.
  std::uint16_t take_flags_seen();

  // Stored settings. Each completes when it is on disk and in force.
  /// These two complete only when the restart that they cause is over.
  void set_mode(asi::Mode mode, Completion done);
  void store_configuration(Completion done);
  void store_parameters(Completion done);
  /// For the LPS and the PCD: works in configuration mode only, and restarts the circuit.
  void edit_projection(ProjectionEdit edit, Completion done);
  /// For the PP, the LOS and automatic addressing: works in either mode.
  void edit_settings(ProjectionEdit edit, Completion done);

  // Commands on the line. During start-up they wait for it to end.
  void change_address(asi::SlaveAddress source, asi::SlaveAddress target, Completion done);
  void write_id1(std::uint8_t value, Completion done);
  void write_parameter(asi::SlaveAddress address, std::uint8_t value, Completion done);
  void execute_command(asi::SlaveAddress address, std::uint8_t info, Completion done);
  /// Sends those of `values` at `addresses` that differ from the parameter image. An inactive slave
  /// gets its value when it is activated.
  void write_parameters(asi::SlaveList addresses, const asi::Nibbles& values, Completion done);
  /// A string, a message or a monitor's diagnosis.
  void run_job(asi::SlaveAddress address, asi::Job job, const asi::JobCompletion& done);

 private:
  friend class CyclicFlags;

  using Task = std::function<void(Completion)>;
  struct Waiting {
    Task task;
    Completion done;
  };

  void when_settled(Task task, Completion done);
  Completion after_restart(Completion done);
  void submit(std::function<std::unique_ptr<asi::Operation>()> make, Completion done);

  int number_;
  Reporter reporter_;
  Projector projector_;
  asi::Master master_;
  Stop offline_;
  Stop no_exchange_;
  CyclicFlags cyclic_flags_{*this};
  Ownership ownership_;
  std::function<void()> poll_listener_;
  asi::PerSlave<std::uint64_t> errors_read_;
  std::uint16_t flags_seen_ = 0;
  std::optional<asi::Time> polling_at_;
  std::deque<Waiting> waiting_;
};

}  // namespace asigw::gateway

#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "asi/master.hpp"
#include "gateway/ownership.hpp"
#include "gateway/reporter.hpp"
#include "store/store.hpp"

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

  Circuit(int number, asi::Line& line, store::Store& store, store::EventSink& events,
          const CircuitOptions& options);

  /// From 1.
  int number() const { return number_; }
  const asi::Master& master() const { return master_; }
  std::string offline_reason() const { return reporter_.offline_reason(); }
  const asi::Trace& trace() const { return reporter_.trace(); }
  /// Logs something about this circuit.
  void report(store::Severity severity, std::string_view name, std::string text);

  void poll(asi::Time now);
  /// Puts the store's projection into force.
  void apply_settings();
  /// Goes offline for good.
  void shut_down() { master_.hold_offline(asi::OfflineCause::shutdown, true); }

  // Outputs.
  const Ownership& ownership() const { return ownership_; }
  /// Makes `host` an owner, unless another host is in the way. Do this before writing outputs.
  bool claim(const HostId& host);
  /// If `host` is an owner: ends that, clears the outputs and logs `why`.
  void release(const HostId& host, std::string_view why);
  /// If `host` is an owner: clears the outputs and logs `why`. It stays an owner.
  void switch_off(const HostId& host, std::string_view why);
  /// If `host` is an owner: ends that, and leaves the outputs as they are.
  void abandon(const HostId& host);
  /// Clears the outputs if nobody has claimed them since they were abandoned.
  void clear_abandoned(const std::string& why);
  /// These two leave alone what the control program has claimed.
  void set_output(asi::SlaveAddress address, std::uint8_t value) {
    set_bits(address, ~program_outputs_.bits[address], value);
  }
  /// `channel` counts from 0, over all four of the address number.
  void set_word_output(asi::SlaveAddress number, unsigned channel, std::uint16_t value) {
    if (!program_outputs_.has_channel(number, channel)) {
      master_.set_word_output(number, channel, value);
    }
  }
  void set_monitor_control(asi::SlaveAddress address, std::uint8_t bits) {
    master_.set_monitor_control(address, bits);
  }

  // The control program's outputs, which no host writes or clears.
  const asi::OutputMask& program_outputs() const { return program_outputs_; }
  /// Switches off both those that it had and those that it gets.
  void claim_for_program(const asi::OutputMask& outputs);
  /// Takes the claimed ones of these values.
  void set_program_outputs(const asi::Nibbles& bits, const asi::WordTable& words);
  void clear_program_outputs() { master_.clear_outputs(~program_outputs_); }
  /// `listener` is called at the end of each poll, and must not poll.
  void on_poll(std::function<void()> listener) { poll_listener_ = std::move(listener); }

  // Host flags that are not stored.
  void set_offline(bool offline) { master_.hold_offline(asi::OfflineCause::host_request, offline); }
  /// A restart of the circuit enables it again, unless it is `held` off.
  void set_data_exchange(bool enabled, bool held = false);
  /// Those two and automatic addressing, which is stored, as the bits of `asi::hi`.
  void set_host_flags(unsigned flags, Completion done);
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
  using CheckedEdit = std::function<asi::Outcome(asi::Projection&)>;
  using Task = std::function<void(Completion)>;
  struct Waiting {
    Task task;
    Completion done;
  };

  void set_bits(asi::SlaveAddress address, unsigned mask, unsigned value) {
    const unsigned others = master_.image().outputs[address] & ~mask;
    master_.set_output(address, static_cast<std::uint8_t>(others | (value & mask)));
  }
  void update(CheckedEdit edit, Completion done);
  void when_settled(Task task, Completion done);
  Completion after_restart(Completion done);
  void submit(std::function<std::unique_ptr<asi::Operation>()> make, Completion done);
  const asi::Projection& stored() const { return store_.settings().circuits.at(number_ - 1); }

  int number_;
  store::Store& store_;
  Reporter reporter_;
  asi::Master master_;
  Ownership ownership_;
  asi::OutputMask program_outputs_;
  std::function<void()> poll_listener_;
  std::string_view abandoned_on_;  ///< the front end, while its host's outputs have no owner
  asi::PerSlave<std::uint64_t> errors_read_;
  std::uint16_t flags_seen_ = 0;
  std::deque<Waiting> waiting_;
};

}  // namespace asigw::gateway

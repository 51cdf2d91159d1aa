#pragma once

#include <bitset>
#include <memory>
#include <string>

#include "asi/data_exchange.hpp"
#include "asi/duplicate_watch.hpp"
#include "asi/flags.hpp"
#include "asi/inclusion.hpp"
#include "asi/management.hpp"
#include "asi/observer.hpp"
#include "asi/projection.hpp"

namespace asigw::asi {

struct MasterOptions {
  /// Go from configuration to protected mode without passing through the offline phase.
  bool bumpless_mode_change = false;
  /// A circuit with few slaves is slowed towards this by pauses. That spares the host, and
  /// some safe-output modules need it.
  Time min_cycle_time{3'000};
  TransferOptions transfers;
  /// After a start or a power failure, a slave of the LOS is awaited for this long.
  Time start_up_time = std::chrono::seconds(1);
  /// For slaves in synchronous I/O mode: a write goes out whole in one cycle, up to a cycle later.
  bool synchronous_outputs = false;
};

/// The execution control of one circuit: its phases, and who may exchange data.
class Master final : private OperationHost {
 public:
  Master(Line& line, Observer& observer, const Projection& projection, MasterOptions options = {});
  Master(const Master&) = delete;
  Master& operator=(const Master&) = delete;
  virtual ~Master() = default;

  /// Takes the line's results and gives it new work. Call it when the line interrupts, before
  /// serving a host, and at least every `poll_interval`.
  void poll(Time now);

  const Image& image() const override { return image_; }
  const WordImage& words() const { return transfers_.words(); }
  const Projection& projection() const override { return projection_; }
  const Counters& counters() const { return counters_; }
  const Verdict& verdict() const { return verdict_; }
  const LineFaults& line_faults() const { return faults_; }
  Phase phase() const { return phase_; }
  /// The cause of the present or the last offline phase.
  OfflineCause offline_cause() const { return offline_cause_; }
  /// Why the line is unusable, or empty.
  const std::string& line_failure() const { return line_failure_; }
  /// The LOS addresses whose errors took the circuit offline.
  SlaveList offline_culprits() const { return culprits_; }
  /// The slaves of the LOS that hold up the start because they may only be slow.
  SlaveList awaited() const { return phase_ == Phase::detection ? awaited_ : SlaveList{}; }
  /// False while it is on its way to normal operation and may yet get there by itself.
  bool settled() const;
  /// Offline, and every slave has acknowledged being off, or the line cannot send anything.
  bool silent() const { return phase_ == Phase::offline && line_stopped_ && now_ >= spared_until_; }
  /// Slaves that have been sent outputs since they last acknowledged being off.
  SlaveList driving() const { return keeper_.driving(); }
  Time cycle_time() const { return phase_ == Phase::normal ? cycle_time_ : Time{}; }

  std::uint16_t execution_flags() const;
  std::uint8_t host_flags() const;
  /// The addresses with a configuration error, without address 0.
  SlaveList delta() const { return verdict_.errors & SlaveList::operating(); }
  /// The LCS: the delta lists since it was last cleared. Address 0 stands for a power failure.
  SlaveList corrupted() const { return corrupted_; }
  /// An error that is still present enters it again at once.
  void clear_corrupted(SlaveList part = SlaveList::all());

  void set_output(SlaveAddress address, std::uint8_t value);
  /// `channel` counts from 0, over all four of the address number.
  void set_word_output(SlaveAddress number, unsigned channel, std::uint16_t value) {
    transfers_.set_output(number, channel, value);
  }
  void set_monitor_control(SlaveAddress address, std::uint8_t bits) {
    transfers_.set_monitor_control(address, bits);
  }
  /// Of every kind, except those in `keep`.
  void clear_outputs(const OutputMask& keep = {});
  /// Sets the parameter that an inactive slave will get when it is activated.
  void note_parameter(SlaveAddress address, std::uint8_t value) override;
  /// The offline phase enables it again, unless it is `held` off.
  void set_data_exchange(bool enabled, bool held = false) { exchange_.set_enabled(enabled, held); }
  SlaveList controlled_monitors() const override { return transfers_.controlled_monitors(); }
  /// Raises or lifts one of the lasting causes.
  void hold_offline(OfflineCause cause, bool hold);
  /// Passes through the offline phase.
  void restart() { go_offline(OfflineCause::restart); }
  /// Restarts if the LPS or the PCD differ, and on a change to protected mode that is not bumpless.
  void set_projection(const Projection& projection);

  /// Fails at once outside normal operation.
  void submit(std::unique_ptr<Operation> operation, Completion done);
  /// Runs in the slave's own slots, so it holds up nothing else. It starts at the next poll.
  void submit(SlaveAddress address, Job job, JobCompletion done) {
    transfers_.submit(address, std::move(job), std::move(done));
  }

 private:
  Request off_call_for(SlaveAddress address) const override {
    return transfers_.off_call_for(address, image_.profiles[address]);
  }
  OffKeeper& off_keeper() override { return keeper_; }
  Time now() const override { return now_; }
  void spare(SlaveAddress address, Time until) override;
  void load_permanent_parameters();
  void take_status(const LineStatus& status);
  void take_result(const Result& result);
  void take_data_result(const Result& result);
  void take_finding(const Finding& finding);
  void take_admitted(SlaveAddress address);
  void watch_for_duplicates(const Result& result);

  void go_offline(OfflineCause cause);
  void run_offline(Time now);
  SlaveList to_reset_offline() const;
  void run_detection(Time now);
  bool look_again(Time now);
  void run_activation();
  void seek_moved_slave();
  void run_normal_operation();
  void queue_inclusion_calls(int window, bool scan);
  void set_send_pause(Time pause);

  bool may_activate(SlaveAddress address, const Profile& profile) const;
  void activate(SlaveAddress address, const Identity& identity);
  void show_first_inputs(SlaveAddress address);
  void enter(SlaveAddress address, const Identity& identity);
  void deactivate(SlaveAddress address);
  void withdraw(SlaveAddress address) override;
  void give_up(SlaveAddress address);
  void judge();
  void report_conditions();
  /// Without a projection every slave is an error, which tells nobody anything.
  bool has_projection() const {
    return projection_.is_protected() || !projection_.projected.empty();
  }
  void enforce_verdict();
  void tend_slave_at_zero();
  void try_auto_address();

  Line& line_;
  Observer& observer_;
  MasterOptions options_;
  Projection projection_;
  Image image_;
  Counters counters_;
  Transfers transfers_{image_, projection_, options_.transfers};
  OffKeeper keeper_{line_, observer_};
  DataExchange exchange_{line_, image_, transfers_, keeper_, options_.synchronous_outputs};
  Inclusion inclusion_{image_, keeper_};
  Management management_{line_, *this, inclusion_};

  DuplicateWatch duplicates_;

  Time now_{};
  Phase phase_ = Phase::offline;
  std::bitset<16> holds_;
  OfflineCause offline_cause_ = OfflineCause::restart;
  SlaveList culprits_;
  std::string line_failure_;
  std::string_view line_warning_;
  bool line_stopped_ = false;
  bool results_lost_ = false;  ///< around those that the present poll takes
  LineFaults faults_;
  std::optional<std::uint32_t> line_cycles_;
  Time cycle_time_{};
  Time send_pause_{};

  /// The detection phase starts with a broadcast reset, and then waits until this time.
  std::optional<Time> slaves_ready_at_;
  bool reset_sent_ = false;
  int detection_passes_ = 0;
  bool looked_again_ = false;  ///< for projected slaves that were not found
  bool has_detected_ = false;  ///< since the master was made
  /// Since when the circuit has had its supply, as far as we know.
  std::optional<Time> powered_at_;
  SlaveList awaited_;
  SlaveList activating_;  ///< the joining slaves that the activation phase waits for

  SlaveAddress spared_;
  Time spared_until_{};
  std::unique_ptr<Operation> sequel_;
  bool zero_checked_ = false;  ///< the memory of the slave that is at address 0

  Verdict verdict_;
  Verdict reported_;
  SlaveList corrupted_;
};

}  // namespace asigw::asi

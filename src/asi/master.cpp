// The master's phases. What it does about single slaves is in master_slaves.cpp.
#include "asi/master.hpp"

#include <algorithm>
#include <utility>

namespace asigw::asi {
namespace {

/// Slaves need about 3 ms after a reset.
constexpr Time reset_recovery = std::chrono::milliseconds(5);

constexpr std::size_t bit(OfflineCause cause) { return static_cast<std::size_t>(cause); }

}  // namespace

Master::Master(Line& line, Observer& observer, const Projection& projection, MasterOptions options)
    : line_(line), observer_(observer), options_(options), projection_(projection) {
  load_permanent_parameters();
  transfers_.preset_substitutes();
  judge();
}

void Master::poll(Time now) {
  now_ = now;
  take_status(line_.poll(now));
  if (faults_.power_failure || !line_failure_.empty()) {
    powered_at_.reset();
  } else if (!powered_at_) {
    powered_at_ = now;
  }
  while (const auto result = line_.next_result()) {
    keeper_.on_result(*result);
    if (phase_ != Phase::offline) {
      take_result(*result);
    }
  }
  if (results_lost_) {
    keeper_.doubt_results();
  }

  if (phase_ == Phase::offline) {
    run_offline(now);
  }
  if (phase_ == Phase::detection) {
    run_detection(now);
  }
  if (phase_ == Phase::activation) {
    run_activation();
  }
  if (phase_ == Phase::normal) {
    run_normal_operation();
  }
  exchange_.refresh(transfers_.advance());
}

void Master::take_status(const LineStatus& status) {
  line_stopped_ = status.stopped;
  cycle_time_ = status.cycle_time;
  results_lost_ = status.results_lost;
  const auto earlier = std::exchange(line_cycles_, status.cycles);
  if (line_failure_ != status.failure) {
    line_failure_ = status.failure;
    hold_offline(OfflineCause::line_failure, !line_failure_.empty());
  }
  if (std::exchange(line_warning_, status.warning) != status.warning && !status.warning.empty()) {
    observer_.line_warned(status.warning);
  }
  if (faults_ != status.faults) {
    const LineFaults before = std::exchange(faults_, status.faults);
    observer_.line_faults_changed(before, faults_);
    counters_.earth_faults += faults_.earth_fault && !before.earth_fault ? 1 : 0;
    counters_.overvoltages += faults_.overvoltage && !before.overvoltage ? 1 : 0;
    counters_.noise_bursts += faults_.noise && !before.noise ? 1 : 0;
    if (faults_.power_failure && !before.power_failure) {
      ++counters_.power_failures;
      corrupted_.set(address_zero);
      holds_.reset(bit(OfflineCause::configuration_error));
    }
    hold_offline(OfflineCause::power_failure, faults_.power_failure);
  }
  // A line that has stopped may have been reset, and its count with it.
  if (phase_ == Phase::normal && earlier && !status.stopped) {
    counters_.cycles += status.cycles - *earlier;
  }
  if (phase_ != Phase::offline && (status.watchdog_expired || status.stopped)) {
    go_offline(status.watchdog_expired ? OfflineCause::line_watchdog : OfflineCause::line_reset);
  } else if (status.results_lost && phase_ == Phase::normal) {
    observer_.results_lost();
  }
}

void Master::hold_offline(OfflineCause cause, bool hold) {
  const bool held = holds_.test(bit(cause));
  holds_.set(bit(cause), hold);
  if (hold && (!held || cause == OfflineCause::line_failure)) {
    go_offline(cause);
  }
}

void Master::go_offline(OfflineCause cause) {
  const bool was_online = std::exchange(phase_, Phase::offline) != Phase::offline;
  if (was_online) {
    line_.stop();
    line_stopped_ = false;
    keeper_.doubt_results();
    exchange_.clear();
    inclusion_.clear();
    transfers_.clear_outputs();
    image_ = {};
    reported_ = {};
    duplicates_ = {};
    zero_checked_ = false;
  }
  load_permanent_parameters();
  transfers_.preset_substitutes();
  judge();
  if (was_online || holds_.test(bit(cause))) {
    offline_cause_ = cause;
    observer_.went_offline(cause);
  }
  if (auto sequel = management_.abort()) {
    sequel_ = std::move(sequel);
  }
}

void Master::spare(SlaveAddress address, Time until) {
  // The off call of an earlier slave at that address may be a reset.
  exchange_.disarm(address);
  spared_ = address;
  spared_until_ = until;
}

SlaveList Master::to_reset_offline() const {
  if (holds_.none() || !line_failure_.empty()) {
    return {};
  }
  if (holds_.test(bit(OfflineCause::shutdown))) {
    return keeper_.driving();
  }
  // Vacant addresses never acknowledge, and must not keep an offline line talking for ever.
  const SlaveList inhabited =
      has_detected_ || projection_.is_protected() ? projection_.projected : SlaveList::operating();
  return keeper_.driving() | (keeper_.unconfirmed() & inhabited);
}

void Master::run_offline(Time now) {
  const bool sparing = now < spared_until_;
  keeper_.reset_slaves(to_reset_offline() - (sparing ? SlaveList{spared_} : SlaveList{}),
                       line_stopped_, now);
  line_stopped_ = line_stopped_ && !keeper_.resetting();
  if (holds_.any()) {
    offline_cause_ = static_cast<OfflineCause>(std::countr_zero(holds_.to_ulong()));
    return;
  }
  if (!line_stopped_ || sparing) {
    return;
  }
  keeper_.forget_schedule();
  line_.start();
  line_stopped_ = false;
  send_pause_ = {};
  // Slaves may be driving outputs that an earlier master gave them.
  line_.enqueue(
      {Slot::management, SlaveAddress(call::broadcast_reset.number), call::broadcast_reset});
  reset_sent_ = false;
  slaves_ready_at_.reset();
  detection_passes_ = 0;
  looked_again_ = false;
  culprits_ = awaited_ = {};
  phase_ = Phase::detection;
}

void Master::run_detection(Time now) {
  if (reset_sent_ && !slaves_ready_at_) {
    slaves_ready_at_ = now + reset_recovery;
  }
  if (!slaves_ready_at_ || now < *slaves_ready_at_) {
    return;
  }
  if (inclusion_.under_way().empty()) {
    has_detected_ = has_detected_ || detection_passes_ > 0;
    if (!(image_.detected | image_.collisions).empty()) {
      set_send_pause({});
      if (look_again(now)) {
        return;
      }
      phase_ = Phase::activation;
      for (const SlaveAddress address : image_.detected) {
        if (may_activate(address, image_.profiles[address])) {
          activate(address, {image_.profiles[address], image_.legacy.has(address)});
        }
      }
      activating_ = image_.joining;
      return;
    }
    if (detection_passes_ == 1) {
      observer_.found_no_slave();
      set_send_pause(max_send_pause);
    }
    detection_passes_ = std::min(detection_passes_ + 1, 2);
    inclusion_.examine(SlaveList::possible());
  }
  queue_inclusion_calls(Line::queue_depth, false);
}

bool Master::look_again(Time now) {
  const SlaveList offline_on_error =
      projection_.is_protected() ? projection_.offline_on_error : SlaveList{};
  const SlaveList late = verdict_.missing & offline_on_error;
  const bool wrong = !((verdict_.mismatches - late) & offline_on_error).empty();
  if (!late.empty() && !wrong && now - powered_at_.value_or(now) < options_.start_up_time) {
    if (std::exchange(awaited_, late).empty()) {
      observer_.awaiting(late);
    }
    inclusion_.examine(SlaveList::possible() - image_.detected);
  } else if (!verdict_.missing.empty() && !std::exchange(looked_again_, true)) {
    // A 2.0 slave does not know the broadcast, and may just have been reset by its own watchdog.
    inclusion_.examine(verdict_.missing);
  } else {
    return false;
  }
  slaves_ready_at_ = now + reset_recovery;
  return true;
}

void Master::run_activation() {
  activating_ = activating_ & image_.joining;
  if (!activating_.empty()) {
    queue_inclusion_calls(1, true);
    return;
  }
  phase_ = Phase::normal;
  // An error at an address in the LOS ends this before any output has gone out.
  judge();
  if (phase_ == Phase::normal) {
    for (const SlaveAddress address : image_.active) {
      show_first_inputs(address);
      exchange_.release(address);
    }
    observer_.entered_normal_operation();
    seek_moved_slave();
  }
}

void Master::seek_moved_slave() {
  if (!sequel_) {
    return;
  }
  management_.submit(std::move(sequel_), [this](const Outcome& outcome) {
    // Otherwise it has been interrupted in its turn, and has a sequel of its own.
    if (phase_ == Phase::normal) {
      observer_.moved_slave_sought(outcome);
    }
  });
}

void Master::run_normal_operation() {
  management_.advance();
  if (phase_ != Phase::normal) {
    return;
  }
  queue_inclusion_calls(1, true);
  set_send_pause(options_.min_cycle_time / (exchange_.calls_per_cycle() + 1) - transaction_time);
}

void Master::queue_inclusion_calls(int window, bool scan) {
  // During start-up the queue is refilled by halves, and only the last call of a batch wakes us.
  if (inclusion_.calls_in_flight() > window / 2) {
    return;
  }
  std::optional<QueuedCall> call = inclusion_.next_call(scan);
  while (call) {
    const int queued = inclusion_.calls_in_flight();
    const auto following = queued < window ? inclusion_.next_call(scan) : std::nullopt;
    call->notify = !following || queued == window / 2;
    line_.enqueue(*call);
    call = following;
  }
}

void Master::set_send_pause(Time pause) {
  pause = std::clamp(pause, Time{}, max_send_pause);
  if (std::exchange(send_pause_, pause) != pause) {
    line_.set_send_pause(pause);
  }
}

bool Master::settled() const {
  switch (phase_) {
    case Phase::offline: return holds_.any();
    case Phase::detection: return detection_passes_ > 1 && image_.detected.empty();
    case Phase::activation: return false;
    case Phase::normal: break;
  }
  return true;
}

std::uint16_t Master::execution_flags() const {
  return asi::execution_flags(phase_, projection_, verdict_, image_.peripheral_faults, faults_);
}

std::uint8_t Master::host_flags() const {
  return static_cast<std::uint8_t>(
      (exchange_.enabled() ? hi::data_exchange_active : 0) |
      (holds_.test(bit(OfflineCause::host_request)) ? hi::offline : 0) |
      (projection_.auto_address ? hi::auto_address_enable : 0));
}

void Master::set_projection(const Projection& projection) {
  const Projection before = std::exchange(projection_, projection);
  if (!projection_.is_protected() || projection_.offline_on_error.empty()) {
    holds_.reset(bit(OfflineCause::configuration_error));
  }
  const bool other_slaves =
      before.projected != projection_.projected || before.profiles != projection_.profiles;
  if (other_slaves) {
    // Errors against another projection mean nothing any more.
    corrupted_ -= SlaveList::operating();
  }
  const bool protecting = projection_.is_protected() && !before.is_protected();
  const bool bumpless = options_.bumpless_mode_change && phase_ == Phase::normal;
  if (other_slaves || (protecting && !bumpless)) {
    restart();
  } else {
    judge();
  }
}

void Master::submit(std::unique_ptr<Operation> operation, Completion done) {
  if (phase_ == Phase::normal) {
    management_.submit(std::move(operation), std::move(done));
  } else {
    done(phase_ == Phase::detection ? Outcome{Code::slave_not_detected}
                                    : Outcome::refusal("the circuit is offline"));
  }
}

}  // namespace asigw::asi

#include "hal/line_driver.hpp"

#include <algorithm>

#include "hal/core_identity.hpp"

namespace asigw::hal {
namespace {

using namespace std::chrono_literals;
using reg::Word;

static_assert(asi::Line::queue_depth == reg::queue_size);

constexpr asi::Time attach_interval = 1s;
/// Several times the longest cycle, and the longest run of off calls.
constexpr asi::Time stall_limit = 100ms;
constexpr const char* stall_message =
    "the line core has stopped counting cycles: check its clock and reset. Until it runs again, "
    "only the slaves' own watchdogs can clear their outputs";
constexpr const char* fixed_time_out_message =
    "the line core has register map version 1.0, whose response time-out is fixed at 60 us: the "
    "configured one has no effect until the FPGA is updated";

constexpr Word all_faults = reg::fault_power | reg::fault_earth | reg::fault_overvoltage |
                            reg::fault_noise | reg::fault_supply;
/// The other faults can chatter, and are soon enough found by polling.
constexpr Word waking_events =
    reg::event_notify | reg::event_stopped | reg::event_watchdog | reg::fault_power;

Word flag(bool set, Word bit) { return set ? bit : 0; }

bool is_active(Word status) { return (status & (reg::status_running | reg::status_sweeping)) != 0; }

Word entry_call(asi::Request request) { return flag(request.control, 0x20) | request.info; }

asi::LineFaults decode_faults(Word bits) {
  return {.power_failure = (bits & reg::fault_power) != 0,
          .earth_fault = (bits & reg::fault_earth) != 0,
          .overvoltage = (bits & reg::fault_overvoltage) != 0,
          .noise = (bits & reg::fault_noise) != 0,
          .redundant_supply_lost = (bits & reg::fault_supply) != 0};
}

asi::Result decode_result(Word word) {
  const auto request = asi::Request::from_payload(word & reg::call_payload_mask);
  return {.slot = static_cast<asi::Slot>(word >> reg::result_slot_shift & 3U),
          .address = asi::SlaveAddress(request.number + flag((word & reg::call_side_b) != 0, 32)),
          .request = request,
          .reception = static_cast<asi::Reception>(word >> reg::result_reception_shift & 3U),
          .reply = static_cast<std::uint8_t>(word >> reg::result_reply_shift & 0xFU),
          .collision = (word & reg::result_collision) != 0,
          .repeat = (word & reg::result_repeat) != 0};
}

}  // namespace

LineDriver::LineDriver(RegisterWindow& window, unsigned channel, asi::Time watchdog,
                       std::optional<asi::Time> time_out)
    : window_(window), channel_(channel), watchdog_(watchdog), time_out_(time_out) {}

std::string LineDriver::attach() {
  if (std::string error = window_.attach(); !error.empty()) {
    return error;
  }
  if (std::string error = check_identity(window_); !error.empty()) {
    return error;
  }
  if (const Word lines = window_.read(reg::lines); channel_ >= lines) {
    return "the line core has no channel " + std::to_string(channel_) + ": it has " +
           std::to_string(lines) + ", counted from 0";
  }
  attached_ = true;
  ring_valid_ = false;
  // The core may still be running the table of a daemon that was killed.
  stop();
  // A line that stalled has been told to stop before. If it still has not, it is no better.
  if (has_stalled_ && is_active(read(reg::status))) {
    attached_ = false;
    return stall_message;
  }
  has_stalled_ = false;
  without_progress_ = {};
  write(reg::irq_mask, waking_events);
  return {};
}

asi::LineStatus LineDriver::poll(asi::Time now) {
  // The FPGA may have been loaded with something else, which must not be written to.
  if (attached_ && window_.read(reg::id) != reg::id_value) {
    attached_ = false;
    next_attach_ = now;
  }
  if (!attached_ && now >= next_attach_) {
    next_attach_ = now + attach_interval;
    failure_ = attach();
  }
  if (!attached_) {
    return {.failure = failure_};
  }

  write(reg::command, reg::command_feed);
  // If the state shows a stop, the count before it may be void, and the events after it tell why.
  const Word cycles = read(reg::cycles);
  const Word state = read(reg::status);
  // Events are cleared before the head is read, so that a later result raises a new interrupt.
  const Word events = read(reg::events);
  if (events != 0) {
    write(reg::events, events);
  }
  head_ = static_cast<std::uint16_t>(read(reg::ring_head));
  // A reset of the core clears its mask and puts its head anywhere. What the ring holds then is no
  // result.
  const bool overrun = static_cast<std::uint16_t>(head_ - tail_) > reg::ring_size;
  const bool ring_broken = started_ && overrun;
  ring_valid_ = ring_valid_ && !overrun && (is_active(state) || read(reg::irq_mask) != 0);
  if (!ring_valid_ || (is_active(state) && !is_active(read(reg::status)))) {
    head_ = tail_;
  }
  const asi::LineStatus status{.warning = warning_,
                               .stopped = !is_active(state) || ring_broken,
                               .watchdog_expired = (events & reg::event_watchdog) != 0,
                               .results_lost = (events & reg::event_overflow) != 0,
                               .faults = decode_faults((state | events) & all_faults),
                               .cycles = cycles,
                               .cycle_time = asi::Time(read(reg::cycle_time_us))};

  if (stalled(status, now)) {
    stop();
    write(reg::irq_mask, 0);
    attached_ = false;
    has_stalled_ = true;
    failure_ = stall_message;
    next_attach_ = now + attach_interval;
    return {.failure = failure_};
  }
  return status;
}

bool LineDriver::stalled(const asi::LineStatus& status, asi::Time now) {
  // A long gap between two polls is the host's doing, and counts for no more than a normal one.
  const asi::Time elapsed = std::min(now - last_poll_, 2 * asi::poll_interval);
  // Resting is not progress, or a line that ignores its start would be restarted for ever.
  const bool at_rest = status.stopped && !started_;
  if (status.cycles != cycles_) {
    without_progress_ = {};
  } else if (!at_rest) {
    without_progress_ += elapsed;
  }
  last_poll_ = now;
  cycles_ = status.cycles;
  return without_progress_ > stall_limit;
}

std::optional<asi::Result> LineDriver::next_result() {
  if (!attached_ || tail_ == head_) {
    return std::nullopt;
  }
  const Word word = read(reg::ring + 4 * (tail_ % reg::ring_size));
  if (++tail_ == head_) {
    write(reg::ring_tail, tail_);
  }
  return decode_result(word);
}

void LineDriver::start() {
  for (Word n = 0; n < reg::table_size; ++n) {
    write(reg::table + 4 * n, 0);
  }
  head_ = tail_ = static_cast<std::uint16_t>(read(reg::ring_head));
  write(reg::ring_tail, tail_);
  write(reg::send_pause_us, 0);
  // A reset of the core clears the mask.
  write(reg::irq_mask, waking_events);
  write(reg::watchdog_ms, static_cast<Word>(watchdog_ / 1ms));
  write_time_out();
  write(reg::command, reg::command_start);
  started_ = ring_valid_ = true;
}

void LineDriver::write_time_out() {
  if (!attached_) {
    return;
  }
  // The FPGA may have been loaded with another release since the last start.
  const bool has_register = (window_.read(reg::version) & 0xFFFF) >= 1;
  warning_ = time_out_ && !has_register ? fixed_time_out_message : "";
  if (!has_register) {
    return;
  }
  // 0 brings back the core's own value, where an earlier daemon has left another.
  Word value = 0;
  if (time_out_) {
    value = static_cast<Word>(
        std::clamp(*time_out_, asi::Time(reg::time_out_min_us), asi::Time(reg::time_out_max_us))
            .count());
  }
  write(reg::time_out_us, value);
}

void LineDriver::stop() {
  write(reg::command, reg::command_stop);
  started_ = false;
}

void LineDriver::set_entry(asi::SlaveAddress address, const asi::TableEntry& entry) {
  write(reg::table + 4 * address.index(),
        entry_call(entry.call) | entry_call(entry.off_call) << reg::entry_off_shift |
            flag(entry.enabled, reg::entry_enabled) | flag(entry.armed, reg::entry_armed) |
            flag(entry.notify, reg::entry_notify));
}

void LineDriver::enqueue(const asi::QueuedCall& call) {
  write(reg::queue, call.request.payload() | flag(call.address.is_b(), reg::call_side_b) |
                        flag(call.slot == asi::Slot::management, reg::queue_management) |
                        flag(call.notify, reg::queue_notify));
}

void LineDriver::set_send_pause(asi::Time pause) {
  write(reg::send_pause_us,
        static_cast<Word>(std::clamp(pause, asi::Time{}, asi::max_send_pause).count()));
}

Word LineDriver::read(Word offset) {
  return attached_ ? window_.read(reg::line_base(channel_) + offset) : 0;
}

void LineDriver::write(Word offset, Word value) {
  if (attached_) {
    window_.write(reg::line_base(channel_) + offset, value);
  }
}

}  // namespace asigw::hal

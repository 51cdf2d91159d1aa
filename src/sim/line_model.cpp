#include "sim/line_model.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace asigw::sim {
namespace {

namespace reg = hal::reg;
using reg::Word;

// From the start of a slot.
constexpr asi::Time request_end{84};
constexpr asi::Time response_end{144};

/// From the end of a request to the start of its response, on a cable without delay.
constexpr asi::Time master_pause{16};
/// From the start of a response to the earliest next request: seven bits and the slave pause.
constexpr asi::Time response_and_pause{42 + 9};
/// After the time-out, until the core knows that no response has begun.
constexpr asi::Time silence_certain{5};

constexpr unsigned management_step = 32;
constexpr unsigned inclusion_step = 33;

Word fault_bits(const asi::LineFaults& faults) {
  return (faults.power_failure ? reg::fault_power : 0) |
         (faults.earth_fault ? reg::fault_earth : 0) |
         (faults.overvoltage ? reg::fault_overvoltage : 0) | (faults.noise ? reg::fault_noise : 0) |
         (faults.redundant_supply_lost ? reg::fault_supply : 0);
}

bool from_table(asi::Slot slot) { return slot == asi::Slot::data || slot == asi::Slot::off; }

}  // namespace

void LineModel::advance(asi::Time now) {
  const Word faults = fault_bits(cable_.faults());
  events_ |= faults & ~faults_;
  faults_ = faults;
  now_ = now;
  if (state_ != State::stopped && (on_wire_ ? result_due_ : next_slot_) <= now) {
    run_until(now);
  }
}

void LineModel::run_until(asi::Time now) {
  while (state_ != State::stopped) {
    if (on_wire_ && result_due_ <= now) {
      if (echo_) {
        record(*on_wire_, *echo_);
        on_wire_.reset();
        echo_.reset();
      } else {
        echo_ = transmit(*on_wire_);
      }
    } else if (!on_wire_ && next_slot_ <= now) {
      begin_slot();
    } else {
      break;
    }
  }
}

void LineModel::begin_slot() {
  slot_start_ = next_slot_;
  if (state_ == State::running &&
      slot_start_ - fed_at_ >= std::chrono::milliseconds(watchdog_ms_)) {
    events_ |= reg::event_watchdog;
    begin_sweep();
  }

  if (to_repeat_) {
    on_wire_ = std::exchange(to_repeat_, std::nullopt);
  } else if (state_ == State::sweeping) {
    on_wire_ = next_off_call();
    if (!on_wire_) {
      state_ = State::stopped;
      events_ |= reg::event_stopped;
      return;
    }
  } else {
    on_wire_ = next_in_cycle(position_);
    if (!on_wire_ && position_.spoke) {
      ++cycles_;
      cycle_time_us_ =
          std::min<Word>(static_cast<Word>((slot_start_ - cycle_start_).count()), 0xFFFF);
      cycle_start_ = slot_start_;
      position_ = {.b_turn = !position_.b_turn, .queue_taken = position_.queue_taken};
      return;
    }
    // A cycle with nothing to send lasts one silent slot.
    position_.spoke = true;
  }
  slot_time_out_ = asi::Time(time_out_us_);
  result_due_ = slot_start_ + response_end;
  transaction_end_ = slot_start_ + asi::transaction_time;
  next_slot_ = slot_start_ + slot_time();
}

std::optional<LineModel::Transaction> LineModel::next_in_cycle(Position& position) const {
  while (position.step < management_step) {
    const unsigned a = position.step++;
    const bool has_a = (table_[a] & reg::entry_enabled) != 0;
    const bool has_b = (table_[a + 32] & reg::entry_enabled) != 0;
    if (has_a || has_b) {
      return table_call(has_b && (position.b_turn || !has_a) ? a + 32 : a, asi::Slot::data);
    }
  }
  while (position.step <= inclusion_step) {
    const bool management = position.step++ == management_step;
    const Word call = queue_[position.queue_taken % reg::queue_size];
    if (position.queue_taken != queue_added_ &&
        ((call & reg::queue_management) != 0) == management) {
      ++position.queue_taken;
      return Transaction{.call = call & (reg::call_payload_mask | reg::call_side_b),
                         .slot = management ? asi::Slot::management : asi::Slot::inclusion,
                         .notify = (call & reg::queue_notify) != 0};
    }
  }
  return std::nullopt;
}

std::optional<LineModel::Transaction> LineModel::next_off_call() {
  while (sweep_index_ < reg::table_size) {
    const unsigned index = sweep_index_++;
    if (index % 32 != 0 && (table_[index] & reg::entry_armed) != 0) {
      return table_call(index, asi::Slot::off);
    }
  }
  return std::nullopt;
}

LineModel::Transaction LineModel::table_call(unsigned index, asi::Slot slot) const {
  const Word entry = table_[index];
  const Word bits = (slot == asi::Slot::off ? entry >> reg::entry_off_shift : entry);
  const asi::Request request{(bits & 0x20) != 0, static_cast<std::uint8_t>(index % 32),
                             static_cast<std::uint8_t>(bits & 0x1F)};
  return {.call = request.payload() | (index >= 32 ? reg::call_side_b : 0),
          .slot = slot,
          .notify = slot == asi::Slot::data && (entry & reg::entry_notify) != 0};
}

Echo LineModel::transmit(const Transaction& transaction) {
  const auto frame = asi::encode_request(asi::Request::from_payload(transaction.call));
  const asi::Time sent = slot_start_ + request_end;
  const Echo echo = cable_.transmit(frame, sent);
  const asi::Time delay = cable_.wiring().delay;

  if (echo.speakers > 0 && master_pause + delay <= slot_time_out_) {
    const asi::Time send_pause = next_slot_ - transaction_end_;
    result_due_ += delay;
    transaction_end_ = std::max(transaction_end_, sent + master_pause + delay + response_and_pause);
    next_slot_ = transaction_end_ + send_pause;
    return echo;
  }
  // The result is not held back for the time-out, which would wake the host twice for each call
  // to an empty address. The wait counts towards the send pause.
  transaction_end_ = std::max(transaction_end_, sent + slot_time_out_ + silence_certain);
  next_slot_ = std::max(next_slot_, transaction_end_);
  return {};
}

void LineModel::record(const Transaction& transaction, const Echo& echo) {
  const bool heard = echo.speakers > 0;
  const auto reply = heard && !echo.garbled ? asi::decode_response(echo.frame) : std::nullopt;
  const asi::Reception failure = heard ? asi::Reception::corrupt : asi::Reception::silence;
  const asi::Reception reception = reply ? asi::Reception::ok : failure;

  const Word room = reg::ring_size - (from_table(transaction.slot) ? reg::ring_reserve : 0);
  if (static_cast<std::uint16_t>(ring_head_ - ring_tail_) < room) {
    ring_[ring_head_++ % reg::ring_size] =
        transaction.call | Word{reply.value_or(0)} << reg::result_reply_shift |
        static_cast<Word>(reception) << reg::result_reception_shift |
        (echo.collision ? reg::result_collision : 0) |
        (transaction.repeat ? reg::result_repeat : 0) |
        static_cast<Word>(transaction.slot) << reg::result_slot_shift;
  } else {
    events_ |= reg::event_overflow;
  }

  if (!reply && !transaction.repeat && from_table(transaction.slot)) {
    // A safety slave holds its code for only 224 us, so a repeat does not wait.
    next_slot_ = transaction_end_;
  }
  // A data call is not repeated once the line has been told to stop.
  const asi::Slot repeatable = state_ == State::running ? asi::Slot::data : asi::Slot::off;
  if (!reply && !transaction.repeat && transaction.slot == repeatable) {
    to_repeat_ = transaction;
    to_repeat_->repeat = true;
  } else if (transaction.notify) {
    events_ |= reg::event_notify;
  }
}

asi::Time LineModel::next_interrupt() const {
  if (interrupt()) {
    return now_;
  }
  if (state_ == State::stopped) {
    return asi::never;
  }
  if (on_wire_ && on_wire_->notify) {
    return result_due_;
  }
  asi::Time slot = next_slot_;
  if (state_ == State::sweeping) {
    return slot + slot_time() * std::count_if(table_.begin() + sweep_index_, table_.end(),
                                              [](Word e) { return (e & reg::entry_armed) != 0; });
  }
  if (to_repeat_) {
    if (to_repeat_->notify) {
      return slot + response_end;
    }
    slot += slot_time();
  }
  Position ahead = position_;
  for (unsigned cycle = 0; cycle <= reg::queue_size; ++cycle) {
    if (notifying_.empty() && ahead.step < management_step) {
      const auto numbers = static_cast<std::uint32_t>(enabled_.bits() | enabled_.bits() >> 32);
      slot += slot_time() * std::popcount(numbers >> std::exchange(ahead.step, management_step));
    }
    while (const auto transaction = next_in_cycle(ahead)) {
      if (transaction->notify) {
        return slot + response_end;
      }
      slot += slot_time();
    }
    ahead = {.b_turn = !ahead.b_turn, .queue_taken = ahead.queue_taken};
  }
  return asi::never;
}

void LineModel::begin_sweep() {
  state_ = State::sweeping;
  sweep_index_ = 0;
  to_repeat_.reset();
  position_.queue_taken = queue_added_;
}

void LineModel::command(Word bits) {
  if ((bits & reg::command_feed) != 0) {
    fed_at_ = now_;
  }
  if ((bits & reg::command_stop) != 0) {
    if (state_ == State::running) {
      begin_sweep();
    }
  } else if ((bits & reg::command_start) != 0 && state_ == State::stopped &&
             (events_ & reg::event_watchdog) == 0) {
    state_ = State::running;
    position_ = {.queue_taken = queue_added_};
    fed_at_ = cycle_start_ = next_slot_ = now_;
  }
}

Word LineModel::read(Word offset) const {
  if (offset >= reg::ring) {
    return ring_[(offset - reg::ring) / 4];
  }
  switch (offset) {
    case reg::status:
      return faults_ | (state_ == State::running ? reg::status_running : 0) |
             (state_ == State::sweeping ? reg::status_sweeping : 0);
    case reg::events: return events_;
    case reg::irq_mask: return irq_mask_;
    case reg::watchdog_ms: return watchdog_ms_;
    case reg::send_pause_us: return send_pause_us_;
    case reg::cycles: return cycles_;
    case reg::cycle_time_us: return cycle_time_us_;
    case reg::ring_head: return ring_head_;
    case reg::ring_tail: return ring_tail_;
    case reg::time_out_us: return time_out_us_;
    default: return 0;
  }
}

void LineModel::write(Word offset, Word value) {
  if (offset >= reg::table && offset < reg::table + 4 * reg::table_size) {
    const asi::SlaveAddress entry((offset - reg::table) / 4);
    table_[entry.index()] = value;
    enabled_.set(entry, (value & reg::entry_enabled) != 0);
    notifying_.set(entry, (value & reg::entry_notify) != 0);
    return;
  }
  switch (offset) {
    case reg::command: command(value); break;
    case reg::events: events_ &= ~value; break;
    case reg::irq_mask: irq_mask_ = value & 0x1F0F; break;
    case reg::watchdog_ms: watchdog_ms_ = value & 0xFFFF; break;
    case reg::send_pause_us: send_pause_us_ = value & 0x1FF; break;
    case reg::ring_tail: ring_tail_ = static_cast<std::uint16_t>(value); break;
    case reg::time_out_us:
      time_out_us_ = value >= reg::time_out_min_us && value <= reg::time_out_max_us
                         ? value
                         : reg::time_out_default_us;
      break;
    case reg::queue:
      if (queue_added_ - position_.queue_taken == reg::queue_size) {
        events_ |= reg::event_overflow;
      } else if (state_ == State::running) {
        queue_[queue_added_++ % reg::queue_size] = value;
      }
      break;
    default: break;
  }
}

}  // namespace asigw::sim

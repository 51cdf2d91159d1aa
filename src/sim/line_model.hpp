#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "asi/line.hpp"
#include "asi/slave_list.hpp"
#include "hal/line_registers.hpp"
#include "sim/cable.hpp"

namespace asigw::sim {

/// One line of the core, modelled transaction by transaction: its registers and its sequencer.
class LineModel {
 public:
  using Word = hal::reg::Word;

  explicit LineModel(Cable& cable) : cable_(cable) {}

  /// Runs the cable up to `now`. Accesses take effect at the time last given here.
  void advance(asi::Time now);
  Word read(Word offset) const;
  void write(Word offset, Word value);

  bool interrupt() const { return (events_ & irq_mask_) != 0; }
  /// When the interrupt is next due if no call is repeated and no slot stretched, or `never`.
  asi::Time next_interrupt() const;

 private:
  enum class State : std::uint8_t { stopped, running, sweeping };

  struct Transaction {
    Word call = 0;  ///< payload and side
    asi::Slot slot = asi::Slot::data;
    bool notify = false;
    bool repeat = false;
  };

  /// Where the sequencer is in its cycle. A copy can be run ahead to predict the interrupt.
  struct Position {
    unsigned step = 1;  ///< 1-31 the table, then the management and the inclusion slot
    bool b_turn = false;
    bool spoke = false;  ///< this cycle has used a slot
    unsigned queue_taken = 0;
  };

  void run_until(asi::Time now);
  void begin_slot();
  Echo transmit(const Transaction& transaction);
  std::optional<Transaction> next_in_cycle(Position& position) const;
  std::optional<Transaction> next_off_call();
  Transaction table_call(unsigned index, asi::Slot slot) const;
  void record(const Transaction& transaction, const Echo& echo);
  void command(Word bits);
  void begin_sweep();
  asi::Time slot_time() const { return asi::transaction_time + asi::Time(send_pause_us_); }

  Cable& cable_;
  asi::Time now_{};

  State state_ = State::stopped;
  Position position_;
  unsigned sweep_index_ = 0;
  std::optional<Transaction> on_wire_;
  std::optional<Echo> echo_;  ///< what the core hears, once the slaves have had the request
  std::optional<Transaction> to_repeat_;
  asi::Time slot_start_{};
  asi::Time slot_time_out_{};
  asi::Time result_due_{};
  asi::Time transaction_end_{};  ///< the slot's end without the send pause
  asi::Time next_slot_{};
  asi::Time cycle_start_{};
  asi::Time fed_at_{};

  std::array<Word, hal::reg::table_size> table_{};
  asi::SlaveList enabled_;    ///< in the table
  asi::SlaveList notifying_;  ///< likewise
  std::array<Word, hal::reg::queue_size> queue_{};
  unsigned queue_added_ = 0;
  std::array<Word, hal::reg::ring_size> ring_{};
  std::uint16_t ring_head_ = 0;
  std::uint16_t ring_tail_ = 0;

  Word faults_ = 0;
  Word events_ = 0;
  Word irq_mask_ = 0;
  Word watchdog_ms_ = hal::reg::watchdog_default_ms;
  Word send_pause_us_ = 0;
  Word time_out_us_ = hal::reg::time_out_default_us;
  Word cycles_ = 0;
  Word cycle_time_us_ = 0;
};

}  // namespace asigw::sim

#pragma once

#include <memory>

#include "asi/transfer/transfer.hpp"

namespace asigw::asi {

/// An S-7.4 slave, or an S-7.E inverter: cyclic data, which a job interrupts with a string.
class StringTransfer final : public Transfer {
 public:
  explicit StringTransfer(const Port& port) : Transfer(port) {}

  bool needs_host() const override { return state_ != State::cyclic || cyclic_->needs_host(); }
  int stalled_answers() const override {
    return state_ == State::cyclic ? cyclic_->stalled_answers() : Transfer::stalled_answers();
  }
  Request call(SlaveAddress member) const override;
  void on_answer(const Result& result) override;
  bool begin(const Job& job) override;

 private:
  enum class State : std::uint8_t { cyclic, selecting, reading, writing, ending };

  bool inverter() const { return is_motor_starter(port_.profile); }
  bool selected_for_writing() const;
  void select(std::uint8_t parameter);
  void take_triple(unsigned triple);
  void gave_triple();
  void end(const Outcome& outcome);
  void resume_cyclic_data();

  /// It starts by ending any string that an earlier transfer left unfinished.
  State state_ = State::ending;
  std::unique_ptr<Transfer> cyclic_;
  std::uint8_t select_ = 0;
  std::optional<std::uint8_t> final_parameter_;
  std::optional<Outcome> outcome_;
  Bytes bytes_;
  std::size_t triples_done_ = 0;
  std::uint32_t block_ = 0;
};

}  // namespace asigw::asi

#pragma once

#include "asi/transfer/transfer.hpp"

// Combined transaction type 3: more bits on an A/B slave, two at a time.
namespace asigw::asi {

/// S-7.A.7, four inputs and four outputs.
///
/// Published: I2 alternates, and selects the pair of outputs in I1 and I0. The slave applies both
/// pairs when I2 falls. PROVISIONAL: that I2 = 1 on the wire carries outputs 1 and 0.
class FourOutputs final : public Transfer {
 public:
  explicit FourOutputs(const Port& port) : Transfer(port) {}

  bool needs_host() const override { return true; }
  Request call(SlaveAddress /*member*/) const override {
    const bool low_pair = first_half_ != port_.senses.s7a7_selector_inverted;
    return port_.wire((first_half_ ? 0x4 : 0) | (low_pair ? wire_ & 3 : wire_ >> 2));
  }
  void on_answer(const Result& result) override {
    Transfer::on_answer(result);
    if (answers_present_call(result)) {
      first_half_ = !first_half_;
      wire_ = first_half_ ? port_.wire_outputs(0xF) : wire_;
    }
  }

 private:
  bool first_half_ = true;
  unsigned wire_ = 0xF;
};

/// S-7.A.A, eight inputs and eight outputs, in the low byte of the slave's first channel.
///
/// Published: an answer has a pair's number k in D3 D2 and its inputs in D1 D0. A call has a clock
/// in D2 and a pair of outputs in D1 D0. PROVISIONAL: when the clock changes, the slave takes the
/// outputs for the k that it last gave, and answers with the next k.
class EightBits final : public Transfer {
 public:
  explicit EightBits(const Port& port) : Transfer(port) {}

  bool needs_host() const override { return true; }
  Request call(SlaveAddress /*member*/) const override { return port_.wire(wire_); }
  void on_answer(const Result& result) override {
    const unsigned pair = result.reply >> 2U;
    if (!answers_present_call(result) || !count_step(pair != pair_)) {
      return;
    }
    whole_ = pair == 0 || (whole_ && pair == pair_ + 1);
    pair_ = pair;
    const unsigned output_pair = (pair + (port_.senses.s7aa_outputs_for_next_pair ? 1 : 0)) % 4;
    inputs_ = pair == 0 ? 0 : inputs_;
    outputs_ = output_pair == 0 ? port_.output(0) : outputs_;
    inputs_ |= (result.reply & 3U) << 2 * pair;
    if (pair == 3 && whole_) {
      port_.input(0) = static_cast<std::uint16_t>(inputs_);
    }
    wire_ = (~wire_ & 0x4) | (~outputs_ >> 2 * output_pair & 3);
  }

 private:
  unsigned wire_ = 0x7;
  unsigned pair_ = 0xFF;
  bool whole_ = false;
  unsigned inputs_ = 0;
  unsigned outputs_ = 0;
};

}  // namespace asigw::asi

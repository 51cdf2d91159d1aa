#pragma once

#include "asi/transfer/ctt2_coding.hpp"
#include "asi/transfer/transfer.hpp"

namespace asigw::asi {

/// A slave with a serial channel: cyclic words and acyclic messages, beside a few plain bits.
class SerialTransfer final : public Transfer {
 public:
  explicit SerialTransfer(const Port& port) : Transfer(port) {}

  bool needs_host() const override { return true; }
  WordLayout layout() const override { return io_byte_ ? layout_ : Transfer::layout(); }
  Request call(SlaveAddress member) const override;
  void on_answer(const Result& result) override;
  bool begin(const Job& job) override;

 private:
  void take_message(const ctt2::Message& message);
  void take_answer(const ctt2::Message& message);
  void configure(std::uint8_t io_byte);
  void give_up();
  void next_message();

  /// The first call is a parameter, so that the slave drops what an earlier transfer left.
  bool started_ = false;
  ctt2::Size input_size_;
  ctt2::Size output_size_;
  ctt2::Sender sender_{{true, true}, port_.senses.ctt2_low_bit_first};
  ctt2::Receiver receiver_{port_.senses.ctt2_low_bit_first};

  bool identified_ = false;
  std::optional<std::uint8_t> io_byte_;
  WordLayout layout_;

  std::optional<Job> job_;
  /// The code of the request whose answer is due, and the steps left for that.
  std::optional<std::uint8_t> awaited_;
  int patience_ = 0;
};

}  // namespace asigw::asi

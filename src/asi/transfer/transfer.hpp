#pragma once

#include <optional>
#include <utility>

#include "asi/image.hpp"
#include "asi/line.hpp"
#include "asi/transfer/bit_senses.hpp"
#include "asi/transfer/job.hpp"
#include "asi/transfer/kind.hpp"
#include "asi/transfer/word_image.hpp"

namespace asigw::asi {

/// One slave's place in the images.
struct Port {
  SlaveAddress address;
  Profile profile;
  Image& image;
  WordImage& words;
  BitSenses senses;

  std::uint16_t& input(unsigned channel) const {
    return words.inputs[address.number()][first_channel(address) + channel];
  }
  const std::uint16_t& output(unsigned channel) const {
    return words.outputs[address.number()][first_channel(address) + channel];
  }
  /// A data call with these bits on the wire. An A/B slave has only three.
  Request wire(unsigned bits) const {
    return call::data(address, profile.extended(), static_cast<std::uint8_t>(~bits));
  }
  /// The digital outputs in `mask`, as they go on the wire.
  unsigned wire_outputs(unsigned mask) const { return ~unsigned{image.outputs[address]} & mask; }
  Request parameter(std::uint8_t value) const {
    return call::parameter(address, profile.extended(), value);
  }
};

/// What the master sends to an active slave in its slot, and what it makes of the answers. This
/// class does plain digital I/O, and the combined transactions derive from it.
///
/// The line repeats a call until it is replaced, and a slave may obey a call whose answer is lost.
/// So every coding rests on levels: only a change of the call is a step, and a repeat gets the
/// same answer. A transfer must also be able to start whatever state its slave is in.
class Transfer {
 public:
  explicit Transfer(const Port& port) : port_(port) {}
  virtual ~Transfer() = default;

  /// The addresses that it serves.
  virtual SlaveList members() const { return {port_.address}; }
  virtual WordLayout layout() const { return word_layout(port_.profile); }
  virtual Request call(SlaveAddress /*member*/) const {
    return port_.wire(port_.wire_outputs(0xF));
  }
  /// Each answered call. It may be an answer to an earlier `call`.
  virtual void on_answer(const Result& result) { take_inputs(result, port_.profile, port_.image); }
  /// All that plain digital I/O makes of an answer.
  static void take_inputs(const Result& result, const Profile& profile, Image& image) {
    if (result.request.is_data()) {
      image.inputs[result.address] = result.reply & profile.input_bits();
    }
  }
  /// Calls went unanswered for a whole cycle, or their answers were lost.
  virtual void interrupted() {}

  /// Whether it needs the host between any two of its slots, to run at full speed.
  virtual bool needs_host() const { return false; }
  /// How many answers in a row have failed to take it a step further.
  virtual int stalled_answers() const { return stalled_answers_; }

  /// False if the slave has no such job. Only one runs at a time.
  virtual bool begin(const Job& /*job*/) { return false; }
  std::optional<JobResult> take_result() { return std::exchange(result_, std::nullopt); }

 protected:
  /// Whether this is the answer to the present call, judged by the information bits in `mask`.
  bool answers_present_call(const Result& result, unsigned mask = 0x1F) const {
    const Request present = call(port_.address);
    return result.request.control == present.control &&
           ((result.request.info ^ present.info) & mask) == 0;
  }
  /// Returns `stepped`.
  bool count_step(bool stepped) {
    stalled_answers_ = stepped ? 0 : stalled_answers_ + 1;
    return stepped;
  }
  void finish_job(JobResult result) { result_ = std::move(result); }

  Port port_;

 private:
  int stalled_answers_ = 0;
  std::optional<JobResult> result_;
};

}  // namespace asigw::asi

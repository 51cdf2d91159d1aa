#pragma once

#include <optional>
#include <string>

#include "hal/can_link.hpp"

namespace asigw::hal {

/// Gets an slcan adapter's channel open and keeps it so: answers and the time in, commands out.
///
/// An adapter that is still starting and one that never acknowledges are both silent. So silence
/// counts as success, and the commands are repeated until a frame or an answer settles it.
class SlcanOpening {
 public:
  enum class Sign : std::uint8_t {
    accepted,  ///< an empty line
    refused,   ///< the bell
    traffic,   ///< a frame from the bus, or the acknowledgement of one of ours
  };

  /// `bit_rate` is that of the bus: 125000, 250000 or 500000.
  explicit SlcanOpening(unsigned bit_rate);

  void hear(Sign sign);
  /// Gives the text to send. Call it after `hear`, and at the deadline.
  std::string_view run(asi::Time now);
  const CanLink::Status& status() const { return status_; }

 private:
  enum class Step : std::uint8_t { pause, close, rate, open, done };
  static constexpr asi::Time least_patience = std::chrono::milliseconds(100);

  std::string_view send(Step step, asi::Time now);
  std::string_view finish_step(asi::Time now);
  std::string_view watch_assumed(asi::Time now);
  std::string_view watch_open(asi::Time now);
  void give_up(std::string_view refusal, asi::Time now);
  void enter(CanLink::State state, asi::Time deadline);

  std::string rate_command_;
  std::string all_commands_;
  CanLink::Status status_{.state = CanLink::State::opening, .deadline = asi::Time::min()};
  Step step_ = Step::pause;
  std::optional<Sign> heard_;
  /// For an answer. It grows with each attempt, lest a slow one be taken for the next command's.
  asi::Time patience_ = least_patience;
  asi::Time refused_until_ = asi::never;
  asi::Time quiet_until_{};
  bool rate_accepted_ = false;
  bool woke_up_ = false;  ///< this attempt began because a silent adapter acknowledged something
};

}  // namespace asigw::hal

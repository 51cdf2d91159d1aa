#include "hal/slcan_opening.hpp"

#include <algorithm>
#include <utility>

namespace asigw::hal {
namespace {

constexpr asi::Time most_patience = std::chrono::milliseconds(800);
constexpr asi::Time retry_pause = std::chrono::milliseconds(500);
constexpr asi::Time repeat_interval = std::chrono::seconds(3);
constexpr asi::Time quiet_time = std::chrono::seconds(10);
/// A full transmit buffer rings the bell too, but then other frames come or go within this time.
constexpr asi::Time refusal_time = std::chrono::seconds(1);

}  // namespace

SlcanOpening::SlcanOpening(unsigned bit_rate)
    : rate_command_(bit_rate == 125'000   ? "S4\r"
                    : bit_rate == 250'000 ? "S5\r"
                                          : "S6\r"),
      all_commands_("C\r" + rate_command_ + "O\r") {}

void SlcanOpening::hear(Sign sign) {
  if (status_.state == CanLink::State::open) {
    heard_ = sign;
    refused_until_ = sign == Sign::refused ? refused_until_ : asi::never;
  } else if (sign == Sign::traffic ? step_ == Step::done && !heard_ : heard_ != Sign::refused) {
    // Before the last step, frames may be from a channel that an earlier user left open.
    heard_ = sign;
  }
}

std::string_view SlcanOpening::run(asi::Time now) {
  if (step_ == Step::done) {
    return status_.state == CanLink::State::open ? watch_open(now) : watch_assumed(now);
  }
  // Closing has up to two answers, and is rightly refused by a channel that is closed.
  const bool answered = heard_ && (step_ == Step::rate || step_ == Step::open);
  return answered || now >= status_.deadline ? finish_step(now) : "";
}

std::string_view SlcanOpening::send(Step step, asi::Time now) {
  step_ = step;
  enter(CanLink::State::opening, now + patience_);
  if (step == Step::rate) {
    return rate_command_;
  }
  // The first end of a line finishes whatever an earlier user left unfinished.
  return step == Step::close ? "\rC\r" : "O\r";
}

std::string_view SlcanOpening::finish_step(asi::Time now) {
  if (step_ == Step::pause || step_ == Step::close) {
    return send(step_ == Step::pause ? Step::close : Step::rate, now);
  }
  if (heard_ == Sign::refused) {
    give_up(step_ == Step::rate ? "the adapter refuses the command S, which sets the rate"
                                : "the adapter refuses the command O, which opens the channel",
            now);
    return "";
  }
  if (step_ == Step::rate) {
    rate_accepted_ = heard_.has_value();
    return send(Step::open, now);
  }
  // One that woke up between the two commands has opened at some other rate.
  const bool confirmed = rate_accepted_ && heard_;
  step_ = Step::done;
  status_.refusal = {};
  enter(confirmed ? CanLink::State::open : CanLink::State::assumed,
        now + (confirmed ? quiet_time : repeat_interval));
  return "";
}

std::string_view SlcanOpening::watch_assumed(asi::Time now) {
  // If a second attempt ends the same way, it acknowledges frames and not commands.
  if (heard_ == Sign::traffic || (heard_ == Sign::accepted && woke_up_)) {
    enter(CanLink::State::open, now + quiet_time);
  } else if (heard_) {
    woke_up_ = heard_ == Sign::accepted;
    patience_ = std::min(2 * patience_, most_patience);
    return send(Step::close, now);
  } else if (now >= status_.deadline) {
    // All at once, so that a channel that is open misses next to nothing.
    status_.deadline = now + repeat_interval;
    ++status_.repetitions;
    return all_commands_;
  }
  return "";
}

std::string_view SlcanOpening::watch_open(asi::Time now) {
  const std::optional<Sign> sign = std::exchange(heard_, std::nullopt);
  if (sign == Sign::refused) {
    status_.frames_refused = true;
    refused_until_ = std::min(refused_until_, now + refusal_time);
  }
  if (now >= refused_until_) {
    give_up("the adapter refuses frames, and may have restarted", now);
    return "";
  }
  // One that has restarted is closed, and we send nothing that it could refuse.
  const bool reopen = !sign && now >= quiet_until_;
  quiet_until_ = sign || reopen ? now + quiet_time : quiet_until_;
  status_.deadline = std::min(quiet_until_, refused_until_);
  return reopen ? std::string_view(all_commands_) : "";
}

void SlcanOpening::give_up(std::string_view refusal, asi::Time now) {
  step_ = Step::pause;
  status_.refusal = refusal;
  status_.frames_refused = false;
  woke_up_ = false;
  patience_ = std::min(2 * patience_, most_patience);
  enter(CanLink::State::opening, now + retry_pause);
}

void SlcanOpening::enter(CanLink::State state, asi::Time deadline) {
  status_.state = state;
  status_.deadline = quiet_until_ = deadline;
  refused_until_ = asi::never;
  heard_.reset();
}

}  // namespace asigw::hal

#pragma once

#include <optional>

#include "panel/messages.hpp"
#include "panel/view.hpp"
#include "workshop/workshop.hpp"

namespace asigw::panel {

/// Two-button operation, with a display of one number: an address, or a code above 31.
class Classic {
 public:
  enum class Press : std::uint8_t { mode, long_mode, set, long_set, both, long_both };

  explicit Classic(workshop::Workshop& workshop)
      : workshop_(workshop), gateway_(workshop.gateway()) {}

  /// A button has gone down: the display stops moving, so that the press is about what it shows.
  void hold(asi::Time now);
  void press(Press press, const workshop::Actor& actor, asi::Time now);
  void show_locked(asi::Time now) { show({82, Message::locked}, now); }
  /// Notes errors too short to be seen.
  void poll();

  /// The one that the display and the LEDs are about. Left alone, they take turns.
  gateway::Circuit& circuit(asi::Time now) const;
  Screen screen(asi::Time now) const;

 private:
  /// An address or a code, with a message.
  struct Reading {
    std::optional<int> code;
    std::optional<Message> message;
    std::optional<asi::SlaveAddress> address;
  };

  bool attended(asi::Time now) const { return now < attended_until_; }
  Reading reading(asi::Time now) const;
  Reading idle_reading(asi::Time now) const;
  void show(Reading reading, asi::Time now);
  asi::Completion report(int other_code, std::optional<Reading> on_success = {});

  void press_mode(bool is_long, const workshop::Actor& actor);
  void step_selection(asi::Time now);
  void press_set_long(const workshop::Actor& actor, asi::Time now);
  void assign_address(const workshop::Actor& actor, asi::Time now);
  void press_in_station_address(Press press, const workshop::Actor& actor);
  const gateway::Adjustable* station_address() const;

  workshop::Workshop& workshop_;
  gateway::Gateway& gateway_;

  // These count only while it is attended.
  asi::Time attended_until_{};
  std::size_t circuit_ = 0;
  std::optional<asi::SlaveAddress> selected_;
  std::optional<asi::SlaveAddress> shown_at_press_;
  bool armed_ = false;  ///< the selected address blinks, and the next press assigns it
  std::optional<std::uint32_t> station_;

  Reading notice_;
  asi::Time notice_until_{};

  std::array<asi::Counters, store::max_circuits> counted_{};
  std::array<std::optional<Reading>, store::max_circuits> last_error_;
};

}  // namespace asigw::panel

#pragma once

#include <gtest/gtest.h>

#include <set>
#include <sstream>

#include "panel/panel.hpp"
#include "support/gateway_rig.hpp"

namespace asigw::test {

using panel::Button;

/// Somebody standing at the device.
class PanelRig : public GatewayRig {
 public:
  explicit PanelRig(const Plant& plant, MemoryFiles initial_files = {})
      : GatewayRig(plant, simulated_line, std::move(initial_files)) {
    on_step.emplace_back([this] {
      if (now >= next_tick_) {
        next_tick_ = now + 100ms;
        workshop.poll(now);
        panel.poll(now);
      }
    });
  }

  void press(Button button, asi::Time duration = 200ms) {
    panel.set_button(button, true, remote);
    run(duration);
    panel.set_button(button, false, remote);
    run(200ms);
  }
  void hold(Button button) { press(button, 5200ms); }

  /// A line with single spaces between its words.
  std::string line(std::size_t n) const {
    std::istringstream words(panel.view().screen.at(n));
    std::string text;
    for (std::string word; words >> word;) {
      text += (text.empty() ? "" : " ") + word;
    }
    return text;
  }
  std::string number() const { return line(1); }
  std::string screen() const { return line(0) + "|" + line(1) + "|" + line(2) + "|" + line(3); }
  std::string leds() const {
    std::string lit;
    for (std::size_t n = 0; n < panel::led_names.size(); ++n) {
      lit += panel.view().leds.at(n)
                 ? (lit.empty() ? "" : " ") + std::string(panel::led_names.at(n))
                 : "";
    }
    return lit;
  }
  /// What `read` gives in the course of some time, without repeats.
  template <typename Read>
  std::set<std::string> seen(asi::Time duration, Read read) {
    std::set<std::string> values;
    for (const asi::Time end = now + duration; now < end; run(50ms)) {
      values.insert((this->*read)());
    }
    return values;
  }

  /// Moves the cursor down to each of these items, and presses OK on it.
  void choose(std::initializer_list<std::string> items) {
    for (const std::string& item : items) {
      for (int presses = 0; screen().find(">" + item) == std::string::npos; ++presses) {
        if (presses > 70) {
          throw std::runtime_error("no " + item + " in " + screen());
        }
        press(Button::set, 10ms);
      }
      press(Button::ok);
    }
  }
  /// In an editor: so many steps up, or down if negative, and OK.
  void dial(int steps) {
    for (int n = 0; n < std::abs(steps); ++n) {
      press(steps > 0 ? Button::mode : Button::set, 10ms);
    }
    press(Button::ok);
  }

  workshop::Workshop workshop{gateway};
  panel::Panel panel{workshop};
  std::optional<std::string> remote;

 private:
  asi::Time next_tick_{};
};

using Seen = std::set<std::string>;

}  // namespace asigw::test

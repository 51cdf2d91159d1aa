#include "panel/panel.hpp"

namespace asigw::panel {
namespace {

constexpr asi::Time self_test_time = std::chrono::seconds(1);
constexpr asi::Time repeat_delay = std::chrono::milliseconds(500);
constexpr asi::Time blink_time = std::chrono::milliseconds(500);
/// Then the menu closes, which also ends an output test.
constexpr asi::Time menu_timeout = std::chrono::minutes(2);
/// The page that holds a button down may be gone. So its long press counts only when it lets go.
constexpr asi::Time longest_remote_press = std::chrono::seconds(15);

workshop::Actor actor_for(const std::optional<std::string>& remote) {
  return {remote ? "front panel, worked by " + *remote : "front panel"};
}

/// A line as a display can show it. Of a character beyond ASCII, one question mark is left.
std::string fit(const std::string& line) {
  std::string text;
  for (const char c : line) {
    if ((c & 0xC0) != 0x80) {
      text += c >= ' ' && c <= '~' ? c : '?';
    }
  }
  text.resize(columns, ' ');
  return text;
}

}  // namespace

Panel::Panel(workshop::Workshop& workshop)
    : gateway_(workshop.gateway()), classic_(workshop), menu_(workshop), started_(gateway_.now()) {}

void Panel::set_button(Button button, bool down, const std::optional<std::string>& remote) {
  const asi::Time now = gateway_.now();
  Key& pressed = key(button);
  if (down == pressed.since.has_value()) {
    return;
  }
  if (!down) {
    if (!pressed.spent) {
      press_classic(button, now - *pressed.since >= long_press, now);
    }
    pressed = {};
    return;
  }

  remote_ = remote;
  last_press_ = now;
  pressed = {now, true};
  if (gateway_.shared().buttons_locked) {
    classic_.show_locked(now);
  } else if (menu_.is_open()) {
    menu_.press(button, actor_for(remote_));
  } else if (button == Button::ok || button == Button::escape) {
    menu_.open();
  } else {
    pressed.spent = false;
    classic_.hold(now);
  }
}

void Panel::press_classic(Button button, bool is_long, asi::Time now) {
  using Press = Classic::Press;
  Press press = button == Button::mode ? (is_long ? Press::long_mode : Press::mode)
                                       : (is_long ? Press::long_set : Press::set);
  key(button).spent = true;
  if (both_held()) {
    press = is_long ? Press::long_both : Press::both;
    key(Button::mode).spent = key(Button::set).spent = true;
  }
  if (gateway_.shared().buttons_locked || menu_.is_open()) {
    return;
  }
  // At the device, two-button operation works beside a running PLC, as on the original: that is how
  // several failed slaves are replaced. The PLC can lock the buttons.
  classic_.press(press, {actor_for(remote_).source, !remote_}, now);
}

void Panel::poll(asi::Time now) {
  if (gateway_.shared().buttons_locked || now - last_press_ > menu_timeout) {
    menu_.close();
  }
  for (const Button button : {Button::mode, Button::set, Button::ok, Button::escape}) {
    Key& held = key(button);
    const asi::Time duration = now - held.since.value_or(now);
    if (remote_ && duration > longest_remote_press) {
      held = {};
    } else if (!remote_ && !held.spent && duration >= long_press) {
      press_classic(button, true, now);
    } else if (menu_.is_open() && duration >= repeat_delay &&
               (button == Button::mode || button == Button::set)) {
      menu_.press(button, actor_for(remote_), ++held.repeats);
    }
  }
  classic_.poll();
  // Whoever works the panel from afar may be gone, so only their presses prolong an output test.
  if (!remote_) {
    menu_.poll();
  }
}

View Panel::view() const {
  const asi::Time now = gateway_.now();
  View view;
  if (now - started_ < self_test_time) {
    view.leds.fill(true);
    view.screen = {"", "       88"};
  } else {
    const unsigned flags = classic_.circuit(now).master().execution_flags();
    const auto is = [flags](unsigned flag) { return (flags & flag) != 0; };
    view.leds = {
        true,
        !gateway_.connected_hosts().empty(),
        !is(asi::ec::config_ok) || (!is(asi::ec::periphery_ok) && now / blink_time % 2 == 0),
        !is(asi::ec::power_failure),
        is(asi::ec::normal_operation),
        is(asi::ec::auto_address_available),
        is(asi::ec::configuration_active)};
    view.screen = menu_.is_open() ? menu_.screen() : classic_.screen(now);
  }
  for (std::string& line : view.screen) {
    line = fit(line);
  }
  return view;
}

}  // namespace asigw::panel

#pragma once

#include "panel/classic.hpp"
#include "panel/menu.hpp"

namespace asigw::panel {

/// The front panel without its hardware: presses in, a view out. The real buttons and those of the
/// web page work the same one.
class Panel {
 public:
  static constexpr asi::Time long_press = std::chrono::seconds(5);

  explicit Panel(workshop::Workshop& workshop);

  /// `remote` names who pressed, if it was not at the device. A button is debounced already.
  void set_button(Button button, bool down, const std::optional<std::string>& remote = {});
  /// The buttons can no longer be read. Those that were down do nothing more.
  void forget_presses() { keys_ = {}; }
  /// Finds long presses, and time-outs. Call it every 100 ms.
  void poll(asi::Time now);
  View view() const;

 private:
  struct Key {
    std::optional<asi::Time> since;
    bool spent = false;  ///< it has had its effect, so its release has none
    int repeats = 0;
  };

  Key& key(Button button) { return keys_.at(static_cast<std::size_t>(button)); }
  bool both_held() { return key(Button::mode).since && key(Button::set).since; }
  void press_classic(Button button, bool is_long, asi::Time now);

  gateway::Gateway& gateway_;
  Classic classic_;
  Menu menu_;
  std::array<Key, button_names.size()> keys_;
  std::optional<std::string> remote_;
  asi::Time started_;
  asi::Time last_press_{};
};

}  // namespace asigw::panel

#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "panel/view.hpp"
#include "workshop/workshop.hpp"

namespace asigw::panel {

/// A value being changed with the arrow buttons.
struct Editor {
  int value = 0;
  std::function<std::string(int)> format;
  /// Gives the value one step up (+1) or down (-1), or many (+-100) while a button is held.
  std::function<int(int value, int steps)> step;
  std::function<void(int)> commit;
};

struct Item {
  std::string text;
  std::function<void()> select;  ///< empty for a line that only shows something
};

/// Gives a page's lines. It is called for each showing, so they are live.
using Page = std::function<std::vector<Item>()>;

/// The advanced display mode: a stack of pages with a cursor.
class Menu {
 public:
  explicit Menu(workshop::Workshop& model) : workshop(model), gateway(model.gateway()) {}

  bool is_open() const { return !levels_.empty(); }
  void open();
  void close();
  /// `repeats` counts up while an arrow button is held.
  void press(Button button, const workshop::Actor& who, int repeats = 0);
  /// Keeps an output test alive.
  void poll();
  Screen screen() const;

  // For the pages.
  void enter(Page page);
  /// An item that leads to a page.
  Item link(std::string text, Page page);
  /// An item that first asks for the circuit, if there are several.
  Item circuit_link(std::string text, std::function<Page(Menu&, gateway::Circuit&)> page);
  /// An item that shows `label` and the value, and lets it be changed.
  Item editable(const std::string& label, Editor editor);
  void edit(const std::string& label, Editor editor);
  /// Shows "OK" or the failure for two seconds.
  asi::Completion report();
  /// The output test lasts while the present page is open.
  asi::Outcome keep(gateway::Circuit& circuit, asi::Outcome test);

  workshop::Workshop& workshop;
  gateway::Gateway& gateway;
  workshop::Actor actor;  ///< who pressed last

 private:
  struct Level {
    Page page;
    std::size_t cursor = 0;
  };
  struct Test {
    gateway::Circuit* circuit;
    workshop::Actor tester;
    std::size_t depth;
  };

  void leave();

  std::vector<Level> levels_;
  std::optional<Editor> editor_;
  std::string editor_label_;
  std::optional<Test> test_;
  Screen notice_;
  asi::Time notice_until_{};
};

}  // namespace asigw::panel

#include "panel/menu.hpp"

#include "panel/messages.hpp"
#include "panel/pages.hpp"

namespace asigw::panel {
namespace {

/// As the manual abbreviates the codes 1 to 9.
constexpr std::array<const char*, 10> failure_names = {"",   "NG", "SND", "SD0", "SD2",
                                                       "DE", "SE", "AT",  "ET",  "RE"};
constexpr int repeats_until_fast = 20;

}  // namespace

void Menu::open() { enter(main_page(*this)); }

void Menu::close() {
  editor_.reset();
  while (is_open()) {
    leave();
  }
}

void Menu::enter(Page page) { levels_.push_back({std::move(page)}); }

void Menu::leave() {
  levels_.pop_back();
  if (test_ && levels_.size() < test_->depth) {
    workshop.end_test(test_->tester, *test_->circuit);
    test_.reset();
  }
}

void Menu::press(Button button, const workshop::Actor& who, int repeats) {
  actor = who;
  notice_until_ = {};
  const int direction = button == Button::mode ? 1 : -1;
  const bool arrow = button == Button::mode || button == Button::set;
  if (editor_ && arrow) {
    editor_->value =
        editor_->step(editor_->value, direction * (repeats < repeats_until_fast ? 1 : 100));
  } else if (editor_) {
    const Editor finished = *std::exchange(editor_, std::nullopt);
    if (button == Button::ok) {
      finished.commit(finished.value);
    }
  } else if (button == Button::escape) {
    leave();
  } else if (const std::vector<Item> items = levels_.back().page(); !items.empty()) {
    std::size_t& cursor = levels_.back().cursor;
    cursor = (std::min(cursor, items.size() - 1) + items.size() - (arrow ? direction : 0)) %
             items.size();
    if (!arrow && items[cursor].select) {
      items[cursor].select();
    }
  }
}

void Menu::poll() {
  if (test_ && workshop.is_testing(test_->tester, *test_->circuit)) {
    workshop.keep_testing(test_->tester, *test_->circuit);
  }
}

Screen Menu::screen() const {
  if (gateway.now() < notice_until_) {
    return notice_;
  }
  if (editor_) {
    return {editor_label_, "", "  [" + editor_->format(editor_->value) + "]", ""};
  }
  const std::vector<Item> items = levels_.back().page();
  Screen lines;
  const std::size_t cursor =
      std::min(levels_.back().cursor, std::max<std::size_t>(items.size(), 1) - 1);
  const std::size_t first = cursor - cursor % lines.size();
  for (std::size_t n = first; n < std::min(first + lines.size(), items.size()); ++n) {
    lines[n - first] = (n == cursor ? ">" : " ") + items[n].text;
  }
  return items.empty() ? Screen{" (NONE)"} : lines;
}

Item Menu::link(std::string text, Page page) {
  return {std::move(text), [this, page = std::move(page)] { enter(page); }};
}

Item Menu::circuit_link(std::string text, std::function<Page(Menu&, gateway::Circuit&)> page) {
  if (gateway.circuits().size() == 1) {
    return link(std::move(text), page(*this, gateway.circuits().front()));
  }
  return link(std::move(text), [this, page = std::move(page)] {
    std::vector<Item> items;
    for (gateway::Circuit& circuit : gateway.circuits()) {
      items.push_back(
          link("AS-I CIRCUIT " + std::to_string(circuit.number()), page(*this, circuit)));
    }
    return items;
  });
}

Item Menu::editable(const std::string& label, Editor editor) {
  std::string text = spread(label, editor.format(editor.value));
  return {std::move(text), [this, label, editor = std::move(editor)] { edit(label, editor); }};
}

void Menu::edit(const std::string& label, Editor editor) {
  editor_label_ = label;
  editor_ = std::move(editor);
}

asi::Completion Menu::report() {
  notice_ = {"", "    WAIT ..."};
  notice_until_ = gateway.now() + std::chrono::seconds(10);
  return [this](const asi::Outcome& outcome) {
    const auto code = static_cast<std::size_t>(outcome.code);
    const Message why = outcome.reason == workshop::owned_by_host    ? Message::host_active
                        : outcome.reason == workshop::run_by_program ? Message::program_active
                                                                     : Message::failed;
    notice_ = outcome.ok() ? Screen{"", "       OK"}
                           : Screen{"",
                                    std::string("FAILED: ") +
                                        (code < failure_names.size() ? failure_names[code] : ""),
                                    translate(gateway, why)};
    notice_until_ = gateway.now() + std::chrono::seconds(2);
  };
}

asi::Outcome Menu::keep(gateway::Circuit& circuit, asi::Outcome test) {
  if (!test.ok()) {
    report()(test);
  } else {
    test_ = {&circuit, actor, levels_.size()};
  }
  return test;
}

}  // namespace asigw::panel

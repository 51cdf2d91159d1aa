#include "panel/hardware.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <list>
#include <set>

#include "hal/char_lcd.hpp"
#include "hal/gpio.hpp"
#include "net/alarm.hpp"

namespace asigw::panel {
namespace {

constexpr asi::Time refresh_time = std::chrono::milliseconds(100);

std::map<std::size_t, unsigned> read_lines(const base::JsonField& section, std::string_view key,
                                           std::span<const std::string_view> names,
                                           std::set<std::int64_t>& used) {
  std::map<std::size_t, unsigned> lines;
  const auto group = section.find(key);
  if (group) {
    group->allow_keys({names.begin(), names.end()});
    section.at("gpio_chip");
  }
  for (std::size_t n = 0; group && n < names.size(); ++n) {
    if (const auto line = group->find(names[n])) {
      lines[n] = static_cast<unsigned>(line->integer(0, 1023));
      if (!used.insert(lines[n]).second) {
        line->expected("a line that nothing else uses");
      }
    }
  }
  return lines;
}

std::vector<unsigned> offsets_of(const std::map<std::size_t, unsigned>& lines) {
  std::vector<unsigned> offsets;
  offsets.reserve(lines.size());
  for (const auto& line : lines) {
    offsets.push_back(line.second);
  }
  return offsets;
}

class Hardware final : public FrontEnd {
 public:
  Hardware(gateway::Runtime& runtime, Panel& panel, Wiring wiring, base::Offload offload)
      : gateway_(runtime.gateway),
        panel_(panel),
        wiring_(std::move(wiring)),
        offload_(std::move(offload)),
        alarm_(runtime, [this] { refresh(); }) {
    if (wiring_.gpio_chip) {
      with_gpio([&] {
        gpio_ =
            hal::open_gpio(*wiring_.gpio_chip, {offsets_of(wiring_.leds), wiring_.leds_active_low},
                           {offsets_of(wiring_.buttons), wiring_.buttons_active_low});
        for (const int descriptor : gpio_->edge_descriptors()) {
          await_edge(edges_.emplace_back(runtime.io, ::dup(descriptor)), descriptor);
        }
      });
    }
    if (wiring_.lcd) {
      lcd_ = std::make_shared<hal::CharLcd>(*wiring_.lcd);
    }
    refresh();
  }

  void stop() override {
    alarm_.cancel();
    edges_.clear();
    lcd_busy_ = false;
    show({.screen = {std::string(columns, ' '), "    STOPPED     ", std::string(columns, ' '),
                     std::string(columns, ' ')}});
  }

 private:
  template <typename Action>
  void with_gpio(Action action) {
    try {
      action();
    } catch (const std::runtime_error& error) {
      gateway_.report(store::Severity::error, "panel_failed",
                      std::string("no LEDs and buttons: ") + error.what());
      edges_.clear();
      gpio_.reset();
    }
  }

  void await_edge(boost::asio::posix::stream_descriptor& waiter, int descriptor) {
    waiter.async_wait(boost::asio::posix::stream_descriptor::wait_read,
                      [this, &waiter, descriptor](boost::system::error_code closed) {
                        if (closed || edges_.empty()) {
                          return;
                        }
                        with_gpio([&] {
                          gpio_->discard_edges(descriptor);
                          debouncer_.edge(gateway_.now());
                          alarm_.ring_by(debouncer_.deadline());
                          await_edge(waiter, descriptor);
                        });
                      });
  }

  void refresh() {
    const asi::Time now = gateway_.now();
    if (gpio_ && debouncer_.settled(now)) {
      with_gpio([&] { read_buttons(); });
    }
    show(panel_.view());
    alarm_.ring_by(std::min(now + refresh_time, gpio_ ? debouncer_.deadline() : asi::never));
  }

  void read_buttons() {
    const std::vector<bool> levels = gpio_->read();
    std::size_t n = 0;
    for (const auto& line : wiring_.buttons) {
      // Only changes, so that a button which the web page holds down stays down.
      if (const bool down = levels.at(n++); std::exchange(pressed_.at(line.first), down) != down) {
        panel_.set_button(static_cast<Button>(line.first), down);
      }
    }
  }

  void show(const View& view) {
    if (gpio_ && std::exchange(shown_.leds, view.leds) != view.leds) {
      std::vector<bool> levels;
      for (const auto& line : wiring_.leds) {
        levels.push_back(view.leds.at(line.first));
      }
      with_gpio([&] { gpio_->write(levels); });
    }
    if (lcd_ && !lcd_busy_ && std::exchange(shown_.screen, view.screen) != view.screen) {
      lcd_busy_ = true;
      const auto failure = std::make_shared<std::string>();
      offload_([lcd = lcd_, screen = view.screen, failure] { *failure = lcd->show(screen); },
               [this, failure] {
                 lcd_busy_ = false;
                 if (std::exchange(lcd_failure_, *failure) != *failure && !failure->empty()) {
                   gateway_.report(store::Severity::error, "panel_failed",
                                   "no display: " + *failure);
                 }
               });
    }
  }

  gateway::Gateway& gateway_;
  Panel& panel_;
  Wiring wiring_;
  base::Offload offload_;
  net::Alarm alarm_;
  View shown_;

  std::unique_ptr<hal::Gpio> gpio_;
  std::list<boost::asio::posix::stream_descriptor> edges_;
  Debouncer debouncer_;
  std::array<bool, button_names.size()> pressed_{};

  std::shared_ptr<hal::CharLcd> lcd_;
  bool lcd_busy_ = false;
  std::string lcd_failure_;
};

}  // namespace

Wiring Wiring::read(const base::JsonField& section) {
  section.allow_keys(
      {"gpio_chip", "leds", "buttons", "leds_active_low", "buttons_active_low", "lcd"});
  Wiring wiring;
  if (const auto chip = section.find("gpio_chip")) {
    wiring.gpio_chip = chip->path();
  }
  std::set<std::int64_t> used;
  wiring.leds = read_lines(section, "leds", led_names, used);
  wiring.buttons = read_lines(section, "buttons", button_names, used);
  section.read("leds_active_low", wiring.leds_active_low);
  section.read("buttons_active_low", wiring.buttons_active_low);
  if (const auto lcd = section.find("lcd")) {
    wiring.lcd = lcd->path();
  }
  return wiring;
}

std::unique_ptr<FrontEnd> connect_hardware(gateway::Runtime& runtime, Panel& panel,
                                           const Wiring& wiring, base::Offload offload) {
  return std::make_unique<Hardware>(runtime, panel, wiring, std::move(offload));
}

}  // namespace asigw::panel

#include <list>

#include "hal/gpio.hpp"
#include "net/keeper.hpp"
#include "net/watch.hpp"
#include "panel/hardware.hpp"

namespace asigw::panel {
namespace {

std::vector<unsigned> offsets_of(const std::map<std::size_t, unsigned>& lines) {
  std::vector<unsigned> offsets;
  offsets.reserve(lines.size());
  for (const auto& line : lines) {
    offsets.push_back(line.second);
  }
  return offsets;
}

class GpioPanel final : public FrontEnd {
 public:
  GpioPanel(gateway::Runtime& runtime, Panel& panel, Wiring wiring, base::Offload offload)
      : runtime_(runtime),
        panel_(panel),
        wiring_(std::move(wiring)),
        offload_(std::move(offload)),
        alarm_(runtime, [this] { refresh(); }),
        keeper_(runtime, {.part = {"panel", "panel_back", "the panel has its LEDs and buttons"},
                          .lost_event = "panel_failed",
                          .lost_text = "no LEDs and buttons: ",
                          .open = [this] { open(); },
                          .close = [this] { close(); },
                          // Not every kernel tells that a chip has gone.
                          .check = [this] { exchange(leds_, false); }}) {
    keeper_.start();
  }

  void stop() override {
    keeper_.stop();
    busy_ = false;
    if (gpio_) {
      exchange(std::vector(wiring_.leds.size(), false), false);
    }
    close();
  }

 private:
  using Levels = std::vector<bool>;

  void open() {
    gpio_ = hal::open_gpio(
        wiring_.gpio_chip.value(), {offsets_of(wiring_.leds), wiring_.leds_active_low},
        {offsets_of(wiring_.buttons), wiring_.buttons_active_low, wiring_.pull_buttons});
    for (const int descriptor : gpio_->edge_descriptors()) {
      edges_.emplace_back(runtime_, descriptor, [this, descriptor] {
        keeper_.use([&] {
          gpio_->discard_edges(descriptor);
          read_soon();
        });
      });
    }
    read_soon();
  }

  void close() {
    alarm_.cancel();
    edges_.clear();
    gpio_.reset();
    leds_.assign(wiring_.leds.size(), false);
    sample_.reset();
    if (std::exchange(pressed_, std::nullopt)) {
      panel_.forget_presses();
    }
  }

  void read_soon() {
    debouncer_.edge(runtime_.gateway.now());
    alarm_.ring_by(debouncer_.deadline());
  }

  void refresh() {
    const asi::Time now = runtime_.gateway.now();
    if (!busy_) {
      const View view = panel_.view();
      Levels leds;
      for (const auto& line : wiring_.leds) {
        leds.push_back(view.leds.at(line.first));
      }
      if (const bool read = debouncer_.settled(now); read || leds != leds_) {
        exchange(leds, read);
      }
    }
    alarm_.ring_by(std::min(now + refresh_time, busy_ ? asi::never : debouncer_.deadline()));
  }

  /// Writes the LEDs if they have changed, or if there is nothing to read.
  void exchange(const Levels& leds, bool read) {
    if (std::exchange(busy_, true)) {
      return;
    }
    struct Job {
      std::shared_ptr<hal::Gpio> gpio;
      Levels buttons;
      std::string failure;
    };
    const auto job = std::make_shared<Job>(Job{gpio_});
    const bool write = !read || leds != leds_;
    leds_ = leds;
    offload_(
        [job, leds, write] {
          try {
            if (write) {
              job->gpio->write(leds);
            }
            job->buttons = job->gpio->read();
          } catch (const std::runtime_error& error) {
            job->failure = error.what();
          }
        },
        [this, job, read] {
          busy_ = false;
          if (job->gpio == gpio_ && !job->failure.empty()) {
            keeper_.fail(job->failure);
          } else if (job->gpio == gpio_) {
            keeper_.works();
            if (read) {
              take_sample(job->buttons);
            }
            alarm_.ring_by(debouncer_.deadline());
          }
        });
  }

  /// Without interrupts, the buttons are read all the time, and count when they read alike twice.
  void take_sample(const Levels& levels) {
    if (edges_.empty() && !levels.empty()) {
      read_soon();
      if (std::exchange(sample_, levels) != levels) {
        return;
      }
    }
    // Only changes: a button that is down from the start may be miswired, and one that the web page
    // holds down stays down.
    const Levels before = std::exchange(pressed_, levels).value_or(levels);
    std::size_t n = 0;
    for (const auto& line : wiring_.buttons) {
      if (levels.at(n) != before.at(n)) {
        panel_.set_button(static_cast<Button>(line.first), levels[n]);
      }
      ++n;
    }
  }

  gateway::Runtime& runtime_;
  Panel& panel_;
  Wiring wiring_;
  base::Offload offload_;
  net::Alarm alarm_;
  net::Keeper keeper_;

  std::shared_ptr<hal::Gpio> gpio_;
  std::list<net::Watch> edges_;
  bool busy_ = false;
  Levels leds_ = Levels(wiring_.leds.size());
  Debouncer debouncer_;
  std::optional<Levels> sample_;
  std::optional<Levels> pressed_;
};

}  // namespace

std::unique_ptr<FrontEnd> connect_gpio(gateway::Runtime& runtime, Panel& panel, Wiring wiring,
                                       base::Offload offload) {
  return std::make_unique<GpioPanel>(runtime, panel, std::move(wiring), std::move(offload));
}

}  // namespace asigw::panel

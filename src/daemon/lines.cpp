#include "daemon/lines.hpp"

#include <algorithm>
#include <boost/asio/io_context.hpp>

namespace asigw::daemon {
namespace {

/// Well within the half cycle that a host has to answer an interrupt.
constexpr asi::Time shared_wake_up{700};

}  // namespace

Lines::Lines(gateway::Runtime& runtime, const std::vector<CircuitConfig>& circuits)
    : runtime_(runtime), timer_(runtime.io) {
  for (const CircuitConfig& config : circuits) {
    Line& line = lines_.emplace_back();
    const unsigned channel =
        std::visit([&](const auto& kind) { return open(line, kind); }, config.line);
    line.driver = std::make_unique<hal::LineDriver>(*line.window, channel, config.line_watchdog,
                                                    config.response_time_out);
    line.circuit = &runtime.gateway.add_circuit(*line.driver, config.options);
    const int number = line.circuit->number();
    line.wait = &runtime.gateway.add_wait(
        {"circuit " + std::to_string(number), "line_back", "the line core is there", number});
  }
}

/// Both give the line its window, and return its channel there.
unsigned Lines::open(Line& line, const SimulatedLine& config) {
  // A poll is a dozen accesses within microseconds, and the clock would be a fifth of its time.
  auto model = std::make_shared<sim::CoreModel>([&line, &gateway = runtime_.gateway] {
    const auto polling_at = line.circuit != nullptr ? line.circuit->polling_at() : std::nullopt;
    return polling_at ? *polling_at : gateway.now();
  });
  for (const sim::SlaveSpec& slave : config.slaves) {
    model->cable().plug(slave).power_up(model->now());
  }
  model->cable().set_wiring(config.wiring);
  line.model = model.get();
  line.window = std::move(model);
  return 0;
}

unsigned Lines::open(Line& line, const UioLine& config) {
  std::shared_ptr<UioDevice>& device = devices_[config.real_device()];
  if (!device) {
    device = std::make_shared<UioDevice>(runtime_.io, config.device,
                                         [this, &device] { poll_users_of(device->window()); });
  }
  line.window = {device, &device->window()};
  return config.channel;
}

void Lines::poll_users_of(const RegisterWindow& window) {
  const asi::Time now = runtime_.gateway.now();
  for (const Line& line : lines_) {
    if (line.window.get() == &window) {
      line.circuit->poll(now);
    }
  }
}

sim::CoreModel* Lines::simulator(const gateway::Circuit& circuit) {
  return lines_.at(circuit.number() - 1).model;
}

void Lines::poll_all() {
  for (Line& line : lines_) {
    line.due = {};
  }
  poll_due();
}

void Lines::poll_due() {
  const asi::Time now = runtime_.gateway.now();
  timekeeper_.beat(now);
  asi::Time next = asi::never;
  for (Line& line : lines_) {
    if (line.due <= now) {
      line.circuit->poll(now);
      if (const std::string& failure = line.circuit->master().line_failure(); failure.empty()) {
        line.wait->ends();
      } else {
        // The circuit logs it, as the reason for being offline.
        line.wait->lacks({}, failure);
      }
      // A model has no interrupt pin, but knows when it would raise one.
      line.due = std::min(now + asi::poll_interval,
                          line.model != nullptr ? line.model->next_interrupt() : asi::never);
    }
    next = std::min(next, line.due);
  }
  // Waking up costs more than polling does, so lines that are due close together share a wake-up.
  const asi::Time patience = next + shared_wake_up;
  for (const Line& line : lines_) {
    next = line.due <= patience ? std::max(next, line.due) : next;
  }
  timer_.expires_at(std::chrono::steady_clock::time_point(next));
  timer_.async_wait([this](boost::system::error_code cancelled) {
    if (!cancelled) {
      poll_due();
    }
  });
}

}  // namespace asigw::daemon

// On libgpiod 2, which has a descriptor for each request.
#include <gpiod.h>

#include <system_error>

#include "hal/gpio.hpp"

namespace asigw::hal {
namespace {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

class GpioV2 final : public Gpio {
 public:
  GpioV2(const std::filesystem::path& path, const Lines& outputs, const Lines& inputs)
      : name_(path.string()) {
    const Owned<gpiod_chip> chip(gpiod_chip_open(path.c_str()), gpiod_chip_close);
    check(chip && events_, "cannot open");
    outputs_.reset(request(chip.get(), outputs, GPIOD_LINE_DIRECTION_OUTPUT));
    check(outputs_ || outputs.offsets.empty(), "cannot use the lines of");
    inputs_.reset(request(chip.get(), inputs, GPIOD_LINE_DIRECTION_INPUT, GPIOD_LINE_EDGE_BOTH));
    interrupts_ = inputs_ != nullptr;
    if (!interrupts_) {
      inputs_.reset(request(chip.get(), inputs, GPIOD_LINE_DIRECTION_INPUT));
    }
    check(inputs_ || inputs.offsets.empty(), "cannot use the lines of");
  }

  void write(const std::vector<bool>& levels) override {
    std::vector<gpiod_line_value> values;
    values.reserve(levels.size());
    for (const bool level : levels) {
      values.push_back(level ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE);
    }
    check(!outputs_ || gpiod_line_request_set_values(outputs_.get(), values.data()) == 0,
          "cannot write to");
  }

  std::vector<bool> read() override {
    std::vector<gpiod_line_value> values(
        inputs_ ? gpiod_line_request_get_num_requested_lines(inputs_.get()) : 0);
    check(!inputs_ || gpiod_line_request_get_values(inputs_.get(), values.data()) == 0,
          "cannot read from");
    return {values.begin(), values.end()};
  }

  std::vector<int> edge_descriptors() override {
    return interrupts_ ? std::vector{gpiod_line_request_get_fd(inputs_.get())} : std::vector<int>{};
  }

  void discard_edges(int /*descriptor*/) override {
    check(gpiod_line_request_read_edge_events(inputs_.get(), events_.get(), event_capacity) > 0 ||
              errno == EAGAIN,
          "cannot read from");
  }

 private:
  static constexpr std::size_t event_capacity = 16;

  void check(bool ok, const std::string& what) const {
    if (!ok) {
      throw std::system_error(errno, std::generic_category(), what + " " + name_);
    }
  }

  /// Null if there are no lines, or the kernel refuses.
  gpiod_line_request* request(gpiod_chip* chip, const Lines& lines, gpiod_line_direction direction,
                              gpiod_line_edge edges = GPIOD_LINE_EDGE_NONE) const {
    if (lines.offsets.empty()) {
      return nullptr;
    }
    const Owned<gpiod_line_settings> settings(gpiod_line_settings_new(), gpiod_line_settings_free);
    const Owned<gpiod_line_config> config(gpiod_line_config_new(), gpiod_line_config_free);
    const Owned<gpiod_request_config> user(gpiod_request_config_new(), gpiod_request_config_free);
    check(settings && config && user, "cannot use");
    gpiod_request_config_set_consumer(user.get(), "asigwd");
    gpiod_line_settings_set_direction(settings.get(), direction);
    gpiod_line_settings_set_active_low(settings.get(), lines.active_low);
    gpiod_line_settings_set_edge_detection(settings.get(), edges);
    if (lines.pulled) {
      gpiod_line_settings_set_bias(
          settings.get(), lines.active_low ? GPIOD_LINE_BIAS_PULL_UP : GPIOD_LINE_BIAS_PULL_DOWN);
    }
    gpiod_line_config_add_line_settings(config.get(), lines.offsets.data(), lines.offsets.size(),
                                        settings.get());
    return gpiod_chip_request_lines(chip, user.get(), config.get());
  }

  std::string name_;
  Owned<gpiod_edge_event_buffer> events_{gpiod_edge_event_buffer_new(event_capacity),
                                         gpiod_edge_event_buffer_free};
  Owned<gpiod_line_request> outputs_{nullptr, gpiod_line_request_release};
  Owned<gpiod_line_request> inputs_{nullptr, gpiod_line_request_release};
  bool interrupts_ = false;
};

}  // namespace

std::unique_ptr<Gpio> open_gpio(const std::filesystem::path& chip, const Gpio::Lines& outputs,
                                const Gpio::Lines& inputs) {
  return std::make_unique<GpioV2>(chip, outputs, inputs);
}

}  // namespace asigw::hal

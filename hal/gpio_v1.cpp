// On libgpiod 1.6, which has a descriptor for each line.
#include <gpiod.h>

#include <algorithm>
#include <array>
#include <system_error>
#include <utility>

#include "hal/gpio.hpp"

namespace asigw::hal {
namespace {

class GpioV1 final : public Gpio {
 public:
  GpioV1(const std::filesystem::path& chip, const Lines& outputs, const Lines& inputs)
      : name_(chip.string()), chip_(gpiod_chip_open(chip.c_str()), gpiod_chip_close) {
    check(chip_ != nullptr, "cannot open");
    check(request(outputs, GPIOD_LINE_REQUEST_DIRECTION_OUTPUT, false, outputs_), refusal_);
    // Kernels before 5.5 know no bias.
    const auto take_inputs = [&](int type) {
      return (inputs.pulled && request(inputs, type, true, inputs_)) ||
             request(inputs, type, false, inputs_);
    };
    interrupts_ = take_inputs(GPIOD_LINE_REQUEST_EVENT_BOTH_EDGES);
    check(interrupts_ || take_inputs(GPIOD_LINE_REQUEST_DIRECTION_INPUT), refusal_);
  }

  void write(const std::vector<bool>& levels) override {
    for (std::size_t n = 0; n < outputs_.size(); ++n) {
      check(gpiod_line_set_value(outputs_[n], levels.at(n) ? 1 : 0) == 0, "cannot write to");
    }
  }

  std::vector<bool> read() override {
    std::vector<bool> levels;
    for (gpiod_line* const line : inputs_) {
      const int level = gpiod_line_get_value(line);
      check(level >= 0, "cannot read from");
      levels.push_back(level == 1);
    }
    return levels;
  }

  std::vector<int> edge_descriptors() override {
    std::vector<int> descriptors;
    for (std::size_t n = 0; interrupts_ && n < inputs_.size(); ++n) {
      descriptors.push_back(gpiod_line_event_get_fd(inputs_[n]));
    }
    return descriptors;
  }

  void discard_edges(int descriptor) override {
    std::array<gpiod_line_event, 16> events{};
    check(gpiod_line_event_read_fd_multiple(descriptor, events.data(), events.size()) > 0 ||
              errno == EAGAIN,
          "cannot read from");
  }

 private:
  void check(bool ok, const std::string& what) const {
    if (!ok) {
      throw std::system_error(errno, std::generic_category(), what + " " + name_);
    }
  }

  /// All the lines, or none.
  bool request(const Lines& lines, int type, bool pulled, std::vector<gpiod_line*>& granted) {
    const int pull = lines.active_low ? GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP
                                      : GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_DOWN;
    const gpiod_line_request_config config{
        "asigwd", type,
        (lines.active_low ? int{GPIOD_LINE_REQUEST_FLAG_ACTIVE_LOW} : 0) | (pulled ? pull : 0)};
    for (const unsigned offset : lines.offsets) {
      refusal_ = "cannot use line " + std::to_string(offset) + " of";
      gpiod_line* const line = gpiod_chip_get_line(chip_.get(), offset);
      if (line == nullptr || gpiod_line_request(line, &config, 0) != 0) {
        const int error = errno;
        std::ranges::for_each(std::exchange(granted, {}), gpiod_line_release);
        errno = error;
        return false;
      }
      granted.push_back(line);
    }
    return true;
  }

  std::string name_;
  std::unique_ptr<gpiod_chip, void (*)(gpiod_chip*)> chip_;
  std::vector<gpiod_line*> outputs_;
  std::vector<gpiod_line*> inputs_;
  bool interrupts_ = false;
  std::string refusal_;  ///< of the last request
};

}  // namespace

std::unique_ptr<Gpio> open_gpio(const std::filesystem::path& chip, const Gpio::Lines& outputs,
                                const Gpio::Lines& inputs) {
  return std::make_unique<GpioV1>(chip, outputs, inputs);
}

}  // namespace asigw::hal

#pragma once

#include <filesystem>
#include <memory>
#include <vector>

namespace asigw::hal {

/// Some output and some input lines of one GPIO chip. Levels are logical, in the order of the
/// offsets. Every function throws a std::runtime_error that says what has failed.
class Gpio {
 public:
  struct Lines {
    std::vector<unsigned> offsets;
    bool active_low = false;
    bool pulled = false;  ///< inputs are pulled to their inactive level, if the chip can do that
  };

  virtual ~Gpio() = default;

  /// These two block if the chip is behind I2C, and may run on another thread than the rest.
  virtual void write(const std::vector<bool>& levels) = 0;
  virtual std::vector<bool> read() = 0;

  /// These become readable when an input changes. There are none if the chip has no interrupts.
  virtual std::vector<int> edge_descriptors() = 0;
  /// Takes what has made `descriptor` readable.
  virtual void discard_edges(int descriptor) = 0;
};

/// The outputs start off. The build chooses gpio_v1.cpp or gpio_v2.cpp by libgpiod's version.
std::unique_ptr<Gpio> open_gpio(const std::filesystem::path& chip, const Gpio::Lines& outputs,
                                const Gpio::Lines& inputs);

}  // namespace asigw::hal

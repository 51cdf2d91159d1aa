#pragma once

#include <array>
#include <cstddef>
#include <functional>

#include "hal/chip_bus.hpp"

namespace asigw::hal {

/// The driver of an SPC3 or VPC3+ PROFIBUS DP slave chip. It polls, so the interrupt pin is not
/// needed. A chip that fails or makes no sense throws a std::runtime_error.
class DpChip {
 public:
  using View = std::span<const std::uint8_t>;
  using Check = std::function<bool(View telegram)>;

  struct Setup {
    std::uint8_t address = 126;
    bool address_locked = false;
    std::uint16_t ident = 0;
    /// The chip lets its master go after this many Data_Exchange frames without a `poll`.
    std::uint16_t watchdog_frames = 0xFFFF;
    // Whole telegrams, in bytes.
    std::size_t max_inputs = 0;
    std::size_t max_outputs = 0;
    std::size_t max_parameters = 0;
    std::size_t max_configuration = 0;
    std::size_t max_diagnosis = 0;
    std::size_t max_pdu = 0;  ///< of DP-V1 class 1, or 0 for none
  };

  enum class State : std::uint8_t { wait_prm, wait_cfg, data_exchange };
  struct Status {
    State state = State::wait_prm;
    bool watched = false;  ///< the master has switched the DP watchdog on
    bool watchdog_expired = false;
    // Each of these stays set until it has been served.
    bool new_address = false;
    bool new_parameters = false;
    bool new_configuration = false;
  };
  struct Address {
    std::uint8_t value;
    bool locked;
  };
  struct Outputs {
    bool arrived = false;  ///< a new buffer, whose bytes have been copied
    bool clear =
        false;  ///< the master is or just was in Clear, or the chip has cleared that buffer
  };

  explicit DpChip(ChipBus& bus) : bus_(bus) {}

  // Start-up, in this order, with `set_configuration` before the last.
  /// Returns true once the chip is offline. It finishes the current request first.
  bool go_offline();
  void start(const Setup& setup);
  void go_online();

  /// Also feeds the frame watchdog.
  Status poll();
  void leave_master();

  Address take_address();
  /// `check` is called again if a newer telegram arrives meanwhile.
  void check_parameters(const Check& check);
  void check_configuration(const Check& check);
  /// Sets the answer to Get_Cfg and the data lengths. Do it before accepting a configuration.
  void set_configuration(View configuration, std::size_t inputs, std::size_t outputs);
  /// Drops the outputs and the Clear state that an earlier connection has left behind.
  void forget_outputs();

  Outputs fetch_outputs(std::span<std::uint8_t> outputs);
  void publish_inputs(View inputs);
  /// `data` follows the six standard bytes. False if the chip has both buffers: try again later.
  bool publish_diagnosis(View data, bool extended);

  // DP-V1 class 1. Once open, it belongs to the first master that uses it.
  void open_records(bool open);
  /// Empty if there is none. Valid until the next call of any function.
  View take_request();
  void send_answer(View pdu);

 private:
  void lay_out(const Setup& setup);
  void clear(unsigned address, std::size_t size);
  void write_word(unsigned address, unsigned value);
  /// Where the pointer in that cell points.
  unsigned target(unsigned pointer_cell);
  View fetch(unsigned address, std::size_t size);
  bool master_in_clear();
  void judge(unsigned length_cell, unsigned accept, unsigned refuse, const Check& check);

  ChipBus& bus_;
  Setup setup_;
  unsigned sap_entry_ = 0;
  unsigned sap_buffer_ = 0;
  bool was_clear_ = false;  ///< just before the last fetch of outputs
  std::array<std::uint8_t, 256> scratch_{};
};

}  // namespace asigw::hal

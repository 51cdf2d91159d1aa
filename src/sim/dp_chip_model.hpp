#pragma once

#include <array>
#include <bitset>
#include <optional>
#include <string>
#include <vector>

#include "asi/time.hpp"
#include "hal/chip_bus.hpp"

namespace asigw::sim {

/// An SPC3 or VPC3+ at the level of its registers, written from the published data sheet pages. Its
/// other side takes whole DP frames. It notes every access that breaks a rule of the data sheet.
///
/// It uses none of the driver's constants, so that a wrong one shows.
class DpChipModel final : public hal::ChipBus {
 public:
  using Bytes = std::vector<std::uint8_t>;
  using View = std::span<const std::uint8_t>;

  explicit DpChipModel(asi::Clock clock) : clock_(std::move(clock)) { reset(); }

  std::uint8_t read(unsigned address) override;
  void write(unsigned address, std::uint8_t value) override;
  void read_run(unsigned address, std::span<std::uint8_t> bytes) override;
  void write_run(unsigned address, View bytes) override;
  /// One chip select of a VPC3+S.
  void spi_transfer(std::span<std::uint8_t> bytes);

  /// Takes a frame from the bus, and gives the answer or nothing.
  Bytes transact(View frame);
  /// As by its reset pin.
  void reset();

  const std::vector<std::string>& violations() const { return violations_; }

  /// The data sheets leave open whether a Set_Prm without user bytes raises an event.
  bool reports_bare_parameters = true;
  /// Nor do they say whether an SPC3 counts a New_Din that comes before Cfg OK as the first.
  bool counts_early_inputs = true;

 private:
  enum State : std::uint8_t { wait_prm, wait_cfg, exchanging };
  /// The buffers' numbers, from 1. Either `newest` or `free` is 0.
  struct Triple {
    unsigned bus = 1, newest = 0, host = 2, free = 3;

    /// `side` hands over its buffer, and gets another.
    void offer(unsigned& side);
    /// `side` takes the newest buffer, if there is one.
    bool accept(unsigned& side);
    std::uint8_t assignment() const;
  };
  struct Frame {
    unsigned destination = 0, source = 0, control = 0;
    std::optional<std::uint8_t> dsap, ssap;
    View data;
  };
  /// An answer's function code and data.
  using Answer = std::pair<std::uint8_t, Bytes>;

  // The host's side.
  std::uint8_t read_register(unsigned address);
  void write_register(unsigned address, std::uint8_t value);
  std::uint8_t swap_inputs();
  std::uint8_t swap_diagnosis();
  /// Whether the host has written all of these since they were last handed over, which they now
  /// are.
  bool hand_over(unsigned start, unsigned size);
  std::uint8_t give_verdict(unsigned event, bool good);
  void check_access(unsigned address, bool writing);
  void check_layout();
  void require(bool rule, const std::string& breach);

  // The bus's side.
  static std::optional<Frame> decode(View frame);
  Answer serve(const Frame& frame);
  Answer exchange_data(const Frame& frame);
  Answer diagnose(const Frame& frame);
  Answer set_parameters(const Frame& frame);
  Answer set_address(const Frame& frame);
  Answer serve_sap_list(const Frame& frame);
  Answer deliver(View data, unsigned length_cell, unsigned select_bit, unsigned event);
  void control(const Frame& frame);
  Bytes current_inputs();
  void clear_outputs();
  void leave_master();
  void run_watchdog();
  void enter_exchange_if_ready();

  unsigned buffer(unsigned pointer_cell) const { return 8U * ram_.at(pointer_cell); }
  /// The starts of all buffers, in rising order.
  std::vector<unsigned> buffers() const;
  unsigned capacity(unsigned start) const;
  Bytes copy_out(unsigned start, unsigned size) const;
  void copy_in(unsigned start, View data);

  /// What lasts from a Set_Prm until the master is left.
  struct Session {
    State state = wait_prm;
    unsigned master = 0xFF;
    unsigned groups = 0;
    asi::Time watchdog{};
    asi::Time deadline = asi::never;
    bool configured = false;
    bool inputs_given = false;
    bool sync = false;
    bool freeze = false;
    bool outputs_held = false;
  };
  /// What a reset sets.
  struct Registers {
    bool started = false;
    bool access_violation = false;
    unsigned mode0 = 0;
    unsigned events = 0;
    unsigned superseded = 0;  ///< events whose telegram has been replaced since the host looked
    unsigned looked_at = 0;
    bool reload_pending = false;
    unsigned frames_left = 0;
    Triple inputs, outputs;
    bool outputs_cleared = false;
    unsigned chip_diagnosis = 1;  ///< from 0; the host has the other
    bool diagnosis_unread = false;
    std::uint8_t faults = 0;
    unsigned last_source = 0xFF;
    unsigned last_count_bit = 0;
  };

  asi::Clock clock_;
  std::array<std::uint8_t, 0x600> ram_{};
  std::bitset<0x600> written_;
  std::vector<unsigned> starts_;  ///< of the buffers, when the chip was started
  Registers reg_;
  Session session_;
  Bytes last_answer_;
  std::vector<std::string> violations_;
};

}  // namespace asigw::sim

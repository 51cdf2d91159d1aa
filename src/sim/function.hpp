#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "asi/address.hpp"
#include "asi/profile.hpp"
#include "asi/time.hpp"
#include "asi/transfer/bit_senses.hpp"
#include "asi/transfer/job.hpp"
#include "asi/transfer/word_image.hpp"
#include "sim/chip.hpp"

namespace asigw::sim {

/// What a simulated safety monitor has to report.
struct MonitorState {
  struct Device {
    std::uint8_t index = 32;    ///< 32 to 95
    std::uint8_t colour = 0;    ///< an asi::Colour
    std::uint8_t circuits = 1;  ///< bit 0 and bit 1 for its output circuits
  };

  bool unsorted = false;
  std::array<std::uint8_t, 2> circuits{};  ///< closed, restart interlock, open, error
  std::vector<Device> devices;
};

/// What kind of slave to simulate, and how it starts.
struct SlaveSpec {
  asi::SlaveAddress address;
  asi::Profile profile;
  bool loopback = false;  ///< outputs are wired to inputs
  std::uint8_t inputs = 0;
  asi::Channels analog_inputs{};
  bool legacy = false;    ///< built to specification 2.0: no ID1, ID2 or broadcast
  bool watchdog = true;   ///< resets itself when data calls stop
  bool inverter = false;  ///< an S-7.E slave that takes four values
  std::optional<MonitorState> monitor;
  Chip chip = Chip::sap5;
  asi::Time ready_after{3'000};  ///< how long it is silent after it has been given power
  // Without these two it takes its chip's usual store time and shortest watchdog.
  std::optional<asi::Time> store_time;
  std::optional<asi::Time> watchdog_time;
  asi::BitSenses senses;
  bool one_byte = false;  ///< a serial slave with one byte each way, in place of its words
};

/// The plant's side of a slave: its terminals, and what it keeps through a reset.
struct Terminals {
  bool loopback = false;
  std::uint8_t inputs = 0;
  std::uint8_t outputs = 0;
  asi::Channels analog_inputs{};
  asi::Channels analog_outputs{};
  std::uint8_t invalid_channels = 0;  ///< a bit for each analog input
  bool frozen = false;                ///< it answers, but takes no step of its transfer
  std::uint16_t group_input = 0;      ///< what all addresses of an S-6.0 slave are sending

  asi::Bytes parameter_string = {0x00, 0x00};
  std::map<std::uint8_t, asi::Bytes> objects;  ///< of a serial slave, by index
  MonitorState monitor;

  std::uint8_t digital_inputs() const { return loopback ? outputs : inputs; }
  std::uint16_t analog_input(unsigned channel) const {
    return loopback ? analog_outputs.at(channel) : analog_inputs.at(channel);
  }
};

class GroupFunction;

/// What a slave does with the bits of its data and parameter calls. A reset replaces it.
/// This class is plain digital I/O.
class Function {
 public:
  Function(const asi::Profile& profile, Terminals& terminals)
      : profile_(profile), terminals_(terminals) {}
  virtual ~Function() = default;

  /// Both take and give four bits at wire level. An A/B slave's D3 arrives as 1.
  virtual unsigned exchange(unsigned wire, asi::Time /*now*/) {
    terminals_.outputs = static_cast<std::uint8_t>(~wire & profile_.output_bits());
    // A port that is only an output answers with what the master sent.
    const unsigned input_bits = profile_.input_bits();
    return (terminals_.digital_inputs() & input_bits) | (wire & ~input_bits);
  }
  virtual unsigned parameter(unsigned value) { return value; }
  virtual GroupFunction* as_group() { return nullptr; }

 protected:
  asi::Profile profile_;
  Terminals& terminals_;
};

std::unique_ptr<Function> make_function(const SlaveSpec& spec, Terminals& terminals);

// For `make_function`. Each is the slave's side of the coding that asi/transfer describes.
std::unique_ptr<Function> make_ctt1_function(const asi::Profile& profile, Terminals& terminals);
std::unique_ptr<Function> make_ctt2_function(const SlaveSpec& spec, Terminals& terminals);
std::unique_ptr<Function> make_safety_function(const SlaveSpec& spec, Terminals& terminals);
std::unique_ptr<Function> make_monitor_function(const asi::Profile& profile, Terminals& terminals);

/// One address of an S-6.0 slave. The lowest has the terminals, and the cable joins the others to
/// it.
class GroupFunction final : public Function {
 public:
  using Function::Function;

  void join(GroupFunction* lowest, unsigned place) {
    lowest_ = lowest;
    place_ = place;
  }
  unsigned exchange(unsigned wire, asi::Time now) override;
  GroupFunction* as_group() override { return this; }

 private:
  GroupFunction* lowest_ = nullptr;
  unsigned place_ = 0;
  // In the lowest:
  unsigned heard_ = 0;
  unsigned output_ = 0;
};

}  // namespace asigw::sim

#pragma once

#include "hal/dp_chip.hpp"
#include "profibus/application.hpp"

namespace asigw::profibus {

/// Runs the application on a DP chip, which does the frames and the state machine itself.
class ChipLink {
 public:
  ChipLink(Application& application, hal::ChipBus& bus) : app_(application), chip_(bus) {}

  /// Does one round, and starts the chip if need be. Throws a std::runtime_error if the chip has
  /// failed; call `stop` then.
  void poll(Time now);
  /// Clears the outputs, and takes the chip off the bus if it can still be reached.
  void stop(std::string_view why);

 private:
  void start(Time now);
  void follow_state(const hal::DpChip::Status& status);
  bool take_parameters(ConstByteSpan telegram);
  bool take_configuration(ConstByteSpan telegram);
  void exchange_data();
  void publish();
  void serve_records();

  Application& app_;
  hal::DpChip chip_;
  gateway::Arrival arrival_;  ///< of what this poll finds: since the last one
  bool running_ = false;
  Time offline_by_ = asi::never;
  Time online_by_{};
  bool was_exchanging_ = false;  ///< the chip has been seen in data exchange
  bool parameters_good_ = true;
  bool records_open_ = false;
  bool diagnosis_due_ = false;
  std::optional<Payload> published_;
};

}  // namespace asigw::profibus

#pragma once

#include "simulation/machine.hpp"

namespace asigw::simulation {

/// Starts and ends the gateway's process, and puts in faults. Each kind comes at its own rate,
/// whatever else is going on, so that they overlap.
class Faults {
 public:
  explicit Faults(World& world);

  /// The world's next millisecond, and the gateway's if it runs.
  void tick();
  /// Brings the referee's view of the slaves up to date.
  void observe();
  bool gateway_running() const { return machine_ && world_.now >= world_.stalled_until; }

 private:
  struct Kind {
    void (Faults::*strike)();
    Ms interval = 0;  ///< on average; 0 if this run has none
  };
  struct Line {
    Ms noise_until = 0;
    Ms dark_until = 0;
  };

  void disturb_slave();
  void swap_slave();
  void disturb_line();
  void disturb_disk();
  void jam_network();
  void stall();
  void end_gateway();
  void restore();

  void replace(std::size_t index, const sim::SlaveSpec* spec);
  void run_gateway();
  void bury_gateway();

  World& world_;
  std::vector<Kind> kinds_;
  std::vector<Line> lines_;
  std::unique_ptr<Machine> machine_;
  Ms start_at_ = 0;
  Ms kill_at_ = for_ever;  ///< of a gateway that has been told to stop
};

}  // namespace asigw::simulation

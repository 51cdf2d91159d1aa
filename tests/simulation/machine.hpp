#pragma once

#include <memory>

#include "simulation/world.hpp"

namespace asigw::simulation {

/// One life of the gateway's process: the real model, store and protocols, in a loop that does
/// what the daemon's sockets, timers and workers do.
class Machine {
 public:
  explicit Machine(World& world);
  ~Machine();

  /// A millisecond in which the loop runs.
  void turn();
  /// The workers go on while the loop stalls.
  void work();
  /// Does some first part of the store that is under way. The process ends after this.
  void crash();
  void shut_down();
  bool stopped() const;
  /// What a person does at one of the tools.
  void restore(const store::Settings& settings, std::function<void(bool ok)> done);

 private:
  class Process;
  std::unique_ptr<Process> process_;
};

/// The mark of an Order, as the settings hold it.
unsigned mark_in(const store::Settings& settings);
void put_mark(store::Settings& settings, unsigned mark);

}  // namespace asigw::simulation

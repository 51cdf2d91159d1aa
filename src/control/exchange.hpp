#pragma once

#include "control/retained.hpp"
#include "mailbox/commands.hpp"

namespace asigw::control {

/// The data of one run of a program: makes its calls from the model, and puts its answers there.
class Exchange {
 public:
  Exchange(gateway::Gateway& gateway, Retained::Bytes& retained, const std::string& name);
  Exchange(const Exchange&) = delete;
  Exchange& operator=(const Exchange&) = delete;

  /// The program's outputs go off when this object is destroyed, or has heard nothing for `limit`.
  void claim(gateway::Circuit& circuit, const asi::OutputMask& outputs, asi::Time limit);
  bool lapsed() const;

  const wire::Call& next_call();
  /// The answer to the last call: its outputs, flags, counters, retained bytes and command.
  void take(const wire::Answer& answer);

 private:
  void show_counters();
  void take_memory(const asigw_image& image);
  void run_command(const wire::Message& request);

  gateway::Gateway& gateway_;
  Retained::Bytes& retained_;
  gateway::HostId host_;
  mailbox::CommandInterface commands_;
  std::array<gateway::Lease, store::max_circuits> leases_;
  /// An answer is as old as the inputs that it was made from.
  gateway::Arrival called_;
  asi::Time started_at_;
  std::uint64_t calls_ = 0;
  wire::Call call_;
  wire::Message response_;
  bool command_running_ = false;
  bool counters_mapped_ = false;
};

/// Without what no slave can have.
asi::OutputMask mask_of(const wire::Claims& claims);

}  // namespace asigw::control

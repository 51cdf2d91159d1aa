#pragma once

#include <memory>

#include "cip/device.hpp"

namespace asigw::cip {

/// The leases that an I/O connection has on the circuits of an assembly. When it goes idle or ends,
/// its outputs go off. While it runs, it also keeps alive what its host has set by messages.
class OutputLink {
 public:
  /// Throws a Refusal if another host owns one of the circuits. It starts idle. `silence` is a
  /// literal that follows the host's name in the log when nothing has come for `limit`.
  OutputLink(Device& device, std::shared_ptr<Host> host, const Assembly& assembly, asi::Time limit,
             std::string_view silence);
  OutputLink(const OutputLink&) = delete;
  OutputLink& operator=(const OutputLink&) = delete;
  ~OutputLink();

  const Assembly& assembly() const { return assembly_; }
  bool running() const { return running_ && !lapsed(); }
  bool lapsed() const { return leases_.lapsed(); }

  void set_limit(asi::Time limit, std::string_view silence) {
    leases_.set_limit(leases_.limit().changed_to(limit, device_.gateway.now()), silence);
  }
  /// The next message has until then at least.
  void await(asi::Time until) { leases_.excuse_until(until); }
  /// Any message of the connection. The next two imply it.
  void heard(gateway::Arrival arrival);
  /// `data` has the assembly's size.
  void run(ConstByteSpan data, gateway::Arrival arrival);
  void idle(gateway::Arrival arrival);
  /// What the log will give as the reason when this object is destroyed: a literal that follows
  /// the host's name.
  void ends_because(std::string_view why) { why_ = why; }

 private:
  void link_mailbox(bool linked);
  void end_leases_of_messages(std::string_view why);

  Device& device_;
  std::shared_ptr<Host> host_;
  const Assembly& assembly_;
  gateway::Leases leases_;
  bool running_ = false;
  std::string_view why_ = "has lost its I/O connection";
};

}  // namespace asigw::cip

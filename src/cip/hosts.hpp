#pragma once

#include <list>
#include <memory>
#include <optional>
#include <vector>

#include "cip/assembly.hpp"
#include "cip/mailboxes.hpp"
#include "cip/options.hpp"

namespace asigw::cip {

class OutputLink;

/// A peer's address. It outlives its connections, so that a PLC that comes back finds its mailbox
/// as it left it, and repeats no command.
struct Host {
  Host(gateway::HostId name, asi::Time limit)
      : id(std::move(name)),
        leases(id, limit, "stopped writing, and explicit_watchdog_ms has passed") {}

  gateway::HostId id;
  bool may_write = true;
  gateway::Leases leases;  ///< on the outputs that no link carries
  std::optional<Mailboxes> short_mailbox;
  std::optional<Mailboxes> long_mailbox;
  std::vector<const OutputLink*> links;  ///< its I/O connections that carry outputs

  /// It has no connection left on which to wait for a command.
  void hang_up();
  /// One of its links delivers data in run mode.
  bool running() const;
  /// Its link that carries outputs of this circuit, if any.
  const OutputLink* link_to(const gateway::Circuit& circuit) const;
};

/// The known hosts of one network.
class Hosts {
 public:
  Hosts(gateway::Gateway& gateway, const Options& options) : gateway_(gateway), options_(options) {}

  std::shared_ptr<Host> find(const std::string& peer);
  /// For a part that is a mailbox.
  Mailboxes& mailboxes(Host& host, const Part& part);

  /// Throws a Refusal if another host owns the circuit's outputs, or if this host's PLC is idle.
  static void check_claim(const Host& host, const gateway::Circuit& circuit);
  /// Clears the outputs that no link carries.
  void end_all_leases(std::string_view why);

 private:
  gateway::Gateway& gateway_;
  const Options& options_;
  std::list<std::shared_ptr<Host>> hosts_;  ///< the last to be found is first
};

}  // namespace asigw::cip

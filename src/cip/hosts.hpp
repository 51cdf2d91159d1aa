#pragma once

#include <list>
#include <memory>
#include <optional>
#include <vector>

#include "cip/options.hpp"
#include "mailbox/commands.hpp"

namespace asigw::cip {

class OutputLink;

/// A peer's address. It outlives its connections, so that a PLC that comes back finds its mailbox
/// as it left it, and repeats no command.
struct Host {
  gateway::HostId id;
  bool may_write = true;
  std::optional<mailbox::Mailbox> short_mailbox;
  std::optional<mailbox::Mailbox> long_mailbox;
  std::array<asi::Time, 2> asked_at{};   ///< when it last wrote to each
  std::vector<const OutputLink*> links;  ///< its I/O connections that carry outputs
  asi::Time deadline = asi::never;       ///< of the outputs that no link carries

  /// One of its links delivers data in run mode.
  bool running() const;
  /// Its link that carries outputs of this circuit, if any.
  const OutputLink* link_to(const gateway::Circuit& circuit) const;
};

/// The known hosts of one network, and the watchdog over outputs that they set by messages.
class Hosts {
 public:
  Hosts(gateway::Gateway& gateway, const Options& options) : gateway_(gateway), options_(options) {}

  std::shared_ptr<Host> find(const std::string& peer);
  mailbox::Mailbox& mailbox(Host& host, bool long_one);

  /// Throws a Refusal if another host owns the circuit's outputs, or if this host's PLC is idle.
  static void check_claim(const Host& host, const gateway::Circuit& circuit);
  /// Checks that, and makes the host an owner under the watchdog.
  void claim(Host& host, gateway::Circuit& circuit);
  /// Reloads the host's watchdog, if it runs.
  void wrote(Host& host);
  /// Clears the outputs of the host that none of its links carries.
  void release_unlinked(Host& host, std::string_view why);
  void release_all_unlinked(std::string_view why);

  void expire(asi::Time now);
  /// No watchdog expires before this.
  asi::Time next_deadline() const { return next_deadline_; }

 private:
  void start_watchdog(Host& host);

  gateway::Gateway& gateway_;
  const Options& options_;
  std::list<std::shared_ptr<Host>> hosts_;  ///< the last to be found is first
  asi::Time next_deadline_ = asi::never;
};

}  // namespace asigw::cip

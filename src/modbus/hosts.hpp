#pragma once

#include <cstdint>
#include <list>
#include <string>

#include "mailbox/commands.hpp"

namespace asigw::modbus {

class Session;

inline constexpr std::size_t mailbox_size = 38;

/// A peer's address. It outlives its connections, since many clients connect for each request.
struct Host {
  gateway::HostId id;
  std::optional<mailbox::Mailbox> mailbox;  ///< from its first use
  asi::Time asked_at{};                     ///< when it last wrote to its mailbox
  int connections = 0;
  asi::Time deadline = asi::never;  ///< when its watchdog expires
  const Session* writer = nullptr;  ///< the connection of its last write
};

/// The known hosts, and the watchdog that each owner of outputs is under.
class Hosts {
 public:
  Hosts(gateway::Gateway& gateway, std::uint16_t timeout_10ms)
      : gateway_(gateway), timeout_10ms_(timeout_10ms) {}

  /// The reference holds until the matching `disconnect`.
  Host& connect(const std::string& peer);
  void disconnect(Host& host);

  mailbox::Mailbox& mailbox_of(Host& host);

  /// To be called after each accepted write: starts or reloads the watchdog of an owner.
  void wrote(Host& host, asi::Time now);
  /// Clears the outputs of each host whose time is up.
  void expire(asi::Time now);
  /// No watchdog expires before this.
  asi::Time next_deadline() const { return next_deadline_; }

  /// 0 means off. A running watchdog takes a new value at its owner's next write.
  std::uint16_t timeout_10ms() const { return timeout_10ms_; }
  void set_timeout_10ms(std::uint16_t value);
  /// Of this host's watchdog if it runs, or else of the next to expire; 0 if none runs.
  std::uint16_t time_left_10ms(const Host& host, asi::Time now) const;

 private:
  void abandon_if_gone(Host& host);
  asi::Time earliest_deadline() const;

  gateway::Gateway& gateway_;
  std::uint16_t timeout_10ms_;
  std::list<Host> hosts_;  ///< the last to connect is first
  asi::Time next_deadline_ = asi::never;
};

}  // namespace asigw::modbus

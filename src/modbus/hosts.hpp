#pragma once

#include <cstdint>
#include <list>
#include <string>

#include "mailbox/mailbox.hpp"
#include "modbus/options.hpp"

namespace asigw::modbus {

class Session;

inline constexpr std::string_view front_end_name = "Modbus";
inline constexpr std::size_t mailbox_size = 38;

/// A peer's address. It outlives its connections, since many clients connect for each request.
struct Host {
  gateway::HostId id;
  std::shared_ptr<gateway::Leases> leases;  ///< with `pool_hosts`, those of all hosts
  std::optional<mailbox::Mailbox> mailbox;  ///< from its first use
  /// The first word of each circuit's cyclic block, once it has written that.
  std::array<std::optional<std::uint16_t>, store::max_circuits> cyclic_flags;
  int connections = 0;
  const Session* writer = nullptr;  ///< the connection of its last write
};

/// The known hosts, and the watchdog time that is the limit of their leases.
class Hosts {
 public:
  Hosts(gateway::Gateway& gateway, const Options& options);
  Hosts(const Hosts&) = delete;
  Hosts& operator=(const Hosts&) = delete;

  /// The reference holds until the matching `disconnect`.
  Host& connect(const std::string& peer);
  void disconnect(Host& host);

  mailbox::Mailbox& mailbox_of(Host& host);

  /// The time in force. 0 means off.
  std::uint16_t timeout_10ms() const { return timeout_10ms_; }
  void set_timeout_10ms(std::uint16_t value);
  std::uint16_t stored_timeout_10ms() const;
  /// It then comes into force, unless another time has been set meanwhile.
  void store_timeout_10ms(std::uint16_t value, asi::Completion done);
  /// Of this host's watchdog if it runs, or else of the next to expire; 0 if none runs.
  std::uint16_t time_left_10ms(const Host& host, asi::Time now) const;

 private:
  std::shared_ptr<gateway::Leases> make_leases(const std::string& peer) const;
  void enforce(std::uint16_t timeout_10ms);

  gateway::Gateway& gateway_;
  mailbox::Trigger trigger_;
  std::uint16_t timeout_10ms_ = stored_timeout_10ms();
  gateway::TimeLimit limit_;
  std::uint64_t times_set_ = 0;
  std::shared_ptr<gateway::Leases> pool_;  ///< null unless hosts are pooled
  int connections_ = 0;
  std::list<Host> hosts_;  ///< the last to connect is first
  std::shared_ptr<store::Store::Listener> listener_;
};

}  // namespace asigw::modbus

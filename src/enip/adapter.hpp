#pragma once

#include <list>
#include <random>

#include "cip/object.hpp"
#include "enip/io_connections.hpp"
#include "enip/options.hpp"

namespace asigw::enip {

class Session;

/// What the adapter needs from the system.
struct Environment {
  SendDatagram send_io;      ///< from the I/O port
  SendDatagram send_answer;  ///< from the encapsulation port
  std::function<Interface(Ipv4 local)> probe;
  std::uint32_t seed = 0;  ///< differs with each start, so that old packets match no new connection
};

/// The session that a request has come by.
struct Origin : cip::Origin {
  Ipv4 local = 0;
  Ipv4 peer = 0;
  std::uint32_t session = 0;  ///< its handle, or 0 before it is registered
  bool opened_outputs = false;

  // The socket items beside the present request and its answer.
  std::uint16_t input_port = standard_io_port;
  bool opened_io = false;
  Ipv4 group = 0;
};

/// A class 3 connection. It ends with its session.
struct MessageConnection {
  Triad triad;
  std::uint32_t session = 0;
  Ipv4 peer = 0;
  std::uint32_t request_id = 0;
  std::uint32_t answer_id = 0;
  std::size_t request_size = 0;
  std::size_t answer_size = 0;
  asi::Time timeout{};
  asi::Time deadline{};
  std::optional<std::uint16_t> count;  ///< of the last request
  std::vector<std::uint8_t> answer;    ///< to that, in case it is repeated
};

/// A stored setting: its name after "ethernet_ip.", its factory value and its highest.
struct Setting {
  std::string_view name;
  std::uint32_t factory = 0;
  std::uint32_t max = 0;
};
inline constexpr Setting inactivity_setting{"inactivity_s", 120, 3600};
inline constexpr Setting ttl_setting{"multicast_ttl", 1, 255};
inline constexpr Setting first_group_setting{"multicast_first", 0, 0xEFFFFFFF};
inline constexpr Setting groups_setting{"multicast_count", 32, 32};
/// In the order of the QoS object's attributes 4 to 8.
inline constexpr std::array<Setting, 5> dscp_settings = {{{"dscp_urgent", 55, 63},
                                                          {"dscp_scheduled", 47, 63},
                                                          {"dscp_high", 43, 63},
                                                          {"dscp_low", 31, 63},
                                                          {"dscp_explicit", 27, 63}}};

/// Everything about EtherNet/IP that is not a socket or belongs to one TCP connection.
class Adapter final : public cip::Device {
 public:
  static constexpr std::size_t max_message_connections = 64;

  Adapter(gateway::Gateway& model, Options configured, Environment environment);

  std::uint16_t status_word() const override;
  void restart() override;
  /// Ends every connection and every claim. `why` is a literal that follows a host's name.
  void disconnect_all(std::string_view why);

  /// A datagram for the encapsulation port.
  void receive_request(const Route& route, bool broadcast, ConstByteSpan datagram);
  /// Does whatever is due.
  void run(asi::Time now);
  asi::Time next_deadline() const;

  std::uint32_t stored(const Setting& which) const {
    return setting(which.name, which.factory, which.max);
  }
  std::uint8_t explicit_dscp() const {
    return static_cast<std::uint8_t>(stored(dscp_settings.back()));
  }
  /// At most a second old.
  const Interface& interface(Ipv4 local);
  Ipv4 first_group(Ipv4 local);
  /// For a session or a connection. Neither it nor the next number is 0 or in use.
  std::uint32_t new_id();

  Options network;
  IoConnections io;
  std::list<MessageConnection> message_connections;
  std::vector<Session*> sessions;
  /// Attributes 1 to 7 of the Connection Manager.
  std::array<std::uint16_t, 7> connection_counters{};
  std::uint16_t message_timeouts = 0;
  /// By an interface's name, its counters when they were last cleared.
  std::map<std::string, Interface> cleared;
  std::uint32_t last_id;  ///< even

 private:
  struct DelayedAnswer {
    asi::Time due{};
    Route route;
    std::vector<std::uint8_t> bytes;
  };

  void keep_house(asi::Time now);
  bool in_use(std::uint32_t id) const;

  Environment environment_;
  std::minstd_rand random_;
  std::vector<DelayedAnswer> delayed_;
  asi::Time housekeeping_at_{};
  Interface interface_;
  Ipv4 interface_address_ = 0;
  asi::Time interface_stale_at_ = asi::Time::min();
};

/// Connection Manager.
const cip::Object& connection_manager();
/// That, and Device Level Ring, QoS, TCP/IP Interface and Ethernet Link.
std::span<const cip::Object> network_objects();

}  // namespace asigw::enip

#pragma once

#include "cip/exchange.hpp"
#include "devicenet/explicit_channel.hpp"
#include "devicenet/io_exchange.hpp"
#include "devicenet/options.hpp"

namespace asigw::devicenet {

/// The names of the stored settings, after "devicenet.".
namespace stored {
inline constexpr std::string_view mac_id = "mac_id";
inline constexpr std::string_view rate_code = "rate_code";
inline constexpr std::string_view rejoin = "rejoin_after_bus_off";
inline constexpr std::string_view heartbeat = "heartbeat_s";
}  // namespace stored

/// A group-2-only slave: frames in, frames out, and no I/O.
class Node final : public cip::Device {
 public:
  enum class Phase : std::uint8_t {
    no_link,  ///< it waits for `link_up`, and its link should be closed if it has one
    checking,
    online,
    duplicate,
    held_off,  ///< after bus-off, for good
  };

  /// `wake` is called when a command's completion has sent frames or moved the next deadline.
  Node(gateway::Gateway& model, Options configured, SendFrame send, std::function<void()> wake);

  /// The rate at which to open the link.
  unsigned stored_rate_code() const;
  void link_up();
  /// `why` is a literal that follows the master's name in the log.
  void link_down(std::string_view why);
  /// While the link has given no sign of life, the node works, but does not call itself online.
  void doubt_link(bool doubted);
  /// The link may only now have opened, so the checks of the MAC ID may have reached nobody.
  void check_again();
  void take_frame(const CanFrame& frame, gateway::Arrival arrival);
  void frames_lost() { io.frames_lost(); }
  void bus_off();

  void run(asi::Time now);
  asi::Time next_deadline() const;

  std::uint16_t status_word() const override;
  void restart() override;

  Phase phase() const { return phase_; }
  unsigned mac_id() const { return mac_id_; }
  /// Attribute 8 of the Identity object.
  unsigned device_state() const { return gateway.store().failure().empty() ? 3 : 4; }
  /// Beyond three circuits, the slave object's instances do not fit into a byte.
  bool wide_instances() const { return gateway.circuits().size() > 3; }

  const Options network;
  std::uint8_t bus_offs = 0;
  ConnectionSet connections{*this};
  IoExchange io{*this, connections, send_};

 private:
  void leave(Phase next, std::string_view why);
  void send_check(bool response);
  void take_check(ConstByteSpan data);
  void take_unconnected(ConstByteSpan data, gateway::Arrival arrival);
  void take_request(ConstByteSpan frame, gateway::Arrival arrival);
  void answer_request();
  void report_online();
  void keep_house(asi::Time now);

  SendFrame send_;
  Phase phase_ = Phase::no_link;
  unsigned mac_id_ = 0;
  unsigned rate_code_ = 0;
  int checks_sent_ = 0;
  bool link_doubted_ = false;
  asi::Time tick_ = asi::never;  ///< the next second
  asi::Time restart_at_ = asi::never;
  bool stray_request_logged_ = false;  ///< since the last one that had a connection
  unsigned heartbeat_age_ = 0;         ///< in seconds

  ExplicitChannel channel_;
  cip::Exchange exchange_;
  std::array<std::uint8_t, ExplicitChannel::max_body> answer_{};
  std::size_t answer_size_ = 0;
};

/// Where a request has come from.
struct Origin : cip::Origin {
  unsigned sender = 0;
};

/// Offers its settings to the front panel.
void add_adjustables(Node& node);

const cip::Object& connection_object();
/// That, and Identity, DeviceNet, Parameter and Acknowledge Handler.
std::span<const cip::Object> node_objects();

inline constexpr std::uint8_t mac_bits = 0x3F;
inline constexpr std::uint8_t allocate_service = 0x4B;
inline constexpr std::uint8_t release_service = 0x4C;

}  // namespace asigw::devicenet

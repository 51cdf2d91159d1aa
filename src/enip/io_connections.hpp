#pragma once

#include <list>

#include "cip/output_link.hpp"
#include "enip/datagram.hpp"
#include "enip/forward_open.hpp"

namespace asigw::enip {

/// Inputs on their way to one originator, or to a multicast group that several share.
struct Producer {
  IoPlan plan;
  bool multicast = false;
  Route route;
  std::uint32_t id = 0;
  asi::Time rpi{};

  asi::Time due{};                   ///< of the next packet that the RPI calls for
  asi::Time next_look = asi::never;  ///< for a change of state
  std::uint32_t sequence = 0;        ///< of the last packet
  std::uint16_t count = 0;           ///< of the last new data
  std::array<std::uint8_t, cip::max_assembly_size> sent{};
};

struct IoConnection {
  Triad triad;
  IoPlan plan;
  std::shared_ptr<cip::Host> host;
  Ipv4 peer = 0;
  std::uint32_t id = 0;  ///< of what the originator sends
  asi::Time timeout{};
  asi::Time deadline{};
  Producer* producer = nullptr;
  std::optional<std::uint32_t> sequence;  ///< of the last packet that was taken
  std::optional<cip::OutputLink> link;    ///< an owner's
};

/// The class 1 connections, and their packets.
class IoConnections {
 public:
  static constexpr std::size_t capacity = 32;

  /// Where a new connection's data is to go.
  struct Addresses {
    std::shared_ptr<cip::Host> host;
    Route unicast;
    Ipv4 first_group = 0;
    unsigned groups = 0;
    std::uint8_t group_ttl = 1;
  };

  IoConnections(cip::Device& device, SendDatagram send) : device_(device), send_(std::move(send)) {}

  /// Throws a Refusal if it conflicts with those that are open. It takes the connection ID `id`,
  /// and for a new multicast group the next one too.
  const IoConnection& open(const ForwardOpen& request, const IoPlan& plan,
                           const Addresses& addresses, std::uint32_t id);
  /// `why` is a literal that follows the host's name in the log.
  void close(const IoConnection& connection, std::string_view why);
  void close_all(std::string_view why);
  const std::list<IoConnection>& all() const { return connections_; }

  /// Whatever is not the next packet of a connection, from that connection's peer, is dropped.
  void receive(Ipv4 source, ConstByteSpan datagram, gateway::Arrival arrival);
  /// Ends the connections that have fallen silent, and sends what is due.
  void run(asi::Time now);
  asi::Time next_deadline() const;

  /// An owner has timed out, and none has opened since.
  bool faulted() const { return faulted_; }
  std::uint16_t timeouts() const { return timeouts_; }

 private:
  void check_company(const IoPlan& plan) const;
  bool is_served(const cip::Assembly* inputs) const;
  Producer* shared_producer(const ForwardOpen& request, const IoPlan& plan, Ipv4 local);
  Ipv4 free_group(const Addresses& addresses) const;
  void remove(const IoConnection& connection, std::string_view why);
  void time_out(const IoConnection& connection);
  void produce(Producer& producer, asi::Time now);
  cip::Host& mailbox_host(const Producer& producer);
  void drop(Ipv4 source, std::string_view why, asi::Time now);

  cip::Device& device_;
  SendDatagram send_;
  std::list<Producer> producers_;
  std::list<IoConnection> connections_;
  bool faulted_ = false;
  std::uint16_t timeouts_ = 0;
  asi::Time quiet_until_{};  ///< dropped packets are not logged before this
};

}  // namespace asigw::enip

#pragma once

#include "profibus/records.hpp"
#include "profibus/uart/frame.hpp"

namespace asigw::profibus {

/// The DP-V1 connections of class 2 masters, which need no data exchange.
class Class2 {
 public:
  static constexpr std::size_t max_connections = 2;
  static constexpr std::uint8_t resource_manager = 49;

  Class2(gateway::Gateway& gateway, const Options& options)
      : gateway_(gateway), options_(options) {}

  /// For a request to the resource manager or to a lower SAP.
  Reply serve(const Request& request, gateway::Arrival arrival, Payload& answer);
  /// Whether the request's master has a connection on its SAP; for the resource manager, on any.
  bool connected(const Request& request) const;
  void expire(Time now);
  void close_all(std::string_view why);

 private:
  struct Connection {
    std::uint8_t master = 0;
    Time timeout{};
    Time deadline{};
    Payload waiting;  ///< an answer that does not come from the records
    bool aborting = false;
    std::unique_ptr<gateway::Leases> leases;
    std::optional<Records> records;  ///< there while the connection is open
  };

  Reply initiate(const Request& request, Time now, Payload& answer);
  static void close(Connection& connection, std::string_view why);

  gateway::Gateway& gateway_;
  const Options& options_;
  /// On the SAPs below the resource manager's, downwards.
  std::array<Connection, max_connections> connections_;
};

}  // namespace asigw::profibus

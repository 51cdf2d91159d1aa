#pragma once

#include "base/descriptor.hpp"
#include "base/network.hpp"
#include "net/keeper.hpp"

namespace asigw::net {

/// Lets a socket bind to an address that no interface has yet. It works whenever one has it.
bool bind_freely(int socket);

/// Follows whether the machine has the address on which a server listens, and logs that it does.
class OwnAddress {
 public:
  /// `key` is for the status, and `name` for the log.
  OwnAddress(gateway::Runtime& runtime, std::string key, const std::string& name,
             const base::Endpoint& where);

  /// `on_arrival` is called each time that the address comes, or may have moved. If it throws a
  /// std::runtime_error, the wait goes on.
  void start(std::function<void()> on_arrival = {});
  void stop() { keeper_.stop(); }

 private:
  void look() const;
  void follow_moves() const;

  std::string address_;
  std::function<void()> on_arrival_;
  base::Descriptor changes_;  ///< gets a message for each change of an IPv4 address
  Keeper keeper_;
};

}  // namespace asigw::net

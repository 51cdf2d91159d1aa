#pragma once

#include <string>
#include <string_view>

#include "asi/time.hpp"

namespace asigw::gateway {

/// In place of a front end, for a person at one of the tools.
inline constexpr std::string_view test_front_end = "test";

/// A front end together with its peer's address. All connections from one peer are one host.
struct HostId {
  std::string_view front_end;  ///< a literal, such as "Modbus"
  std::string peer;

  /// "Modbus host 192.168.0.10"
  std::string to_string() const {
    return front_end == test_front_end ? peer : std::string(front_end) + " host " + peer;
  }
  bool operator==(const HostId&) const = default;
};

/// When a request reached this machine, which can be long before the gateway gets to it. Where
/// that is not known exactly, its age counts from the earliest time.
struct Arrival {
  asi::Time earliest{};
  asi::Time latest{};

  static Arrival at(asi::Time time) { return {time, time}; }
  /// Beyond doubt.
  bool before(const Arrival& other) const { return latest < other.earliest; }
};

/// Where a command comes from, and since when it has been here.
struct Sender {
  HostId host;
  Arrival arrival;
};

/// A host that is waiting for our answer is not silent, for up to this long after its request.
inline constexpr asi::Time max_owed_time = std::chrono::seconds(3);

/// Why a request that would move the machine is refused.
inline constexpr std::string_view too_late =
    "the request had waited too long for the gateway or its disk; send it again";

}  // namespace asigw::gateway

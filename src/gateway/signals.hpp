#pragma once

#include <optional>
#include <string_view>

#include "asi/address.hpp"

namespace asigw::gateway {

/// One bit or 16-bit channel of a slave.
struct Signal {
  unsigned circuit = 1;  ///< from 1
  asi::SlaveAddress address;
  bool input = false;
  bool is_channel = false;
  unsigned number = 0;  ///< of the bit, or of the channel among the four of its address number
};

/// How a front end says where its hosts find a signal, for the list of tags.
struct SignalColumn {
  std::string_view name;
  /// Nothing, if it has no place there.
  std::optional<unsigned> (*locate)(const Signal&) = nullptr;
};

}  // namespace asigw::gateway

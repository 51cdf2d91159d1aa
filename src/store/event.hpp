#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "asi/address.hpp"
#include "asi/trace.hpp"

namespace asigw::store {

enum class Severity : std::uint8_t { info, warning, error };

/// The name of the events that say who has changed what. None of them is ever held back.
inline constexpr std::string_view change_event = "change";

/// Something that belongs in the log.
struct Event {
  Severity severity = Severity::info;
  std::string_view name;  ///< a literal for scripts to match, such as "slave_missing"
  std::string text;       ///< a sentence without the circuit
  int circuit = 0;        ///< from 1, or 0 for the gateway as a whole
  std::optional<asi::SlaveAddress> slave;
  std::vector<asi::Telegram> telegrams;  ///< those that led to a configuration error
  bool secret = false;  ///< for the log alone, not for the history that anybody may read

  /// "circuit 1: slave 5A missing"
  std::string message() const {
    return circuit == 0 ? text : "circuit " + std::to_string(circuit) + ": " + text;
  }
};

/// Takes events on the gateway's thread, without blocking it.
class EventSink {
 public:
  virtual ~EventSink() = default;
  virtual void report(Event event) = 0;
};

}  // namespace asigw::store

#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "asi/address.hpp"
#include "asi/telegram.hpp"
#include "asi/time.hpp"

namespace asigw::asi {

/// A call, its answer and both pauses.
inline constexpr Time transaction_time{154};
/// The longest silence that the master may add after a transaction.
inline constexpr Time max_send_pause{500};

/// A slave is deaf for about 3 ms after a reset, which can be nearly this many short cycles.
inline constexpr int cycles_after_reset = 12;

/// The part of the cycle in which a call went out.
enum class Slot : std::uint8_t { data, management, inclusion, off };

enum class Reception : std::uint8_t { ok, silence, corrupt };

/// One finished transaction.
struct Result {
  Slot slot = Slot::data;
  SlaveAddress address;
  Request request;
  Reception reception = Reception::silence;
  std::uint8_t reply = 0;
  bool collision = false;  ///< more than one slave answered
  bool repeat = false;     ///< this was the second try of a table call

  bool ok() const { return reception == Reception::ok; }
  /// Something is there, though it may be unreadable.
  bool heard() const { return reception != Reception::silence || collision; }
};

/// What the line sends to one address by itself.
struct TableEntry {
  Request call;      ///< in each cycle, while `enabled`
  Request off_call;  ///< once when the line stops, if `armed`
  bool enabled = false;
  bool armed = false;
  bool notify = false;  ///< wake the host when the call is done

  bool operator==(const TableEntry&) const = default;
};

/// A single call for the management or the inclusion slot.
struct QueuedCall {
  Slot slot = Slot::management;
  SlaveAddress address;
  Request request;
  bool notify = true;
};

/// What the circuit's monitors report.
struct LineFaults {
  bool power_failure = false;
  bool earth_fault = false;
  bool overvoltage = false;
  bool noise = false;
  bool redundant_supply_lost = false;

  bool operator==(const LineFaults&) const = default;
};

struct LineStatus {
  std::string_view failure;  ///< why the line is unusable, or empty; valid until the next poll
  std::string_view warning;  ///< a constant text about a setting that it cannot follow, or empty
  bool stopped = true;       ///< silent, with the off calls sent
  bool watchdog_expired = false;  ///< it has stopped itself since the last poll
  bool results_lost = false;      ///< table results were dropped since the last poll
  LineFaults faults;              ///< present now, or at any time since the last poll
  std::uint32_t cycles = 0;       ///< wraps
  Time cycle_time{};
};

/// The master's view of a cable: a machine that runs a table of calls by itself, repeats a failed
/// table call once, and fits one management and one inclusion call from a queue into each cycle.
class Line {
 public:
  static constexpr int queue_depth = 16;

  virtual ~Line() = default;

  /// Also feeds the line's watchdog, so it must be called at least every `poll_interval`.
  virtual LineStatus poll(Time now) = 0;
  /// The results that were complete at the last poll, oldest first, with those of the off calls.
  virtual std::optional<Result> next_result() = 0;

  /// Starts a stopped line with an empty table and queue, and discards unread results.
  virtual void start() = 0;
  /// Sends every armed off call and then falls silent. Queued calls are dropped.
  virtual void stop() = 0;

  virtual void set_entry(SlaveAddress address, const TableEntry& entry) = 0;
  virtual void enqueue(const QueuedCall& call) = 0;
  virtual void set_send_pause(Time pause) = 0;
};

inline constexpr Time poll_interval = std::chrono::milliseconds(10);

}  // namespace asigw::asi

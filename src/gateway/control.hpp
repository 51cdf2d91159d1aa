#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>

#include "asi/time.hpp"
#include "gateway/host.hpp"
#include "store/store.hpp"

namespace asigw::gateway {

/// The AS-i Control flags, as every fieldbus has them.
namespace control_flag {
inline constexpr std::uint8_t run = 0x01;
inline constexpr std::uint8_t reset = 0x02;  ///< acts when it is written, and reads as 0
inline constexpr std::uint8_t ignore_errors = 0x04;
inline constexpr std::uint8_t auto_start = 0x08;
inline constexpr std::uint8_t map_counters = 0x10;
inline constexpr std::uint8_t running = 0x80;  ///< cannot be written
/// With the original's bits for filtering and synchronising inputs, which do nothing here.
inline constexpr std::uint8_t stored = 0x7C;
}  // namespace control_flag

/// Hosts see these numbers.
enum class ControlState : std::uint8_t { empty, stopped, waiting, running, failed };

struct ControlStatus {
  ControlState state = ControlState::empty;
  std::string reason;  ///< why it waits, or has failed
  std::string name;
  std::uint32_t checksum = 0;
  // These count from the program's last start.
  std::uint64_t cycles = 0;
  asi::Time cycle_time{};
  asi::Time max_cycle_time{};
};

/// What stores a control program and runs it.
class ControlEngine {
 public:
  /// Gets the reason for a failure, or nothing. It is called once, now or later.
  using Done = std::function<void(const std::string& failure)>;

  virtual const ControlStatus& status() const = 0;
  /// The program's file, or nothing.
  virtual std::string_view file() const = 0;
  virtual bool open_to_fieldbus() const = 0;
  /// Throws InputError if it can tell at once that the file is unfit.
  virtual void check(std::string_view file) const = 0;
  /// After a failure the previous program stays, and goes on running.
  virtual void load(std::string_view file, Done done) = 0;
  /// Takes a file piece by piece from offset 0, and loads it with the last piece.
  virtual void load_piece(const HostId& host, std::size_t offset, std::string_view piece,
                          Done done) = 0;
  /// Removes the program and its retained bytes.
  virtual void erase(Done done) = 0;

 protected:
  ~ControlEngine() = default;
};

using FlagMemory = std::array<std::uint8_t, 128>;

/// The control program as hosts and people see it. The engine follows the flags at its next poll.
class Control {
 public:
  /// A start, a reset or a write to the flag memory can move the machine, and is refused when it
  /// has waited this long.
  static constexpr asi::Time max_age = std::chrono::seconds(1);

  Control(const asi::Clock& clock, store::Store& store, store::EventSink& events,
          FlagMemory& memory);

  /// Null while there is none.
  ControlEngine* engine() const { return engine_; }
  void attach(ControlEngine* engine) { engine_ = engine; }
  const ControlStatus& status() const;
  /// The state, and the current and the longest cycle time in microseconds up to 65535.
  std::array<std::uint16_t, 3> status_words() const;

  std::uint8_t flags() const;
  /// Sets the flags in `mask` to `values`. A start or a reset waits until the stored flags are in
  /// force, for up to `max_owed_time`.
  void set_flags(Arrival arrival, unsigned mask, unsigned values, asi::Completion done);
  /// What that does at once, whatever the disk does: a stop, and no more ignoring of errors.
  void stop_as_in(Arrival arrival, unsigned mask, unsigned values);
  void stop() { stop_as_in(Arrival::at(clock_()), control_flag::run, 0); }
  /// All of them, for a host. It logs a change.
  void write_flags(const Sender& sender, unsigned values, asi::Completion done);
  /// `bytes` fit into the flag memory from `first`.
  asi::Outcome write_memory(Arrival arrival, std::size_t first,
                            std::span<const std::uint8_t> bytes);
  /// Goes up whenever the program is to begin afresh.
  std::uint64_t starts() const { return starts_; }

  /// A host's access to the program's file. Each logs why it fails.
  void download(const HostId& host, std::size_t offset, std::span<const std::uint8_t> piece,
                std::function<void(bool ok)> done);
  /// Zeros follow the end of the file, and are all there is after a failure.
  bool upload(const HostId& host, std::size_t offset, std::span<std::uint8_t> piece);

 private:
  std::uint8_t stored_flags() const;
  bool admits(const HostId& host);

  const asi::Clock& clock_;
  store::Store& store_;
  store::EventSink& events_;
  FlagMemory& memory_;
  ControlEngine* engine_ = nullptr;
  bool run_;
  std::uint64_t starts_ = 0;
  std::uint64_t stops_ = 0;
  Arrival last_stop_ = Arrival::at(asi::Time::min());
  /// Stops that came up to this time have acted, and a later start has followed them.
  asi::Time lifted_until_ = asi::Time::min();
  bool strict_ = false;  ///< `ignore_errors` has been cleared, though it may still be stored
  std::uint64_t strictures_ = 0;
};

}  // namespace asigw::gateway

#pragma once

#include <optional>

#include "cip/output_link.hpp"

namespace asigw::devicenet {

/// The bits of an allocation choice.
namespace choice {
inline constexpr unsigned messages = 0x01;
inline constexpr unsigned poll = 0x02;
inline constexpr unsigned change_of_state = 0x10;
inline constexpr unsigned cyclic = 0x20;
inline constexpr unsigned no_acknowledge = 0x40;
inline constexpr unsigned unasked = change_of_state | cyclic;
}  // namespace choice

enum class State : std::uint8_t {
  absent = 0,
  configuring = 1,
  established = 3,
  timed_out = 4,
  deferred_delete = 5,
};

struct Connection {
  State state = State::absent;
  std::uint16_t rate_ms = 0;  ///< the expected packet rate; 0 switches the watchdog off
  std::uint16_t inhibit_ms = 0;
  asi::Time deadline = asi::never;
  const cip::Assembly* inputs = nullptr;  ///< from when it is established

  bool established() const { return state == State::established; }
  asi::Time timeout() const { return 4 * std::chrono::milliseconds(rate_ms); }
  /// Reloads the watchdog.
  void heard(asi::Time now) { deadline = rate_ms == 0 ? asi::never : now + timeout(); }
};

/// The stored choices of assemblies.
enum class IoPath : std::uint8_t { poll_inputs, outputs, unasked_inputs };

/// The predefined master/slave connection set: who has it, its states and its watchdogs. Whatever
/// takes `poll` out of the established state clears the outputs.
class ConnectionSet {
 public:
  static constexpr unsigned nobody = 255;

  explicit ConnectionSet(cip::Device& device) : device_(device) {}

  // These throw a Refusal.
  void allocate(unsigned wanted, unsigned master);
  void release(unsigned unwanted, unsigned sender);
  /// Sets the rate, and establishes the connection or restarts its watchdog.
  void establish(Connection& connection, std::uint16_t rate_ms);
  /// Makes the master the owner of the outputs, if it is not.
  cip::OutputLink& output_link();

  /// `why` is a literal that follows the master's name in the log.
  void remove(Connection& connection, std::string_view why);
  void remove_all(std::string_view why);

  void heard_request(asi::Time now);
  void heard_acknowledge(gateway::Arrival arrival);
  void run(asi::Time now);
  asi::Time next_deadline() const;

  unsigned choice() const { return choice_; }
  unsigned master() const { return master_; }
  bool acknowledged() const { return (choice_ & choice::no_acknowledge) == 0; }
  /// The master's, while any connection exists.
  const std::shared_ptr<cip::Host>& host() const { return host_; }
  /// Whether this instance of the Connection object exists.
  bool has(std::uint32_t instance) const;
  /// Null if it does not.
  Connection* find(std::uint32_t instance);

  /// The assembly in use, or else the stored one.
  const cip::Assembly& assembly(IoPath path) const;
  /// Throws a Refusal if the instance does not fit, or its connection is established.
  void check_path(IoPath path, unsigned instance) const;
  /// Stores them all at once.
  void store_paths(std::vector<std::pair<IoPath, unsigned>> paths, asi::Completion done);

  Connection messages;
  /// It also takes the outputs of a master that has only change of state or cyclic.
  Connection poll;
  Connection unasked;
  /// When `messages` times out, it stays for as long as an I/O connection is established.
  bool defers_delete = false;

 private:
  void check_master(unsigned master) const;
  unsigned factory_instance(IoPath path) const;
  void time_out(Connection& connection);
  void drop_outputs(std::string_view why);
  const Connection* watcher() const;
  void report(const std::string& text);

  cip::Device& device_;
  unsigned choice_ = 0;
  unsigned master_ = nobody;
  std::shared_ptr<cip::Host> host_;
  std::shared_ptr<const gateway::HostId> presence_;
  const cip::Assembly* outputs_ = nullptr;
  std::optional<cip::OutputLink> link_;
};

}  // namespace asigw::devicenet

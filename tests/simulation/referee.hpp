#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <list>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

// The referee includes nothing of the product. It knows what the hosts have sent and been told,
// which faults have been put in, and what the slaves drive.
namespace asigw::simulation {

using Ms = std::int64_t;
inline constexpr Ms long_ago = -1'000'000'000;
inline constexpr Ms for_ever = 1'000'000'000;

/// Outputs by address: 1 to 31 are A slaves, and 33 to 63 B slaves.
using Image = std::array<std::uint8_t, 64>;

struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

enum class Fieldbus : std::uint8_t { modbus, enip_messages, enip_io, devicenet, profibus };
inline constexpr std::array fieldbus_names = {"Modbus", "EtherNet/IP messages", "EtherNet/IP I/O",
                                              "DeviceNet", "PROFIBUS"};

enum StopKind : std::uint8_t { offline, no_exchange };

/// A command, and what the manual says that it does.
struct Order {
  std::size_t circuit = 0;
  std::array<bool, 2> stops{};  ///< by StopKind
  std::array<bool, 2> lifts{};
  bool restarts = false;  ///< the circuit; with `restores` all of them
  bool moves_slave = false;
  bool stores = false;
  bool restores = false;
  std::optional<bool> los;  ///< all addresses, or none
  std::optional<bool> configuring;
  std::optional<Ms> watchdog;    ///< of Modbus; with `stores` also after a restart
  std::optional<unsigned> mark;  ///< a stored value that nothing else uses

  int connection = 0;
  Ms sent = 0;
  Ms arrived = for_ever;
  Ms done = for_ever;  ///< answered, or lost with the gateway
  bool succeeded = false;
  bool refused = false;
  bool blurred = false;  ///< it came around a stall, so its order among other hosts' is open
  Ms waited = 0;         ///< while the gateway and its disk were sound
};

/// One scan of a host.
struct Scan {
  Image outputs{};
  bool stop_bit = false;
  Ms sent = 0;
};

/// A slave as the plant has it.
struct Device {
  std::size_t circuit = 0;
  unsigned address = 0;  ///< where it answers now
  unsigned driven = 0;
  unsigned output_bits = 0;
  bool impaired = false;  ///< it may miss calls, or be misheard
  bool projected = true;  ///< it is the right slave at the right address
  bool stranger = false;  ///< it is of another type than the projected one

  // The referee's.
  std::array<Ms, 4> unwanted{};
  std::array<Ms, 4> missing{};
  unsigned driven_before = 0;
  unsigned last_driven = 0;
  Ms impaired_at = long_ago;
};

/// For how long outputs were on and had to be, by Fieldbus; and how often they had to go off.
struct Coverage {
  std::array<Ms, fieldbus_names.size()> held_on{};
  std::int64_t switched_off = 0;
  std::int64_t settings_checked = 0;
};

/// Checks both ways: nothing is on without a live command, and what a healthy owner commands comes
/// on and does not blink. Each check throws a Violation.
class Referee {
 public:
  /// What is known of a host. The host itself keeps the first part up to date.
  struct Party {
    std::string name;
    Fieldbus fieldbus = Fieldbus::modbus;
    std::size_t circuit = 0;
    std::uint64_t addresses = 0;  ///< those that its scans cover
    Ms limit = 0;                 ///< unless it is on Modbus
    StopKind stop_bit = offline;
    bool busy = false;  ///< something that it has sent is still on its way, or unanswered
    bool connected = true;

    Image wanted{};  ///< by the last scan that has arrived
    Image last_accepted{};
    Ms alive_at = long_ago;
    Ms surely_alive_at = long_ago;
    Ms shortest_limit = 0;  ///< since then
    Ms deadline = long_ago;
    Ms touched_at = long_ago;
    Ms troubled_at = 0;
    Image firm{};  ///< accepted, and not taken back since
    std::array<std::array<Ms, 4>, 64> sent_off_at{};

    bool bit_sent = false;
    Ms bit_changed_at = 0;
    Ms bit_sent_at = long_ago;
    std::optional<bool> bit_taken;
    bool bit_rose = false;  ///< from a zero that was taken, with no lift since
    bool bit_may_hold = false;
  };

  Referee(std::size_t circuits, bool shared, bool pooled, Ms watchdog);

  Party& add(Party party) { return parties_.emplace_back(std::move(party)); }

  // What hosts tell it.
  void sends(Party& party, const Scan& scan);
  void arrives(Party& party, const Scan& scan);
  /// A write has arrived, or the host is waiting for the answer to one.
  void alive(Party& party) const;
  void accepted(Party& party, const Scan& scan) const;
  /// It is refused, idle, cut off or connecting, and may hold the circuit all the same.
  void troubled(Party& party) const;
  /// Another host is said to own the outputs.
  void turned_away(const Party& party) const;
  /// The reference holds until some seconds after it is done.
  Order& sends(Order order);
  void arrives(Order& order);
  void answered(Order& order, bool succeeded);
  /// A stored flag has changed in a host's scans, or may look as if it had.
  void may_store() { ++stores_allowed_; }

  // What the world tells it.
  struct Gateway {
    bool running = true;
    bool disk_sound = true;
    int stores = 0;
  };
  void line_disturbed(std::size_t circuit);
  /// From now on no host commands anything.
  void gateway_stops();
  void gateway_died();
  /// It has started with these settings.
  void gateway_started(unsigned mark);
  void check(Ms now, const Gateway& gateway, std::deque<Device>& devices);

  const Coverage& coverage() const { return coverage_; }

 private:
  /// The values that a setting may have, where writes overlap and some are never answered.
  class Register {
   public:
    explicit Register(Ms value) : writes_{{value, long_ago, long_ago}} {}

    void begin(const Order& order, Ms value) {
      writes_.push_back({value, order.sent, for_ever, &order});
    }
    void end(const Order& order);
    Ms least() const;
    Ms most() const;
    bool may_be(Ms value) const;

   private:
    struct Write {
      Ms value = 0;
      Ms sent = 0;
      Ms done = 0;
      const Order* order = nullptr;
    };
    std::vector<Write> writes_;
  };

  struct Circuit {
    std::array<bool, 2> stopped{};  ///< by a command, beyond doubt
    std::array<bool, 2> may_be_stopped{};
    std::array<Ms, 2> stop_done_at{long_ago, long_ago};
    Register los{0};
    Register configuring{0};
    Ms configuring_at = long_ago;
    bool los_may_have_tripped = false;
    Ms trouble_at = long_ago;  ///< of any slave
    Ms disturbed_at = 0;
    Ms restarted_at = 0;
  };

  bool pooled(const Party& party) const { return pooled_ && party.fieldbus == Fieldbus::modbus; }
  bool recent(const Party& party) const;
  bool healthy(const Party& party) const { return party.troubled_at < now_; }
  bool may_be_lifted(const Order& stop, StopKind kind) const;
  void restart_possible(Circuit& circuit) const;
  void follow_orders(const Gateway& gateway);
  void follow_parties();
  void follow_circuit(std::size_t index);
  unsigned wanted(const Device& device) const;
  const Party* sole_writer(const Device& device) const;
  void check_stranger(Device& device);
  void check_off(Device& device);
  void check_on(Device& device);

  bool shared_;
  bool pooled_;
  std::vector<Circuit> circuits_;
  std::deque<Party> parties_;
  std::list<Order> orders_;
  Register watchdog_;
  Register stored_watchdog_;
  Register mark_{0};
  bool stopping_ = false;
  bool watchdog_was_off_ = false;
  int stores_allowed_ = 0;

  Ms now_ = 0;
  Ms stalled_for_ = 0;
  Ms stalled_at_ = long_ago;
  Coverage coverage_;
};

}  // namespace asigw::simulation

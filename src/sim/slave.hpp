#pragma once

#include <cstdint>
#include <optional>

#include "asi/address.hpp"
#include "asi/profile.hpp"
#include "asi/recent.hpp"
#include "asi/telegram.hpp"
#include "asi/time.hpp"
#include "sim/eeprom.hpp"
#include "sim/function.hpp"

namespace asigw::sim {

/// A flaw that makes a change of address or ID1 fail.
enum class Defect : std::uint8_t {
  none,
  no_delete,     ///< ignores the call that deletes its address
  no_address,    ///< ignores address assignment
  no_memory,     ///< takes a new address or ID1, but never stores it
  no_id1_read,   ///< at address 0, leaves the read of ID1 unanswered
  no_id1_write,  ///< its ID1 is write-protected
};

/// How well a slave is connected. It keeps its supply, and so its outputs, in each case.
enum class Contact : std::uint8_t {
  good,
  deaf,  ///< hears no call of any kind
  mute,  ///< obeys every call, but no answer gets through
};

/// A slave's digital outputs have taken a new value.
struct OutputChange {
  asi::Time time{};
  asi::Profile profile;
  asi::SlaveAddress address;
  std::uint8_t outputs = 0;
};
/// In the order of time for each slave, but not between slaves.
using OutputRecord = asi::Recent<OutputChange, 4096>;

/// One slave, as its IC behaves on the cable.
class alignas(64) Slave {
 public:
  static constexpr asi::Time reset_time{3'000};

  explicit Slave(const SlaveSpec& spec, OutputRecord* record = nullptr);
  Slave(const Slave&) = delete;
  Slave& operator=(const Slave&) = delete;

  /// Hears a request that passed the frame checks, and gives the frame that it answers with.
  std::optional<std::uint8_t> hear(asi::Request request, asi::Time now);
  /// Loses everything that is not in its non-volatile memory.
  void reset(asi::Time now);
  /// A reset, after which it needs its `ready_after`.
  void power_up(asi::Time now);
  /// Lets its watchdog and memory catch up with the time. `hear` does this too.
  void advance(asi::Time now);

  /// Has the processor fetch what `hear` will need.
  void prefetch() const {
    __builtin_prefetch(&terminals_.frozen);
    __builtin_prefetch(function_.get());
  }

  asi::SlaveAddress address() const;
  std::uint8_t number() const { return live_.number; }
  asi::Profile profile() const;
  /// The outputs that it drives, 1 = on.
  std::uint8_t outputs() const { return terminals_.outputs; }
  std::uint8_t inputs() const { return terminals_.digital_inputs(); }
  Terminals& terminals() { return terminals_; }
  const Terminals& terminals() const { return terminals_; }
  /// Null unless it is an address of an S-6.0 slave. A reset makes a new one.
  GroupFunction* group_function() { return in_group_ ? function_->as_group() : nullptr; }
  std::uint8_t parameter() const { return parameter_; }
  const Eeprom& memory() const { return memory_; }
  /// False until a parameter call has enabled data exchange.
  bool unlocked() const { return unlocked_; }
  bool peripheral_fault() const { return peripheral_fault_; }

  /// Also removes a loopback.
  void set_inputs(std::uint8_t inputs);
  void set_peripheral_fault(bool present) { peripheral_fault_ = present; }
  void set_defect(Defect defect) { defect_ = defect; }
  void set_contact(Contact contact) { contact_ = contact; }
  /// It does not hear its next `count` data calls.
  void drop(unsigned count) { calls_to_drop_ = count; }
  /// It obeys its next `count` data calls, but one bit of each answer is wrong.
  void corrupt(unsigned count) { replies_to_corrupt_ = count; }

 private:
  using Reply = std::optional<std::uint8_t>;

  Reply answer(asi::Request request, asi::Time now);
  Reply exchange_data(std::uint8_t wire, asi::Time now);
  Reply take_parameter(std::uint8_t value, asi::Time now);
  Reply take_address(std::uint8_t number, asi::Time now);
  Reply take_id1(std::uint8_t value, asi::Time now);
  Reply obey(asi::Command command, asi::Time now);
  std::uint8_t status() const;
  void store(Eeprom::Cells cells, asi::Time now);
  void lock(asi::Time now);
  bool extended() const { return extended_ && !without_codes_; }
  void record_outputs(asi::Time now);

  // The simulator's time goes on fetching slaves from memory. So what a call to its neighbour needs
  // is in the first cache line, and the rest of a data call in the second.
  asi::Time last_call_{};
  asi::Time ready_at_ = asi::Time::min();
  asi::Time watchdog_time_;  ///< or `never`
  std::unique_ptr<Function> function_;
  unsigned calls_to_drop_ = 0;
  unsigned replies_to_corrupt_ = 0;
  Eeprom::Cells live_;
  bool extended_;
  bool in_group_ = false;
  bool storing_ = false;  ///< the memory may have something to do
  bool without_codes_ = false;
  bool unlocked_ = false;
  Contact contact_ = Contact::good;
  std::uint8_t last_reply_ = 0;
  std::uint8_t recorded_ = 0;
  asi::WireSense sense_;
  Terminals terminals_;

  SlaveSpec spec_;
  DataSheet sheet_ = data_sheet(spec_.chip);
  OutputRecord* record_;
  Eeprom memory_{live_};
  std::uint8_t parameter_ = 0xF;
  bool peripheral_fault_ = false;
  Defect defect_ = Defect::none;
};

}  // namespace asigw::sim

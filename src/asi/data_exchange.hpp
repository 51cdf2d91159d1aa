#pragma once

#include <cstdint>

#include "asi/admission.hpp"
#include "asi/image.hpp"
#include "asi/line.hpp"
#include "asi/off_keeper.hpp"
#include "asi/transfer/transfers.hpp"

namespace asigw::asi {

/// The data exchange phase: keeps the line's table in step with what each slave's transfer wants
/// to send, and judges from the answers whether the slave is still there.
class DataExchange {
 public:
  enum class Health : std::uint8_t {
    fine,
    admitted,  ///< a joining slave has proved who it is, and waits for `release`
    lost,
    collision,
    stranger,   ///< it is not the slave that was identified
    neighbour,  ///< a standard slave shares its number
  };

  /// A slave is lost when a call and its repeat have failed in this many cycles in a row.
  static constexpr int cycles_to_lose = 3;

  /// With `synchronous`, outputs that change together go out in the same cycle.
  DataExchange(Line& line, const Image& image, Transfers& transfers, OffKeeper& keeper,
               bool synchronous)
      : line_(line),
        image_(image),
        transfers_(transfers),
        keeper_(keeper),
        synchronous_(synchronous) {}

  /// Forgets all slaves, as the line does when it starts.
  void clear();
  /// Starts polling a slave that has been identified. It gets no outputs before it is released.
  void admit(SlaveAddress address, const Identity& identity);
  void release(SlaveAddress address) { enter(address, enabled_ ? Stage::exchanging : Stage::idle); }
  const Admission& admission(SlaveAddress address) const { return slaves_[address].admission; }
  /// Takes the result of a parameter call. False if the slave's codes will not be read again here.
  bool reads_codes_again(const Result& result);
  /// Stops polling. The slave still gets its off call when the line stops.
  void remove(SlaveAddress address);
  /// Drops the off call of an address whose calls another slave is about to obey.
  void disarm(SlaveAddress address);
  /// The calls of these addresses may have changed.
  void refresh(SlaveList addresses);
  /// The same, for a host's write to a slave's digital outputs.
  void outputs_written(SlaveAddress address);

  /// When disabled, each slave gets its off call until it has answered, and then Read ID calls.
  /// It may be swapped meanwhile, so it is admitted anew.
  /// `clear` enables it again, unless it is `held` off.
  void set_enabled(bool enabled, bool held);
  bool enabled() const { return enabled_; }

  /// With `gaps`, results may be missing before or after this one.
  Health on_result(const Result& result, bool gaps);

  /// How many data calls a cycle has: an A/B pair takes turns.
  int calls_per_cycle() const { return numbers_of(polled_).size(); }

 private:
  enum class Stage : std::uint8_t {
    exchanging,
    clearing,  ///< sending the off call
    idle,      ///< sending Read ID
    admitting,
    waiting,  ///< admitted, and not yet released
  };

  struct Slave {
    Stage stage = Stage::idle;
    int failed_cycles = 0;
    bool collided = false;
    TableEntry entry;
    Admission admission;
    int restarts = 0;  ///< of its admission
  };

  /// The list with its B addresses folded onto their A addresses.
  static SlaveList numbers_of(SlaveList list) {
    return SlaveList::from_bits((list.bits() | list.bits() >> 32) & 0xFFFFFFFF);
  }

  void enter(SlaveAddress address, Stage stage);
  Request call_for(SlaveAddress address) const;
  void on_reply(const Result& result);
  Health on_admission_result(const Result& result, bool gaps);
  Health count_failed_cycle(SlaveAddress address);
  void follow_cycle(SlaveAddress address);
  void place_interrupt();
  void write(SlaveAddress address, const TableEntry& entry);

  Line& line_;
  const Image& image_;
  Transfers& transfers_;
  OffKeeper& keeper_;
  bool synchronous_;
  PerSlave<Slave> slaves_;
  SlaveList polled_;
  SlaveList needing_host_;
  SlaveList notifying_;
  unsigned passed_ = 0;  ///< the number that the line has reached in this cycle
  SlaveList deferred_;   ///< have new outputs, which wait until the line has passed them
  bool enabled_ = true;
  bool held_off_ = false;
};

}  // namespace asigw::asi

#pragma once

#include <cstdint>

#include "asi/image.hpp"
#include "asi/line.hpp"
#include "asi/off_keeper.hpp"
#include "asi/transfer/transfers.hpp"

namespace asigw::asi {

/// The data exchange phase: keeps the line's table in step with what each slave's transfer wants
/// to send, and judges from the answers whether the slave is still there.
class DataExchange {
 public:
  enum class Health : std::uint8_t { fine, lost, collision };

  /// A slave is lost when a call and its repeat have failed in this many cycles in a row.
  static constexpr int cycles_to_lose = 3;

  DataExchange(Line& line, const Image& image, Transfers& transfers, OffKeeper& keeper)
      : line_(line), image_(image), transfers_(transfers), keeper_(keeper) {}

  /// Forgets all slaves, as the line does when it starts.
  void clear();
  /// Starts polling a slave that has been activated.
  void add(SlaveAddress address);
  /// Stops polling. The slave still gets its off call when the line stops.
  void remove(SlaveAddress address);
  /// Drops the off call of an address whose calls another slave is about to obey.
  void disarm(SlaveAddress address);
  /// The calls of these addresses may have changed.
  void refresh(SlaveList addresses);

  /// When disabled, each slave gets its off call until it has answered, and then Read ID calls.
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
    clearing,   ///< sending the off call
    idle,       ///< sending Read ID
    unlocking,  ///< sending the parameter, since the slave may have been reset meanwhile
  };

  struct Slave {
    Stage stage = Stage::idle;
    int failed_cycles = 0;
    bool collided = false;
    TableEntry entry;
  };

  /// The list with its B addresses folded onto their A addresses.
  static SlaveList numbers_of(SlaveList list) {
    return SlaveList::from_bits((list.bits() | list.bits() >> 32) & 0xFFFFFFFF);
  }

  void enter(SlaveAddress address, Stage stage);
  Request call_for(SlaveAddress address) const;
  void on_reply(const Result& result);
  void place_interrupt();
  void write(SlaveAddress address, const TableEntry& entry);

  Line& line_;
  const Image& image_;
  Transfers& transfers_;
  OffKeeper& keeper_;
  PerSlave<Slave> slaves_;
  SlaveList polled_;
  SlaveList needing_host_;
  SlaveList notifying_;
  bool enabled_ = true;
  bool held_off_ = false;
};

}  // namespace asigw::asi

#pragma once

#include <cstdint>
#include <optional>

#include "asi/time.hpp"

namespace asigw::sim {

/// A slave IC's non-volatile memory. Storing takes three writes of equal length: a guard flag goes
/// on, the data is written, and the flag goes off.
class Eeprom {
 public:
  struct Cells {
    std::uint8_t number = 0;
    std::uint8_t id1 = 0xF;
  };

  explicit Eeprom(Cells cells) : cells_(cells) {}

  const Cells& cells() const { return cells_; }
  bool storing() const { return store_.has_value(); }
  /// When the last store ended, or the present one will.
  asi::Time busy_until() const { return busy_until_; }
  /// The guard flag has been left on.
  bool damaged() const { return guard_ && !store_; }

  /// One that is begun while another is running leaves the guard flag on.
  void store(Cells cells, asi::Time now, asi::Time duration) {
    store_ = Store{cells, duration / 3, storing()};
    busy_until_ = now + duration;
  }

  void advance(asi::Time now) {
    if (!store_) {
      return;
    }
    guard_ = guard_ || now >= busy_until_ - 2 * store_->write_time;
    if (now >= busy_until_ - store_->write_time) {
      cells_ = store_->cells;
    }
    if (now >= busy_until_) {
      guard_ = store_->spoilt;
      store_.reset();
    }
  }

  /// A reset, or the loss of the supply, ends a store where it is.
  void cut(asi::Time now) {
    advance(now);
    if (storing()) {
      store_.reset();
      busy_until_ = now;
    }
  }

 private:
  struct Store {
    Cells cells;
    asi::Time write_time;
    bool spoilt;
  };

  Cells cells_;
  std::optional<Store> store_;
  asi::Time busy_until_{};
  bool guard_ = false;
};

}  // namespace asigw::sim

#pragma once

#include <list>

#include "gateway/reporter.hpp"
#include "store/store.hpp"

namespace asigw::gateway {

/// Stores a circuit's projection, and puts it into force. A change counts once it is on disk,
/// except for what can switch outputs off: protected mode and a longer LOS count at once, and are
/// taken back if the disk refuses them.
class Projector {
 public:
  using Edit = std::function<asi::Outcome(asi::Projection&)>;

  /// `master` is not used during construction. `number` counts from 1.
  Projector(int number, store::Store& store, asi::Master& master, Reporter& reporter)
      : number_(number), store_(store), master_(master), reporter_(reporter) {}

  const asi::Projection& stored() const { return store_.settings().circuits.at(number_ - 1); }
  bool store_idle() const { return store_.idle(); }

  void update(const Edit& edit, asi::Completion done);
  /// For a cyclic bit, whose host hears of no failure: the full list holds even if it is not
  /// stored.
  void set_whole_offline_list(bool full, asi::Completion done);
  void apply();

 private:
  /// What an edit that is on its way to the disk will forbid.
  struct Restriction {
    bool protect = false;
    asi::SlaveList offline_on_error;
  };

  int number_;
  store::Store& store_;
  asi::Master& master_;
  Reporter& reporter_;
  std::list<Restriction> pending_;
  asi::SlaveList unstored_offline_list_;
};

}  // namespace asigw::gateway

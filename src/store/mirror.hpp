#pragma once

#include <functional>
#include <memory>

#include "asi/time.hpp"
#include "base/offload.hpp"
#include "store/hang.hpp"
#include "store/mirror_files.hpp"

namespace asigw::store {

/// Keeps the mirror up to date from a worker of its own, since a card can hang for good.
class Mirror {
 public:
  /// `on_copied` is called when it has caught up, or has failed to.
  Mirror(MirrorFiles& files, const SettingsRecord& record, base::Offload offload,
         std::function<void()> on_copied);

  /// Of the records that come while the worker is busy, only the last is written.
  void copy(const SettingsRecord& record);
  /// Has the card looked at again, unless the worker is busy.
  void look();
  /// A record that `copy` was given is still on its way.
  bool behind() const { return tended_ != record_; }

  const MirrorState& state() const { return state_; }
  /// Goes up whenever the worker has been at it.
  std::uint64_t looks() const { return jobs_; }
  bool hangs(asi::Time now) { return hang_.lasts(busy_, jobs_, now); }
  std::string directory() const { return files_.copies().directory(); }

 private:
  MirrorFiles& files_;
  base::Offload offload_;
  std::function<void()> on_copied_;
  std::shared_ptr<const SettingsRecord> record_;
  std::shared_ptr<const SettingsRecord> tended_;
  MirrorState state_;
  bool busy_ = false;
  std::uint64_t jobs_ = 0;
  Hang hang_;
};

}  // namespace asigw::store

#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "asi/outcome.hpp"
#include "asi/time.hpp"
#include "base/offload.hpp"
#include "store/event.hpp"
#include "store/hang.hpp"
#include "store/mirror.hpp"
#include "store/settings.hpp"
#include "store/settings_files.hpp"

namespace asigw::store {

/// The reason of an outcome that the disk has caused.
inline constexpr std::string_view disk_refused = "the settings could not be written to disk";

/// The settings in force. Changes are made one at a time, and count only once they are on disk.
class Store {
 public:
  /// Changes a copy of the settings when its turn comes, or refuses to. It may be tried out on
  /// other copies before that, so it must have no other effect.
  using Edit = std::function<asi::Outcome(Settings&)>;
  /// Hears that new settings are in force, before their update completes. After a `replace` it is
  /// told so, even if they are the same as before.
  using Listener = std::function<void(bool replaced)>;

  /// An update waits this long for a mirror that has kept up so far.
  static constexpr asi::Time mirror_patience = std::chrono::milliseconds(250);

  /// Loads the files, which blocks.
  Store(SettingsFiles& files, base::Offload offload, base::Offload mirror_offload,
        EventSink& events);

  const Settings& settings() const { return settings_; }
  /// Why there are no usable settings, or empty. While it is set, every `update` fails.
  const std::string& failure() const { return failure_; }
  bool idle() const { return updates_.empty(); }
  /// Nothing is on its way to the mirror either.
  bool flushed() const { return idle() && !(mirror_ && mirror_->behind()); }
  /// Null if there is none.
  Mirror* mirror() { return mirror_ ? &*mirror_ : nullptr; }
  /// Ends the wait for the mirror, and logs a disk that does not answer.
  void poll(asi::Time now);

  /// An edit that changes nothing writes nothing. Nor does it wait, if the edits ahead of it leave
  /// its part alone.
  void update(Edit edit, asi::Completion done);
  /// An update that also mends a failure. A circuit that it leaves alone then stays in protected
  /// mode without any slave.
  void replace(std::function<void(Settings&)> edit, asi::Completion done);
  /// Takes over a record with its lineage, if `check` accepts the settings in force then.
  void adopt(SettingsRecord record, std::function<asi::Outcome(const Settings&)> check,
             asi::Completion done);
  /// Stores one of the front ends' own settings.
  void set_value(std::string name, std::uint32_t value, std::uint32_t fallback,
                 asi::Completion done);
  /// It listens for as long as the result lives.
  [[nodiscard]] std::shared_ptr<Listener> listen(Listener listener);

 private:
  struct Update {
    Edit edit;
    asi::Completion done;
    bool mends = false;
    std::shared_ptr<const SettingsRecord> adopted;
  };

  bool needless(const Edit& edit) const;
  bool forks() const;
  void enqueue(Update update);
  void announce();
  void end_mirror_wait();
  void advance();
  void saved();
  void complete(const asi::Outcome& outcome);

  SettingsFiles& files_;
  base::Offload offload_;
  EventSink& events_;
  std::optional<Mirror> mirror_;
  std::vector<std::weak_ptr<Listener>> listeners_;
  Settings settings_;
  std::string failure_;

  std::deque<Update> updates_;
  bool busy_ = false;
  bool awaiting_mirror_ = false;
  asi::Time mirror_deadline_ = asi::never;  ///< from the first poll of that wait
  std::uint64_t saves_ = 0;
  Hang disk_hang_;
  bool disk_hangs_ = false;
  // While a save runs, these belong to the worker.
  Settings draft_;
  StorageReport report_;
};

}  // namespace asigw::store

#pragma once

#include <deque>
#include <functional>
#include <string>

#include "asi/outcome.hpp"
#include "base/offload.hpp"
#include "store/event.hpp"
#include "store/settings.hpp"
#include "store/settings_files.hpp"

namespace asigw::store {

/// The reason of an outcome that the disk has caused.
inline constexpr std::string_view disk_refused = "the settings could not be written to disk";

/// The settings in force. Changes are made one at a time, and count only once they are on disk.
class Store {
 public:
  /// Changes a copy of the settings when its turn comes, or refuses to.
  using Edit = std::function<asi::Outcome(Settings&)>;

  /// Loads the files, which blocks.
  Store(SettingsFiles& files, base::Offload offload, EventSink& events);

  const Settings& settings() const { return settings_; }
  /// Why there are no usable settings, or empty. While it is set, every `update` fails.
  const std::string& failure() const { return failure_; }
  bool idle() const { return updates_.empty(); }

  /// An edit that changes nothing writes nothing.
  void update(Edit edit, asi::Completion done);
  /// An update that also mends a failure. A circuit that it leaves alone then stays in protected
  /// mode without any slave.
  void replace(std::function<void(Settings&)> edit, asi::Completion done);
  /// Stores one of the front ends' own settings.
  void set_value(std::string name, std::uint32_t value, std::uint32_t fallback,
                 asi::Completion done);
  /// `listener` is called when new settings are in force, before their update completes.
  void on_change(std::function<void()> listener) { listener_ = std::move(listener); }

 private:
  struct Update {
    Edit edit;
    asi::Completion done;
    bool mends = false;
  };

  void enqueue(Update update);
  void advance();
  void saved();
  void complete(const asi::Outcome& outcome);

  SettingsFiles& files_;
  base::Offload offload_;
  EventSink& events_;
  std::function<void()> listener_;
  Settings settings_;
  std::string failure_;

  std::deque<Update> updates_;
  bool busy_ = false;
  // While a save runs, these belong to the worker.
  Settings draft_;
  StorageReport report_;
};

}  // namespace asigw::store

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/file_system.hpp"
#include "store/event.hpp"
#include "store/settings_format.hpp"

namespace asigw::store {

/// How a load or a store went.
struct StorageReport {
  std::string failure;        ///< empty on success
  std::vector<Event> events;  ///< what else the log should say
};

/// The settings on disk: two copies in the state directory, and two in the mirror if there is one.
/// Its calls block, and only one may run at a time, beside one `copy_to_mirror`.
class SettingsFiles {
 public:
  using Path = base::FileSystem::Path;

  SettingsFiles(base::FileSystem& files, Path state_dir, std::optional<Path> mirror_dir)
      : files_(files), state_dir_(std::move(state_dir)), mirror_dir_(std::move(mirror_dir)) {}

  /// Takes the newest intact copy and rewrites those in the state directory from it. With no file
  /// at all, the settings are the factory state. On failure no file is touched.
  StorageReport load();
  /// Succeeds when both copies in the state directory are on the disk. After a failure they
  /// hold the earlier settings.
  StorageReport save(const Settings& settings);
  /// A mirror that cannot be written is only a warning.
  StorageReport copy_to_mirror(const SettingsRecord& record) const;

  const SettingsRecord& record() const { return record_; }
  const Settings& settings() const { return record_.settings; }
  /// The last `load` or `save` has left the mirror behind.
  bool mirror_outdated() const { return mirror_outdated_; }

 private:
  struct Survey;

  Survey survey(const Path& directory);
  void repair(const Survey& local, const Survey& mirror, StorageReport& report);
  void write_copies(const Path& directory, const SettingsRecord& record, bool& replaced) const;
  void write_or_warn(const Path& directory, const SettingsRecord& record,
                     StorageReport& report) const;

  base::FileSystem& files_;
  Path state_dir_;
  std::optional<Path> mirror_dir_;
  SettingsRecord record_;
  bool mirror_outdated_ = false;
};

}  // namespace asigw::store

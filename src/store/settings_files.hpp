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
/// Its calls block, and only one may run at a time.
class SettingsFiles {
 public:
  using Path = base::FileSystem::Path;

  SettingsFiles(base::FileSystem& files, Path state_dir, std::optional<Path> mirror_dir)
      : files_(files), state_dir_(std::move(state_dir)), mirror_dir_(std::move(mirror_dir)) {}

  /// Takes the newest intact copy and rewrites the others from it. With no file at all, the
  /// settings are the factory state. On failure no file is touched.
  StorageReport load();
  /// Succeeds when both copies in the state directory are on the disk. After a failure they
  /// hold the earlier settings. A mirror that cannot be written is only a warning.
  StorageReport save(const Settings& settings);

  const Settings& settings() const { return record_.settings; }

 private:
  struct Survey;

  Survey survey(const Path& directory);
  void repair(const Survey& local, const Survey& mirror, StorageReport& report);
  void write_copies(const Path& directory, const SettingsRecord& record, bool& replaced);
  void write_or_warn(const Path& directory, StorageReport& report);

  base::FileSystem& files_;
  Path state_dir_;
  std::optional<Path> mirror_dir_;
  SettingsRecord record_;
};

}  // namespace asigw::store

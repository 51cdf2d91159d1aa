#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "store/event.hpp"
#include "store/mirror_files.hpp"

namespace asigw::store {

/// How a load or a store went.
struct StorageReport {
  std::string failure;        ///< empty on success
  std::vector<Event> events;  ///< what else the log should say
};

/// The settings on disk: two copies in the state directory, and two in the mirror if there is one.
/// Its calls block, and only one may run at a time, beside one of the mirror's.
class SettingsFiles {
 public:
  using Path = base::FileSystem::Path;
  /// Reads the mirror at the start, or gives up on it.
  using ReadMirror = std::function<std::optional<Copies::Content>(const Copies&)>;

  SettingsFiles(base::FileSystem& files, Path state_dir, const std::optional<Path>& mirror_dir,
                ReadMirror read_mirror = &Copies::read);

  /// Takes the newest intact copy and rewrites those in the state directory from it. With no file
  /// at all, the settings are the factory state. On failure no file is touched.
  StorageReport load();
  /// Succeeds when both copies in the state directory are on the disk. After a failure they
  /// hold the earlier settings. With `fork` they begin a new lineage.
  StorageReport save(const Settings& settings, bool fork = false);
  /// The same for a record from elsewhere, whose lineage becomes ours.
  StorageReport adopt(const SettingsRecord& record);

  const SettingsRecord& record() const { return record_; }
  const Settings& settings() const { return record_.settings; }
  /// Null if there is none.
  MirrorFiles* mirror() { return mirror_ ? &*mirror_ : nullptr; }

 private:
  void write_or_warn(StorageReport& report) const;

  Copies local_;
  std::optional<MirrorFiles> mirror_;
  ReadMirror read_mirror_;
  SettingsRecord record_;
};

}  // namespace asigw::store

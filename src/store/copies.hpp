#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/file_system.hpp"
#include "store/settings_format.hpp"

namespace asigw::store {

/// The two copies of the settings in one directory. Its calls block.
class Copies {
 public:
  using Path = base::FileSystem::Path;

  /// The files' bytes, not yet looked at.
  struct Content {
    std::array<std::optional<std::string>, 2> texts;
    std::vector<std::string> errors;  ///< of those that could not be read
    bool operator==(const Content&) const = default;
  };
  struct Survey {
    std::vector<SettingsRecord> intact;  ///< the newest first
    std::vector<std::string> damage;     ///< a sentence for each other file
    bool newer_format = false;

    const SettingsRecord* newest() const { return intact.empty() ? nullptr : &intact.front(); }
    bool complete(const SettingsRecord& record) const {
      return intact.size() == 2 && intact[0] == record && intact[1] == record;
    }
  };

  Copies(base::FileSystem& files, Path directory)
      : files_(files), directory_(std::move(directory)) {}

  const Path& directory() const { return directory_; }
  std::size_t mounts() const { return files_.mounts_above(directory_); }
  Content read() const;
  Survey survey(const Content& content) const;
  /// These two throw a std::runtime_error. `before_replacing` is called for each copy when only
  /// that is left to do, and may throw too.
  void check_writable() const { files_.check_writable(directory_); }
  void write(const std::string& text,
             const std::function<void(std::size_t)>& before_replacing) const;

 private:
  base::FileSystem& files_;
  Path directory_;
};

}  // namespace asigw::store

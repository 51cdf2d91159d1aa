#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace asigw::base {

/// The blocking file operations that storage is built from. Each throws a std::runtime_error that
/// names the path and the cause.
class FileSystem {
 public:
  using Path = std::filesystem::path;

  virtual ~FileSystem() = default;

  /// Empty if there is no such file. Stops reading a little beyond `limit` bytes.
  virtual std::optional<std::string> read(const Path& file, std::size_t limit);
  /// These two return when the content is on the disk.
  virtual void write(const Path& file, std::string_view content);
  virtual void append(const Path& file, std::string_view content);
  virtual void rename(const Path& from, const Path& to);
  /// Makes the renames in a directory last.
  virtual void sync_directory(const Path& directory);
  /// Writes nothing.
  virtual void check_writable(const Path& directory);
  /// How often the file system changes on the way to a directory, or to what exists of that way.
  virtual std::size_t mounts_above(const Path& directory);
  /// Never fails.
  virtual void remove(const Path& file);
};

}  // namespace asigw::base

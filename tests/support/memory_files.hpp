#pragma once

#include <functional>
#include <map>
#include <stdexcept>
#include <string>

#include "base/file_system.hpp"

namespace asigw::test {

/// Files in memory. `before` runs ahead of each changing operation, and may throw to fail it.
class MemoryFiles final : public base::FileSystem {
 public:
  std::optional<std::string> read(const Path& file, std::size_t /*limit*/) override {
    const auto found = files.find(file);
    return found == files.end() ? std::nullopt : std::optional(found->second);
  }
  void write(const Path& file, std::string_view content) override {
    files[file] = content.substr(0, content.size() / 2);
    step();
    files[file] = content;
  }
  void append(const Path& file, std::string_view content) override {
    step();
    files[file] += content;
  }
  void rename(const Path& from, const Path& to) override {
    step();
    if (!files.contains(from)) {
      throw std::runtime_error("No such file or directory");
    }
    files[to] = files[from];
    files.erase(from);
  }
  void sync_directory(const Path& /*directory*/) override { step(); }
  void check_writable(const Path& directory) override {
    if (directory == missing_directory) {
      throw std::runtime_error("cannot write to " + missing_directory);
    }
  }
  std::size_t mounts_above(const Path& /*directory*/) override { return mounts; }
  void remove(const Path& file) override { files.erase(file); }

  void fill_disk() {
    before = [] { throw std::runtime_error("No space left on device"); };
  }

  std::map<std::string, std::string> files;
  std::function<void()> before;
  std::string missing_directory;
  std::size_t mounts = 1;
  int operations = 0;

 private:
  void step() {
    ++operations;
    if (before) {
      before();
    }
  }
};

}  // namespace asigw::test

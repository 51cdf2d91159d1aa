#include "base/file_system.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <cstdio>

#include "base/descriptor.hpp"

namespace asigw::base {
namespace {

void put(const FileSystem::Path& file, int mode, std::string_view content) {
  const Descriptor out(::open(file.c_str(), O_WRONLY | O_CREAT | mode | O_CLOEXEC, 0640));
  while (out && !content.empty()) {
    const ssize_t count = ::write(out.get(), content.data(), content.size());
    if (count >= 0) {
      content.remove_prefix(count);
    } else if (errno != EINTR) {
      break;
    }
  }
  if (!out || !content.empty() || ::fsync(out.get()) != 0) {
    throw_errno("cannot write " + file.string());
  }
}

}  // namespace

std::optional<std::string> FileSystem::read(const Path& file, std::size_t limit) {
  const Descriptor in(::open(file.c_str(), O_RDONLY | O_CLOEXEC));
  if (!in && errno == ENOENT) {
    return std::nullopt;
  }
  std::string content;
  std::array<char, 4096> block{};
  while (content.size() <= limit) {
    const ssize_t count = in ? ::read(in.get(), block.data(), block.size()) : -1;
    if (count == 0) {
      break;
    }
    if (count > 0) {
      content.append(block.data(), count);
    } else if (errno != EINTR) {
      throw_errno("cannot read " + file.string());
    }
  }
  return content;
}

void FileSystem::write(const Path& file, std::string_view content) { put(file, O_TRUNC, content); }

void FileSystem::append(const Path& file, std::string_view content) {
  put(file, O_APPEND, content);
}

void FileSystem::rename(const Path& from, const Path& to) {
  if (std::rename(from.c_str(), to.c_str()) != 0) {
    throw_errno("cannot replace " + to.string());
  }
}

void FileSystem::sync_directory(const Path& directory) {
  const Descriptor handle(::open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!handle || ::fsync(handle.get()) != 0) {
    throw_errno("cannot flush " + directory.string());
  }
}

void FileSystem::check_writable(const Path& directory) {
  if (::access((directory / "").c_str(), W_OK) != 0) {
    throw_errno("cannot write to " + directory.string());
  }
}

std::size_t FileSystem::mounts_above(const Path& directory) {
  std::error_code unknown;
  std::size_t count = 0;
  std::optional<dev_t> device;
  Path way;
  for (const Path& step : std::filesystem::weakly_canonical(directory, unknown)) {
    if (struct stat info{}; ::stat((way /= step).c_str(), &info) == 0) {
      count += device.value_or(info.st_dev) != info.st_dev ? 1 : 0;
      device = info.st_dev;
    }
  }
  return count;
}

void FileSystem::remove(const Path& file) { ::unlink(file.c_str()); }

}  // namespace asigw::base

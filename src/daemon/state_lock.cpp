#include "daemon/state_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>

namespace asigw::daemon {

base::Descriptor lock_state_dir(const std::filesystem::path& directory) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error) {
    throw std::system_error(error, "cannot create the state directory " + directory.string());
  }
  // The directory itself is locked: that works on a full disk, and no file can be deleted by
  // mistake.
  base::Descriptor lock(::open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!lock || ::flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
    if (errno == EWOULDBLOCK) {
      throw std::runtime_error("another asigwd is already running on the state directory " +
                               directory.string());
    }
    base::throw_errno("cannot lock the state directory " + directory.string());
  }
  return lock;
}

}  // namespace asigw::daemon

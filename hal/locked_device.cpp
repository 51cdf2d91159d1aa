#include "hal/locked_device.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <thread>

#include "hal/absent.hpp"

namespace asigw::hal {

LockedDevice::LockedDevice(std::string path, const char* kind)
    : path_(std::move(path)),
      descriptor_(::open(path_.c_str(), O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)) {
  if (descriptor_ < 0) {
    const std::string cause = std::generic_category().message(errno);
    throw Absent(path_ + ": cannot open the device: " + cause);
  }
  struct stat info {};
  const bool device = ::fstat(descriptor_, &info) == 0 && S_ISCHR(info.st_mode);
  if (!device || ::flock(descriptor_, LOCK_EX | LOCK_NB) != 0) {
    ::close(descriptor_);
    throw std::runtime_error(
        path_ + (device ? ": the device is already in use" : ": this is not " + std::string(kind)));
  }
}

LockedDevice::~LockedDevice() {
  if (descriptor_ >= 0) {
    ::close(descriptor_);
  }
}

void LockedDevice::fail(const std::string& what) const {
  const int error = errno;
  throw std::system_error(error, std::generic_category(), path_ + ": " + what);
}

void LockedDevice::close_aside() {
  ::flock(descriptor_, LOCK_UN);
  try {
    std::thread(::close, descriptor_).detach();
    descriptor_ = -1;
  } catch (const std::system_error&) {
    // Then the destructor closes it.
  }
}

}  // namespace asigw::hal

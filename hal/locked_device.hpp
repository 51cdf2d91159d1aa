#pragma once

#include <string>

namespace asigw::hal {

/// An open character device that no other process which locks it can have meanwhile.
class LockedDevice {
 public:
  /// Throws Absent if it cannot be opened, and otherwise a std::runtime_error. `kind` is what it
  /// should be, such as "a serial port".
  explicit LockedDevice(std::string path, const char* kind = "a device");
  LockedDevice(const LockedDevice&) = delete;
  LockedDevice& operator=(const LockedDevice&) = delete;
  ~LockedDevice();

  int descriptor() const { return descriptor_; }
  const std::string& path() const { return path_; }
  /// Throws "<path>: <what>: <the meaning of errno>".
  [[noreturn]] void fail(const std::string& what) const;
  /// Unlocks it, and leaves the closing to a thread of its own.
  void close_aside();

 private:
  std::string path_;
  int descriptor_;
};

}  // namespace asigw::hal

#pragma once

#include <stdexcept>

namespace asigw::hal {

/// A failure that may pass by itself: the device, its driver or its permissions may yet come.
struct Absent : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace asigw::hal

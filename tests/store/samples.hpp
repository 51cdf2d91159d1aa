#pragma once

#include "base/file_system.hpp"

namespace asigw::test {

/// A stored file of a released format.
inline std::string sample(const std::string& name) {
  return base::FileSystem().read(ASIGW_SOURCE_DIR "/tests/store/samples/" + name, 100'000).value();
}

}  // namespace asigw::test

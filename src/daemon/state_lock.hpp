#pragma once

#include <filesystem>

#include "base/descriptor.hpp"

namespace asigw::daemon {

/// Creates the state directory if need be, and keeps other daemons out of it for as long as the
/// descriptor is open. Throws if one is there already.
base::Descriptor lock_state_dir(const std::filesystem::path& directory);

}  // namespace asigw::daemon

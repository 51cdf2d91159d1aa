#pragma once

#include <functional>

namespace asigw::base {

/// Runs `work` away from the gateway's thread, and afterwards `then` on it.
using Offload = std::function<void(std::function<void()> work, std::function<void()> then)>;

}  // namespace asigw::base

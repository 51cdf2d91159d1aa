#pragma once

#include "gateway/runtime.hpp"

namespace asigw::devicenet {

/// Reads the "devicenet" section, and gives what starts the DeviceNet slave.
gateway::FrontEndFactory configure(const base::JsonField& section);

}  // namespace asigw::devicenet

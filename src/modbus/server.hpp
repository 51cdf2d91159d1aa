#pragma once

#include "gateway/runtime.hpp"

namespace asigw::modbus {

/// Reads the "modbus" section, and gives what starts the Modbus TCP server.
gateway::FrontEndFactory configure(const base::JsonField& section);

}  // namespace asigw::modbus

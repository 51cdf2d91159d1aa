#pragma once

#include <span>

#include "gateway/runtime.hpp"
#include "gateway/signals.hpp"

namespace asigw::modbus {

/// Reads the "modbus" section, and gives what starts the Modbus TCP server.
gateway::FrontEndFactory configure(const base::JsonField& section);

std::span<const gateway::SignalColumn> signal_columns();

}  // namespace asigw::modbus

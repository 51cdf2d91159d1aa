#pragma once

#include <span>

#include "gateway/runtime.hpp"
#include "gateway/signals.hpp"

namespace asigw::profibus {

/// Reads the "profibus" section of the configuration.
gateway::FrontEndFactory configure(const base::JsonField& section);

std::span<const gateway::SignalColumn> signal_columns();

}  // namespace asigw::profibus

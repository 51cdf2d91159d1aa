#pragma once

#include "gateway/runtime.hpp"

namespace asigw::profibus {

/// Reads the "profibus" section of the configuration.
gateway::FrontEndFactory configure(const base::JsonField& section);

}  // namespace asigw::profibus

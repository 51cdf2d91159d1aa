#pragma once

#include "gateway/runtime.hpp"

namespace asigw::enip {

/// Reads the "ethernet_ip" section, and gives what starts the EtherNet/IP adapter.
gateway::FrontEndFactory configure(const base::JsonField& section);

}  // namespace asigw::enip

#pragma once

#include "base/json_field.hpp"
#include "sim/slave.hpp"

namespace asigw::daemon {

/// The most slaves that one simulated cable takes, duplicates included.
inline constexpr std::size_t max_simulated_slaves = 128;

/// Of a circuit, or of a simulated slave.
asi::BitSenses read_bit_senses(const base::JsonField& input);
/// A simulated slave as the configuration and the REST API describe it.
sim::SlaveSpec read_slave_spec(const base::JsonField& input);
/// These two read parts of it, which the REST API can also change.
void read_channels(const base::JsonField& input, asi::Channels& channels);
sim::MonitorState read_monitor(const base::JsonField& input);

}  // namespace asigw::daemon

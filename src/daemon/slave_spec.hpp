#pragma once

#include "base/input.hpp"
#include "sim/slave.hpp"

namespace asigw::daemon {

/// The most slaves that one simulated cable takes, duplicates included.
inline constexpr std::size_t max_simulated_slaves = 128;

/// A simulated slave as the configuration and the REST API describe it.
sim::SlaveSpec read_slave_spec(const base::Input& input);
/// These two read parts of it, which the REST API can also change.
void read_channels(const base::Input& input, asi::Channels& channels);
sim::MonitorState read_monitor(const base::Input& input);

}  // namespace asigw::daemon

#pragma once

#include "simulation/referee.hpp"

namespace asigw::simulation {

inline constexpr Ms run_length = 60'000;

struct Report {
  std::string violation;  ///< empty if there was none
  Ms length = 0;
  std::deque<std::string> trace;  ///< its last lines
  std::uint64_t digest = 0;       ///< of all of them
  Coverage coverage;
};

/// One plant, with its hosts and faults, for `run_length` or until the first violation.
Report run(std::uint64_t seed);

}  // namespace asigw::simulation

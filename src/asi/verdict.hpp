#pragma once

#include <cstdint>

#include "asi/image.hpp"
#include "asi/projection.hpp"

namespace asigw::asi {

/// How one address compares with the projection.
enum class Condition : std::uint8_t {
  vacant,  ///< no slave, and none projected
  as_projected,
  missing,
  unprojected,
  wrong_profile,
  duplicate,
  unaddressed,  ///< a slave at address 0
};

/// The comparison of a whole circuit with its projection.
struct Verdict {
  Verdict() = default;
  Verdict(const Image& image, const Projection& projection, SlaveList not_driven);

  Condition condition(SlaveAddress address) const;

  SlaveList detected;
  SlaveList missing;
  SlaveList unprojected;
  SlaveList wrong_profile;
  SlaveList duplicates;
  /// Every address with one of those, address 0 included. These can stop a circuit or a program.
  SlaveList mismatches;
  /// Detected slaves that stay inactive because their provisional coding is not allowed.
  SlaveList undriven;
  /// Both together: every address with a configuration error.
  SlaveList errors;
};

}  // namespace asigw::asi

#include "asi/verdict.hpp"

namespace asigw::asi {

Verdict::Verdict(const Image& image, const Projection& projection, SlaveList not_driven)
    : detected(image.detected), duplicates(image.duplicates()), undriven(not_driven) {
  missing = projection.projected - detected - duplicates;
  unprojected = detected - projection.projected;
  for (const SlaveAddress address : detected& projection.projected) {
    wrong_profile.set(address, !projection.expects(address, image.profiles[address]));
  }
  mismatches = missing | unprojected | wrong_profile | duplicates;
  errors = mismatches | undriven;
}

Condition Verdict::condition(SlaveAddress address) const {
  if (duplicates.has(address)) {
    return Condition::duplicate;
  }
  if (missing.has(address)) {
    return Condition::missing;
  }
  if (unprojected.has(address)) {
    return address.is_zero() ? Condition::unaddressed : Condition::unprojected;
  }
  if (wrong_profile.has(address)) {
    return Condition::wrong_profile;
  }
  return detected.has(address) ? Condition::as_projected : Condition::vacant;
}

}  // namespace asigw::asi

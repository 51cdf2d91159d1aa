#include "asi/transfer/provisional.hpp"

#include "asi/transfer/kind.hpp"

namespace asigw::asi {

ProvisionalCodings::ProvisionalCodings(bool all) {
  if (all) {
    allowed_.set();
  }
}

bool ProvisionalCodings::allow(std::string_view name) {
  std::optional<Profile> profile = Profile::parse(name);
  if (!profile) {
    return false;
  }
  const bool monitor = profile->io == 7 && profile->id == 0xF;
  // An S-6.0 slave has another ID2 at each of its addresses.
  const bool every_id2 =
      name.size() == std::string_view("S-7.3").size() || monitor || profile->io == 6;
  const std::uint8_t last = every_id2 ? 0xF : profile->id2;
  bool found = false;
  for (profile->id2 = every_id2 ? 0 : last; profile->id2 <= last; ++profile->id2) {
    if (is_combined(*profile) || is_motor_starter(*profile) || monitor) {
      allowed_.set(index(*profile));
      found = true;
    }
  }
  return found;
}

std::string ProvisionalCodings::name_for(const Profile& profile) {
  const std::string codes = profile.to_string();
  const std::string family = std::string("S-") + codes[0] + '.' + codes[1];
  return profile.io == 6 ? family : family + '.' + codes[3];
}

}  // namespace asigw::asi

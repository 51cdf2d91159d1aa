#pragma once

#include <bitset>
#include <string>
#include <string_view>

#include "asi/profile.hpp"

namespace asigw::asi {

/// The profiles whose partly guessed codings may go on the line.
class ProvisionalCodings {
 public:
  /// All of them, or none.
  ProvisionalCodings(bool all = false);  // NOLINT(google-explicit-constructor)

  /// Takes "S-7.A.7", or "S-7.3" for every ID2. False if that names no provisional coding.
  bool allow(std::string_view name);
  bool allows(const Profile& profile) const { return allowed_.test(index(profile)); }
  /// Of external safety monitors, which is not for single values of ID2.
  bool allows_monitors() const { return allows({.io = 7, .id = 0xF}); }

  /// What `allow` takes for a slave with this profile.
  static std::string name_for(const Profile& profile);

 private:
  static std::size_t index(const Profile& profile) {
    return std::size_t{profile.io} << 8 | std::size_t{profile.id} << 4 | profile.id2;
  }

  std::bitset<4096> allowed_;
};

}  // namespace asigw::asi

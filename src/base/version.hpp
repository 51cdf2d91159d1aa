#pragma once

#include <cstdint>
#include <string_view>

namespace asigw::base {

struct Version {
  std::string_view text;       ///< "1.2.3"
  std::string_view date_code;  ///< "YYYYMMDD"
  std::uint8_t major = 0;
  std::uint8_t minor = 0;
};

Version version();

}  // namespace asigw::base

#pragma once

#include <chrono>
#include <cstdint>

#include "asi/time.hpp"

namespace asigw::sim {

enum class Chip : std::uint8_t { sap5, asi4u };

/// Where the slave ICs differ. docs/compatibility.md has the source of each figure.
struct DataSheet {
  asi::Time shortest_watchdog;
  asi::Time longest_watchdog;
  asi::Time usual_store;  ///< all three writes
  bool shows_guard_flag;  ///< S3 is set during a healthy write
  bool forgets_codes;     ///< after a write that was cut short, IO and ID code read F
  bool delete_locks;      ///< deleting the address switches outputs off and ends data exchange
};

/// Neither data sheet limits the time of a write. These are the quickest that any manual gives, and
/// well over twice the ASI4U's typical one.
inline constexpr asi::Time shortest_store = std::chrono::milliseconds(15);
inline constexpr asi::Time longest_store = std::chrono::milliseconds(90);

constexpr DataSheet data_sheet(Chip chip) {
  using asi::Time;
  return chip == Chip::sap5
             ? DataSheet{Time(94'200), Time(98'200), longest_store, true, true, false}
             : DataSheet{Time(40'960), Time(40'960), Time(37'500), false, false, true};
}

}  // namespace asigw::sim

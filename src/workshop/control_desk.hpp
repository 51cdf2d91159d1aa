#pragma once

#include "workshop/workshop.hpp"

namespace asigw::workshop {

/// What people do to the control program. Whatever can switch an output on is refused while a host
/// owns outputs, as in the workshop. Stopping always works.
class ControlDesk {
 public:
  explicit ControlDesk(Workshop& workshop)
      : workshop_(workshop), control_(workshop.gateway().control()) {}

  /// Running a program that has failed starts it afresh.
  void set_running(const Actor& actor, bool run, asi::Completion done) const;
  void reset(const Actor& actor, asi::Completion done) const;
  /// `flag` is `ignore_errors`, `auto_start` or `map_counters`.
  void set_option(const Actor& actor, std::uint8_t flag, bool on, asi::Completion done) const;
  /// The bytes must fit into the flag memory.
  asi::Outcome write_flag_memory(const Actor& actor, std::size_t first,
                                 std::span<const std::uint8_t> bytes) const;

  /// These two need an engine. An outcome's reason is valid only while `done` runs.
  void load(const Actor& actor, std::string_view file, asi::Completion done) const;
  void erase(const Actor& actor, asi::Completion done) const;

 private:
  Workshop& workshop_;
  gateway::Control& control_;
};

}  // namespace asigw::workshop

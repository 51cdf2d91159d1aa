#pragma once

#include "asi/line.hpp"
#include "asi/profile.hpp"

namespace asigw::asi {

/// What a slave has been identified as.
struct Identity {
  Profile profile;
  /// Built to specification 2.0: it leaves the reads of ID1 and ID2 unanswered.
  bool legacy = false;
};

/// The calls that a slave gets in its data slot before any output.
///
/// A parameter call unlocks whichever slave is at the address, so only codes that are read after it
/// prove who will get the outputs. A slave that comes later stays locked. Between the reads it gets
/// data calls with every output off, which keep its watchdog quiet.
class Admission {
 public:
  enum class News : std::uint8_t {
    none,
    failed,  ///< the call and its repeat have failed
    admitted,
    stranger,   ///< it has other codes
    neighbour,  ///< a standard slave has the same number, and would obey this B slave's data calls
  };

  Admission() = default;
  Admission(SlaveAddress address, const Identity& identity)
      : address_(address), identity_(identity) {}

  const Identity& identity() const { return identity_; }
  /// The answer to the last data call.
  std::uint8_t inputs() const { return inputs_; }
  /// No other slave can take a data call to this one for its own.
  bool may_get_data() const { return !address_.is_b() || step_ > first_check; }

  /// The last parameter that it was sent is this one.
  bool has(std::uint8_t parameter) const;

  Request call(std::uint8_t parameter) const;
  Request feed() const { return call::data(address_, identity_.profile.extended(), 0); }
  News on_result(const Result& result);
  /// It has been sent a parameter, so what has been read proves nothing any more.
  void read_again() { step_ = std::min(step_, first_check); }
  void restart() { step_ = 0; }

 private:
  static constexpr std::size_t first_check = 1;

  News judge(const Result& result) const;

  SlaveAddress address_;
  Identity identity_;
  std::size_t step_ = 0;
  Request unlocked_by_;
  std::uint8_t inputs_ = 0;
};

}  // namespace asigw::asi

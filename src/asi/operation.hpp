#pragma once

#include <variant>

#include "asi/image.hpp"
#include "asi/line.hpp"
#include "asi/off_keeper.hpp"
#include "asi/outcome.hpp"

namespace asigw::asi {

/// What an operation may know of the master, and do to it.
class OperationHost {
 public:
  virtual const Image& image() const = 0;
  virtual SlaveList controlled_monitors() const = 0;
  virtual Request off_call_for(SlaveAddress address) const = 0;
  virtual OffKeeper& off_keeper() = 0;
  /// Takes a slave out of the lists and out of data exchange, without resetting it.
  virtual void withdraw(SlaveAddress address) = 0;
  /// Records a parameter that a slave has taken.
  virtual void note_parameter(SlaveAddress address, std::uint8_t value) = 0;

 protected:
  ~OperationHost() = default;
};

/// A command that needs the management phase: a state machine that names one call at a time.
class Operation {
 public:
  struct Call {
    SlaveAddress address;
    Request request;
    int tries = 3;  ///< it is sent until it is answered, at most this often
  };
  using Step = std::variant<Call, Outcome>;

  virtual ~Operation() = default;

  virtual Step start(OperationHost& host) = 0;
  /// `result` is that of the call's last try.
  virtual Step resume(OperationHost& host, const Result& result) = 0;

  /// Addresses whose slaves it changes. Inclusion leaves them alone while it runs, and examines
  /// them before it completes, so that the lists are true by then.
  virtual SlaveList disturbs() const { return {}; }

 protected:
  static Call command(SlaveAddress address, Command code) {
    return {address, call::command(address, code)};
  }
  static bool succeeded(const Step& step) {
    const auto* const outcome = std::get_if<Outcome>(&step);
    return outcome != nullptr && outcome->ok();
  }
};

/// Reads a slave's status until it has stored its address and ID1.
class StoreWatch {
 public:
  enum class State : std::uint8_t { stored, storing, failed };

  State on_status(const Result& result) {
    if (!result.ok() || (result.reply & status::memory_error) != 0) {
      return State::failed;
    }
    if ((result.reply & status::not_stored) == 0) {
      return State::stored;
    }
    return ++polls_ < limit ? State::storing : State::failed;
  }

 private:
  /// Storing takes up to 15 ms. This many of the shortest cycles last longer.
  static constexpr int limit = 100;
  int polls_ = 0;
};

}  // namespace asigw::asi

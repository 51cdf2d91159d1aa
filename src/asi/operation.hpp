#pragma once

#include <memory>
#include <variant>

#include "asi/image.hpp"
#include "asi/line.hpp"
#include "asi/off_keeper.hpp"
#include "asi/outcome.hpp"
#include "asi/projection.hpp"

namespace asigw::asi {

/// What an operation may know of the master, and do to it.
class OperationHost {
 public:
  virtual Time now() const = 0;
  virtual const Image& image() const = 0;
  virtual const Projection& projection() const = 0;
  virtual SlaveList controlled_monitors() const = 0;
  virtual Request off_call_for(SlaveAddress address) const = 0;
  virtual OffKeeper& off_keeper() = 0;
  /// Takes a slave out of the lists and out of data exchange, without resetting it.
  virtual void withdraw(SlaveAddress address) = 0;
  /// The slave that is or will be at this address may be writing its memory until then. It gets no
  /// reset, even if the circuit goes offline or restarts.
  virtual void spare(SlaveAddress address, Time until) = 0;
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

  /// What is left of an operation when the circuit goes offline in the middle of it.
  struct Remains {
    Outcome outcome = Outcome::refusal("the circuit went offline meanwhile");
    std::unique_ptr<Operation> sequel;  ///< to run when the circuit is back
  };
  virtual Remains interrupt() { return {}; }

 protected:
  static Call command(SlaveAddress address, Command code) {
    return {address, call::command(address, code)};
  }
  /// Without a collision detector, all that shows is that every try was garbled.
  static bool several_answered(const Result& result) {
    return result.collision || result.reception == Reception::corrupt;
  }
  static Outcome two_slaves_at(SlaveAddress address) {
    return Outcome::refusal("more than one slave seems to answer at address " +
                            address.to_string());
  }
  static bool succeeded(const Step& step) {
    const auto* const outcome = std::get_if<Outcome>(&step);
    return outcome != nullptr && outcome->ok();
  }
};

}  // namespace asigw::asi

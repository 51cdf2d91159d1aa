#pragma once

#include "profibus/application.hpp"
#include "profibus/uart/class2.hpp"

namespace asigw::profibus {

/// The DP slave's state machine and services: what a DP chip does in hardware.
class Slave {
 public:
  explicit Slave(Application& application)
      : app_(application), class2_(application.gateway(), application.options()) {}

  /// Serves a request that expects an answer. `answer` starts empty.
  Reply serve(const Request& request, gateway::Arrival arrival, Payload& answer);
  /// Takes a request that expects none.
  void take_unacknowledged(const Request& request, gateway::Arrival arrival);
  /// A good class 1 frame to this station from its master feeds the watchdog.
  void heard(std::uint8_t source, gateway::Arrival arrival);
  /// Runs the watchdogs.
  void poll(Time now);
  /// Lets every master go.
  void reset(std::string_view why);

  /// Whether the request's master has locked the station, or has that class 2 connection.
  bool connected(const Request& request) const;
  /// Zero if no master has set one.
  Time watchdog() const { return session_.watchdog; }
  Time watchdog_deadline() const { return deadline_; }
  /// The least delay before an answer, in bit times.
  unsigned min_tsdr() const { return min_tsdr_; }

 private:
  enum class State : std::uint8_t { wait_prm, wait_cfg, data_exchange };

  /// What lasts from one Set_Prm until the master is let go.
  struct Session {
    State state = State::wait_prm;
    std::uint8_t master = 0xFF;
    std::uint8_t groups = 0;
    Time watchdog{};
    bool clear = false;
    bool sync = false;
    bool freeze = false;
    bool outputs_waiting = false;
  };

  Reply exchange_data(const Request& request, Payload& answer);
  Reply serve_class1(const Request& request, Payload& answer);
  Reply set_address(const Request& request, Payload& answer);
  Reply read_inputs(const Request& request, Payload& answer);
  Reply read_outputs(const Request& request, Payload& answer);
  Reply get_configuration(const Request& request, Payload& answer);
  Reply diagnose(const Request& request, Payload& answer);
  Reply set_parameters(const Request& request, Payload& answer);
  Reply check_configuration(const Request& request, Payload& answer);

  bool exchanges_with(const Request& request) const;
  void control(std::uint8_t command);
  void pass_outputs();
  void clear_outputs();
  void leave(std::string_view why);

  Application& app_;
  Class2 class2_;
  Session session_;
  gateway::Arrival arrival_;  ///< of the request at hand
  Time deadline_ = asi::never;
  unsigned min_tsdr_ = 11;
  std::uint8_t faults_ = 0;  ///< for the first byte of the diagnosis
  bool diagnosis_unread_ = false;
  Payload received_;  ///< the newest outputs, which wait here in Sync mode
  Payload outputs_;
  Payload frozen_inputs_;
};

}  // namespace asigw::profibus

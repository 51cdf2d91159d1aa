#pragma once

#include <optional>

#include "profibus/layout.hpp"
#include "profibus/records.hpp"
#include "profibus/station_address.hpp"

namespace asigw::profibus {

/// The seven standard bytes of Set_Prm.
namespace prm {
inline constexpr std::size_t size = 7;
inline constexpr std::uint8_t lock = 0x80;
inline constexpr std::uint8_t unlock = 0x40;
inline constexpr std::uint8_t watchdog_on = 0x08;
inline constexpr std::uint8_t reserved = 0x07;
// In the first DP-V1 status byte.
inline constexpr std::uint8_t dpv1_on = 0x80;
inline constexpr std::uint8_t watchdog_in_ms = 0x04;
}  // namespace prm

/// The DP slave above its link: parameters, configuration, cyclic data, diagnosis and records.
/// It does the same on a UART and on a chip.
class Application {
 public:
  Application(gateway::Gateway& gateway, Options options);
  Application(const Application&) = delete;
  Application& operator=(const Application&) = delete;

  gateway::Gateway& gateway() { return context_.gateway; }
  const Options& options() const { return options_; }
  StationAddress& address() { return address_; }
  void warn(std::string_view name, const std::string& text);

  /// Ends data exchange, and checks a whole Set_Prm. `master` names it in the log.
  bool set_parameters(ConstByteSpan telegram, const std::string& master);
  /// The unit of the watchdog's factors in the accepted parameters.
  Time watchdog_base() const;
  /// The limit of the master's leases: its DP watchdog, or zero if it has switched that off.
  void set_watchdog(Time watchdog);
  /// Checks a Chk_Cfg. A good one starts data exchange, and a bad one ends it.
  bool configure(ConstByteSpan telegram);
  /// The answer to Get_Cfg.
  ConstByteSpan configuration() const { return configuration_; }
  Sizes sizes() const { return sizes_; }
  /// Clears the outputs and forgets the parameters. `why` follows the master's name in the log.
  void leave(std::string_view why);

  bool exchanging() const { return exchanging_; }
  /// The master has given a sign of life: outputs, whether or not they are taken, or under its DP
  /// watchdog any frame.
  void heard(gateway::Arrival arrival);
  void take_outputs(ConstByteSpan outputs, gateway::Arrival arrival);
  /// While the master is in its Clear state, its outputs are off and it remains their owner.
  void set_clear(bool clear);
  void read_inputs(Payload& inputs);

  const Diagnosis& diagnosis() const { return diagnosis_; }
  /// Returns whether it has changed.
  bool update_diagnosis();
  /// Null unless the master in data exchange has switched DP-V1 on.
  Records* class1() { return class1_ ? &*class1_ : nullptr; }

  /// Call this at least every 10 ms. If the master runs no DP watchdog and has fallen silent, it
  /// ends data exchange.
  void poll(Time now, bool watched);

 private:
  void check_standard_bytes(ConstByteSpan telegram) const;
  void start_exchange(ConstByteSpan telegram);
  /// The first circuit that the windows drive and another host owns.
  const gateway::Circuit* blocked(const std::vector<Window>& windows) const;
  void clear_windows(bool all);
  bool may_be_clear(ConstByteSpan outputs);

  Options options_;
  Context context_;
  StationAddress address_;
  std::unique_ptr<Layout> layout_;
  Bytes configuration_;
  Sizes sizes_;
  std::vector<Window> windows_;
  std::optional<Records> class1_;
  std::shared_ptr<const gateway::HostId> presence_;
  Diagnosis diagnosis_;
  bool exchanging_ = false;
  bool cleared_ = false;
  /// While the master is not known to have left Clear: until when its zeros may mean that.
  std::optional<Time> clear_until_;
  Time active_at_{};
};

}  // namespace asigw::profibus

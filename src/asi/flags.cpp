#include "asi/flags.hpp"

namespace asigw::asi {

std::uint16_t execution_flags(Phase phase, const Projection& projection, const Verdict& verdict,
                              SlaveList peripheral_faults, const LineFaults& faults) {
  const bool normal = phase == Phase::normal;
  const SlaveList strangers = (verdict.mismatches - verdict.missing) & SlaveList::operating();
  const bool assign = projection.is_protected() && projection.auto_address && strangers.empty();

  std::uint16_t flags = 0;
  const auto set = [&](std::uint16_t flag, bool value) { flags |= value ? flag : 0; };
  set(ec::config_ok, normal && verdict.errors.empty());
  set(ec::slave_at_zero, verdict.detected.has(address_zero));
  set(ec::auto_address_assign, assign);
  set(ec::auto_address_available, assign && normal && verdict.missing.size() == 1);
  set(ec::configuration_active, !projection.is_protected());
  set(ec::normal_operation, normal);
  set(ec::power_failure, faults.power_failure);
  set(ec::offline_ready, phase == Phase::offline);
  set(ec::periphery_ok, peripheral_faults.empty());
  set(ec::redundant_supply_lost, faults.redundant_supply_lost);
  set(ec::earth_fault, faults.earth_fault);
  set(ec::overvoltage, faults.overvoltage);
  set(ec::noise, faults.noise);
  set(ec::duplicate_address, !verdict.duplicates.empty());
  return flags;
}

}  // namespace asigw::asi

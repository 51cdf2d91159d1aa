// What the master does about single slaves: their results, their lists and their outputs.
#include <utility>

#include "asi/change_address.hpp"
#include "asi/master.hpp"

namespace asigw::asi {

void Master::take_result(const Result& result) {
  ++counters_.transactions;
  observer_.transaction(result);
  if (result.request.is_parameter()) {
    inclusion_.doubt(result.address);
  }
  switch (result.slot) {
    case Slot::data: take_data_result(result); break;
    case Slot::management:
      reset_sent_ = true;
      management_.on_result(result);
      // Not from within the operation: the verdict may end in the offline phase, which deletes it.
      judge();
      break;
    case Slot::inclusion:
      if (const auto finding = inclusion_.on_result(result)) {
        take_finding(*finding);
      }
      break;
    case Slot::off: break;
  }
}

void Master::take_data_result(const Result& result) {
  const SlaveAddress address = result.address;
  if (!result.ok() && result.request.is_data() && image_.active.has(address)) {
    ++counters_.failed_calls[address];
  }
  const DataExchange::Health health = exchange_.on_result(result, results_lost_);
  if (health == DataExchange::Health::collision) {
    take_finding({Finding::Kind::collision, address});
  } else if (health == DataExchange::Health::lost) {
    give_up(address);
  }
}

void Master::give_up(SlaveAddress address) {
  // It may still hear us, and have no watchdog.
  inclusion_.reset_slave(address);
  withdraw(address);
  judge();
}

void Master::take_finding(const Finding& finding) {
  const SlaveAddress address = finding.address;
  switch (finding.kind) {
    case Finding::Kind::status:
      if (image_.peripheral_faults.has(address) != finding.peripheral_fault) {
        image_.peripheral_faults.set(address, finding.peripheral_fault);
        observer_.peripheral_fault_changed(address, finding.peripheral_fault);
      }
      break;
    case Finding::Kind::swapped: give_up(address); break;
    case Finding::Kind::absent:
      if ((image_.detected | image_.collisions).has(address)) {
        withdraw(address);
        judge();
      }
      break;
    case Finding::Kind::collision:
      image_.collisions.set(address);
      if (address.is_b() && !image_.active.has(address.sibling())) {
        // The other voice may be a standard slave that our calls to the B slave have unlocked.
        inclusion_.reset_slave(address.sibling());
      }
      judge();
      break;
    case Finding::Kind::identified:
      // A slave that is to be activated enters the LDS only together with the LAS. Otherwise one
      // that never answers a data call would make Config_OK flicker.
      if (phase_ == Phase::normal && may_activate(address, finding.profile)) {
        activate(address, finding.profile);
        break;
      }
      enter(finding);
      judge();
      if (address.is_zero()) {
        try_auto_address();
      }
      break;
    case Finding::Kind::activated:
      enter(finding);
      // The mode or its neighbour may have changed since its activation began.
      if (may_activate(address, finding.profile)) {
        image_.active.set(address);
        // So that a host which sees the slave active never reads inputs that it did not have.
        image_.inputs[address] =
            transfers_.is_plain(address) ? finding.inputs & finding.profile.input_bits() : 0;
        if (phase_ == Phase::normal) {
          exchange_.add(address);
        }
      } else {
        inclusion_.reset_slave(address);
      }
      judge();
      break;
  }
}

bool Master::may_activate(SlaveAddress address, const Profile& profile) const {
  const SlaveAddress other = address.sibling();
  const bool clash = address.is_b() ? image_.may_be_standard(other)
                                    : !profile.extended() && image_.detected.has(other);
  return !address.is_zero() && !clash && transfers_.can_drive(profile) &&
         (!projection_.is_protected() || projection_.expects(address, profile));
}

void Master::activate(SlaveAddress address, const Profile& profile) {
  // A standard slave would take the off call of a former B slave as "D3 on".
  if (!profile.extended()) {
    exchange_.disarm(address.sibling());
  }
  inclusion_.activate(address);
}

void Master::enter(const Finding& finding) {
  image_.detected.set(finding.address);
  image_.collisions.reset(finding.address);
  image_.profiles[finding.address] = finding.profile;
}

void Master::deactivate(SlaveAddress address) {
  image_.active.reset(address);
  image_.peripheral_faults.reset(address);
  exchange_.remove(address);
}

void Master::withdraw(SlaveAddress address) {
  deactivate(address);
  image_.detected.reset(address);
  image_.collisions.reset(address);
  image_.profiles[address] = {};
}

void Master::judge() {
  verdict_ = Verdict(image_, projection_);
  if (phase_ == Phase::normal) {
    report_conditions();
    enforce_verdict();
  }
}

void Master::report_conditions() {
  const Verdict before = std::exchange(reported_, verdict_);
  for (const SlaveAddress address : SlaveList::possible()) {
    if (before.condition(address) != verdict_.condition(address)) {
      observer_.condition_changed(address, before.condition(address), verdict_.condition(address));
    }
  }
  for (const SlaveAddress address : undriven() - std::exchange(reported_undriven_, undriven())) {
    observer_.left_undriven(address);
  }
  if (has_projection()) {
    corrupted_ |= delta();
    for (const SlaveAddress address : verdict_.errors - before.errors) {
      ++counters_.configuration_errors[address];
    }
  }
}

SlaveList Master::undriven() const {
  SlaveList list;
  for (const SlaveAddress address : (image_.detected - image_.active) & SlaveList::operating()) {
    list.set(address, !transfers_.can_drive(image_.profiles[address]));
  }
  return list;
}

void Master::clear_corrupted(SlaveList part) {
  corrupted_ -= phase_ == Phase::normal && has_projection() ? part - delta() : part;
}

void Master::enforce_verdict() {
  const bool is_protected = projection_.is_protected();
  if (const SlaveList culprits = verdict_.errors & projection_.offline_on_error;
      is_protected && !culprits.empty()) {
    culprits_ = culprits;
    hold_offline(OfflineCause::configuration_error, true);
    return;
  }
  for (const SlaveAddress address :
       image_.active&(is_protected ? verdict_.errors : verdict_.duplicates)) {
    deactivate(address);
    inclusion_.reset_slave(address);
  }
}

void Master::try_auto_address() {
  if ((execution_flags() & ec::auto_address_available) == 0 || !management_.idle()) {
    return;
  }
  const SlaveAddress target = verdict_.missing.front();
  if (projection_.expects(target, image_.profiles[address_zero])) {
    management_.submit(
        std::make_unique<ChangeAddress>(address_zero, target),
        [this, target](const Outcome& outcome) { observer_.auto_addressed(target, outcome.code); });
  }
}

void Master::set_output(SlaveAddress address, std::uint8_t value) {
  value &= 0xF;
  if (!address.is_zero() && std::exchange(image_.outputs[address], value) != value) {
    exchange_.refresh({address});
  }
}

void Master::clear_outputs(const OutputMask& keep) {
  exchange_.refresh(transfers_.clear_outputs(keep));
  for (const SlaveAddress address : SlaveList::operating()) {
    set_output(address, image_.outputs[address] & keep.bits[address]);
  }
}

void Master::note_parameter(SlaveAddress address, std::uint8_t value) {
  image_.parameters[address] = controlled_monitors().has(address) ? 0xF : value & 0xF;
}

void Master::load_permanent_parameters() {
  image_.parameters = projection_.parameters;
  for (const SlaveAddress address : controlled_monitors()) {
    image_.parameters[address] = 0xF;
  }
}

}  // namespace asigw::asi

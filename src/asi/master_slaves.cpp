// What the master does about single slaves: their results, their lists and their outputs.
#include <utility>

#include "asi/change_address.hpp"
#include "asi/master.hpp"

namespace asigw::asi {

void Master::take_result(const Result& result) {
  ++counters_.transactions;
  observer_.transaction(result);
  watch_for_duplicates(result);
  if (result.request.is_parameter() && !exchange_.reads_codes_again(result)) {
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

void Master::watch_for_duplicates(const Result& result) {
  duplicates_.on_result(result,
                        result.slot == Slot::inclusion && !image_.active.has(result.address));
  const SlaveList now = duplicates_.probable();
  const SlaveList before = std::exchange(image_.garbled, now);
  for (const SlaveAddress address : (now - before) | (before - now)) {
    observer_.probable_duplicate_changed(address, now.has(address));
  }
}

void Master::take_data_result(const Result& result) {
  const SlaveAddress address = result.address;
  if (!result.ok() && result.request.is_data() && image_.active.has(address)) {
    ++counters_.failed_calls[address];
    ++(result.heard() ? counters_.corrupt_calls : counters_.silent_calls)[address];
  }
  using Health = DataExchange::Health;
  const Health health = exchange_.on_result(result, results_lost_);
  if (health == Health::fine) {
    return;
  }
  image_.unreadable.set(address,
                        health == Health::lost && result.request.is_data() && result.heard());
  if (health == Health::admitted) {
    take_admitted(address);
  } else if (health == Health::collision) {
    take_finding({Finding::Kind::collision, address});
  } else if (health == Health::stranger || image_.active.has(address)) {
    give_up(address);
  } else {
    // It has had no outputs, and gets its next chance when the scan comes round.
    withdraw(address);
    judge();
  }
  if (health == Health::neighbour && phase_ != Phase::offline) {
    inclusion_.examine({address.sibling()});
  }
}

void Master::take_admitted(SlaveAddress address) {
  const Identity identity = exchange_.admission(address).identity();
  image_.joining.reset(address);
  enter(address, identity);
  // The mode or its neighbour may have changed since its admission began.
  if (!may_activate(address, identity.profile)) {
    deactivate(address);
    inclusion_.reset_slave(address);
  } else {
    image_.active.set(address);
    show_first_inputs(address);
    if (phase_ == Phase::normal) {
      exchange_.release(address);
    }
  }
  judge();
}

void Master::show_first_inputs(SlaveAddress address) {
  // So that a host which sees the slave active never reads inputs that it did not have.
  const std::uint8_t inputs =
      exchange_.admission(address).inputs() & image_.profiles[address].input_bits();
  image_.inputs[address] = transfers_.is_plain(address) ? inputs : 0;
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
      zero_checked_ = zero_checked_ && !address.is_zero();
      image_.unreadable.reset(address);
      if ((image_.detected | image_.collisions).has(address)) {
        withdraw(address);
        judge();
      }
      break;
    case Finding::Kind::collision:
      image_.collisions.set(address);
      if (image_.joining.has(address)) {
        deactivate(address);
      }
      if (address.is_b() && !(image_.active | image_.joining).has(address.sibling())) {
        // The other voice may be a standard slave that our calls to the B slave have unlocked.
        inclusion_.reset_slave(address.sibling());
      }
      judge();
      break;
    case Finding::Kind::identified:
      duplicates_.identified(address);
      // A slave that is to be activated enters the LDS only together with the LAS. Otherwise one
      // that never answers a data call would make Config_OK flicker.
      if (phase_ != Phase::detection && may_activate(address, finding.profile)) {
        activate(address, {finding.profile, finding.legacy});
        break;
      }
      enter(address, {finding.profile, finding.legacy});
      judge();
      if (address.is_zero() && phase_ == Phase::normal) {
        tend_slave_at_zero();
      }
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

void Master::activate(SlaveAddress address, const Identity& identity) {
  // A standard slave would take the off call of a former B slave as "D3 on".
  if (!identity.profile.extended()) {
    exchange_.disarm(address.sibling());
  }
  image_.joining.set(address);
  exchange_.admit(address, identity);
}

void Master::enter(SlaveAddress address, const Identity& identity) {
  image_.detected.set(address);
  image_.collisions.reset(address);
  image_.legacy.set(address, identity.legacy);
  image_.profiles[address] = identity.profile;
}

void Master::deactivate(SlaveAddress address) {
  image_.joining.reset(address);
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
  SlaveList undriven;
  for (const SlaveAddress address : (image_.detected - image_.active) & SlaveList::operating()) {
    undriven.set(address, !transfers_.can_drive(image_.profiles[address]));
  }
  verdict_ = Verdict(image_, projection_, undriven);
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
  for (const SlaveAddress address : verdict_.undriven - before.undriven) {
    observer_.left_undriven(address);
  }
  if (has_projection()) {
    corrupted_ |= delta();
    for (const SlaveAddress address : verdict_.errors - before.errors) {
      ++counters_.configuration_errors[address];
    }
  }
}

void Master::clear_corrupted(SlaveList part) {
  corrupted_ -= phase_ == Phase::normal && has_projection() ? part - delta() : part;
}

void Master::enforce_verdict() {
  const bool is_protected = projection_.is_protected();
  if (const SlaveList culprits = verdict_.mismatches & projection_.offline_on_error;
      is_protected && !culprits.empty()) {
    culprits_ = culprits;
    hold_offline(OfflineCause::configuration_error, true);
    return;
  }
  for (const SlaveAddress address :
       image_.active&(is_protected ? verdict_.mismatches : verdict_.duplicates)) {
    deactivate(address);
    inclusion_.reset_slave(address);
  }
}

/// A power failure may have cut its last write short, also under an earlier master.
void Master::tend_slave_at_zero() {
  if (std::exchange(zero_checked_, true)) {
    try_auto_address();
  } else {
    management_.submit(std::make_unique<MendMemory>(), [this](const Outcome& /*mended*/) {
      if (image_.detected.has(address_zero)) {
        try_auto_address();
      }
    });
  }
}

void Master::try_auto_address() {
  if ((execution_flags() & ec::auto_address_available) == 0 || !management_.idle()) {
    return;
  }
  const SlaveAddress target = verdict_.missing.front();
  if (projection_.expects(target, image_.profiles[address_zero]) &&
      !(image_.garbled | image_.unreadable).has(target)) {
    management_.submit(
        std::make_unique<ChangeAddress>(address_zero, target),
        [this, target](const Outcome& outcome) { observer_.auto_addressed(target, outcome); });
  }
}

void Master::set_output(SlaveAddress address, std::uint8_t value) {
  value &= 0xF;
  if (!address.is_zero() && std::exchange(image_.outputs[address], value) != value) {
    exchange_.outputs_written(address);
  }
}

void Master::clear_outputs(const OutputMask& keep) {
  exchange_.refresh(transfers_.clear_outputs(keep));
  for (const SlaveAddress address : SlaveList::operating()) {
    image_.outputs[address] &= keep.bits[address];
  }
  exchange_.refresh(SlaveList::operating());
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

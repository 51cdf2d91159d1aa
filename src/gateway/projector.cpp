#include "gateway/projector.hpp"

namespace asigw::gateway {
namespace {

/// Hosts write whole tables, with places for addresses that no slave can have.
void drop_impossible_addresses(asi::Projection& projection) {
  const asi::SlaveAddress zero_b = asi::address_zero.sibling();
  projection.projected = projection.projected & asi::SlaveList::operating();
  projection.offline_on_error.reset(zero_b);
  projection.profiles[zero_b] = {};
  projection.parameters[zero_b] = 0xF;
}

}  // namespace

void Projector::update(const Edit& edit, asi::Completion done) {
  const auto checked = [edit](asi::Projection& projection) {
    asi::Outcome outcome = edit(projection);
    drop_impossible_addresses(projection);
    return outcome;
  };
  const auto restriction = pending_.emplace(pending_.end());
  if (asi::Projection trial = stored(); checked(trial).ok()) {
    // Protecting the old projection in place of a new one would stop the wrong slaves.
    const bool same_slaves =
        trial.projected == stored().projected && trial.profiles == stored().profiles;
    *restriction = {same_slaves && trial.is_protected() && !stored().is_protected(),
                    trial.offline_on_error - stored().offline_on_error};
  }
  store_.update([checked, index = number_ - 1](
                    store::Settings& settings) { return checked(settings.circuits.at(index)); },
                [this, checked, restriction, done = std::move(done)](const asi::Outcome& outcome) {
                  pending_.erase(restriction);
                  if (asi::Projection rest{.offline_on_error = unstored_offline_list_};
                      outcome.ok() && checked(rest).ok()) {
                    unstored_offline_list_ = unstored_offline_list_ & rest.offline_on_error;
                  }
                  apply();
                  done(outcome);
                });
  apply();
}

void Projector::set_whole_offline_list(bool full, asi::Completion done) {
  const asi::SlaveList list = full ? asi::SlaveList::possible() : asi::SlaveList{};
  unstored_offline_list_ = list;
  update(
      [list](asi::Projection& projection) {
        projection.offline_on_error = list;
        return asi::Outcome{};
      },
      [this, list, done = std::move(done)](const asi::Outcome& outcome) {
        unstored_offline_list_ -= outcome.ok() ? list : asi::SlaveList{};
        done(outcome);
      });
}

void Projector::apply() {
  asi::Projection wanted = stored();
  wanted.offline_on_error |= unstored_offline_list_;
  for (const Restriction& restriction : pending_) {
    wanted.mode = restriction.protect ? asi::Mode::protected_operation : wanted.mode;
    wanted.offline_on_error |= restriction.offline_on_error;
  }
  if (wanted.mode != master_.projection().mode) {
    reporter_.report(
        store::Severity::info, "mode_changed",
        wanted.is_protected() ? "protected mode" : "configuration mode: every slave is driven");
  }
  if (wanted != master_.projection()) {
    master_.set_projection(wanted);
  }
}

}  // namespace asigw::gateway

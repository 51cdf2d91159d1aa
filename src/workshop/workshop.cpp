#include "workshop/workshop.hpp"

#include <algorithm>

namespace asigw::workshop {

void Workshop::note(const Actor& actor, const gateway::Circuit* circuit, const std::string& what) {
  gateway_.report(store::Severity::info, store::change_event, actor.source + ": " + what, circuit);
}

bool Workshop::in_use(const gateway::Circuit* circuit) const {
  return std::ranges::any_of(gateway_.circuits(), [&](const gateway::Circuit& each) {
    return (circuit == nullptr || circuit == &each) &&
           std::ranges::any_of(each.ownership().owners(), [](const gateway::HostId& host) {
             return host.front_end != gateway::test_front_end;
           });
  });
}

Workshop::Completion Workshop::logged(const Actor& actor, const gateway::Circuit* circuit,
                                      const std::string& what, Completion done) {
  return [this, actor, circuit, what, done = std::move(done)](const asi::Outcome& outcome) {
    if (outcome.ok()) {
      note(actor, circuit, what);
    } else {
      gateway_.report(store::Severity::warning, "change_failed",
                      actor.source + ": could not " + what + ": " + outcome.text(), circuit);
    }
    done(outcome);
  };
}

void Workshop::perform(const Actor& actor, const gateway::Circuit* circuit, const std::string& what,
                       const std::function<void(Completion)>& change, Completion done) {
  if (!actor.force && (gateway_.control().flags() & gateway::control_flag::running) != 0) {
    logged(actor, circuit, what, std::move(done))(asi::Outcome::refusal(run_by_program));
  } else {
    perform_beside_program(actor, circuit, what, change, std::move(done));
  }
}

void Workshop::perform_beside_program(const Actor& actor, const gateway::Circuit* circuit,
                                      const std::string& what,
                                      const std::function<void(Completion)>& change,
                                      Completion done) {
  if (!in_use(circuit)) {
    change(logged(actor, circuit, what, std::move(done)));
  } else if (actor.force) {
    change(
        logged(actor, circuit, what + " (forced, while a host owns the outputs)", std::move(done)));
  } else {
    logged(actor, circuit, what, std::move(done))(asi::Outcome::refusal(owned_by_host));
  }
}

void Workshop::poll(asi::Time now) {
  for (gateway::Circuit& circuit : gateway_.circuits()) {
    Bench& state = bench(circuit);
    if (state.assistant && !state.addressing) {
      assist(circuit, now);
    }
  }
}

asi::Counters Workshop::counters(const gateway::Circuit& circuit) const {
  asi::Counters counts = circuit.master().counters();
  const asi::Counters& baseline = bench(circuit).baseline;
  for (const asi::SlaveAddress address : asi::SlaveList::all()) {
    for (const auto count : {&asi::Counters::failed_calls, &asi::Counters::silent_calls,
                             &asi::Counters::corrupt_calls, &asi::Counters::configuration_errors}) {
      (counts.*count)[address] -= (baseline.*count)[address];
    }
  }
  for (const auto count : {&asi::Counters::power_failures, &asi::Counters::earth_faults,
                           &asi::Counters::overvoltages, &asi::Counters::noise_bursts}) {
    counts.*count -= baseline.*count;
  }
  return counts;
}

void Workshop::reset_counters(const Actor& actor, const gateway::Circuit& circuit) {
  bench(circuit).baseline = circuit.master().counters();
  note(actor, &circuit, "reset the counters");
}

}  // namespace asigw::workshop

// The workshop's address assistant.
#include "workshop/workshop.hpp"

namespace asigw::workshop {

void Workshop::set_assistant(const Actor& actor, gateway::Circuit& circuit, bool on,
                             Completion done) {
  const auto change = [&](const Completion& finish) {
    if (on && circuit.master().verdict().missing.empty()) {
      finish(asi::Outcome::refusal("no projected slave is missing"));
      return;
    }
    bench(circuit).assistant = on ? std::optional(actor) : std::nullopt;
    finish({});
  };
  perform({actor.source, actor.force || !on}, &circuit,
          on ? "switch the address assistant on" : "switch the address assistant off", change,
          std::move(done));
}

std::optional<asi::SlaveAddress> Workshop::assistant_wants(const gateway::Circuit& circuit) const {
  const asi::SlaveList missing = circuit.master().verdict().missing;
  return bench(circuit).assistant && !missing.empty() ? std::optional(missing.front())
                                                      : std::nullopt;
}

void Workshop::assist(gateway::Circuit& circuit, asi::Time now) {
  Bench& state = bench(circuit);
  const asi::Master& master = circuit.master();
  const auto wanted = assistant_wants(circuit);
  if (!wanted || (in_use(&circuit) && !state.assistant->force)) {
    note(*state.assistant, &circuit,
         wanted ? "the address assistant has stopped for a host"
                : "the address assistant has finished");
    state.assistant.reset();
  } else if (now >= state.next_attempt && master.image().detected.has(asi::address_zero) &&
             master.projection().expects(*wanted, master.image().profiles[asi::address_zero])) {
    state.addressing = true;
    change_address(*state.assistant, circuit, asi::address_zero, *wanted,
                   [this, &state](const asi::Outcome& outcome) {
                     state.addressing = false;
                     state.next_attempt =
                         gateway_.now() + std::chrono::seconds(outcome.ok() ? 0 : 5);
                   });
  }
}

}  // namespace asigw::workshop

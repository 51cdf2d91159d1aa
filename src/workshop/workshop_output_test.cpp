// The workshop's output test.
#include <bitset>

#include "workshop/workshop.hpp"

namespace asigw::workshop {
namespace {

constexpr std::string_view claimed_by_program = "the control program has claimed that output";

}  // namespace

asi::Outcome Workshop::keep_testing(const Actor& actor, gateway::Circuit& circuit) {
  Bench& state = bench(circuit);
  const auto [tester, arrival] = sender(actor);
  // A person who has waited for a second may have given up, so no test begins after that.
  const asi::Time max_age = is_testing(actor, circuit) ? test_lease : gateway::Control::max_age;
  if (gateway::TimeLimit(max_age).too_old(arrival, gateway_.now())) {
    gateway_.report(store::Severity::warning, "stale_write",
                    "dropped an output test by " + actor.source + ", which had waited too long",
                    &circuit);
    return asi::Outcome::refusal(gateway::too_late);
  }
  if (is_testing(actor, circuit)) {
    state.test.heard(arrival);
  }
  if (!is_testing(actor, circuit)) {
    if (!circuit.ownership().owners().empty() && !actor.force) {
      return asi::Outcome::refusal(owned_by_host);
    }
    circuit.evict("was displaced by a forced output test of " + actor.source);
    state.test = circuit.claim(tester, test_lease, "has gone, so the output test has lapsed");
    state.test.heard(arrival);
    state.tester = actor.source;
  }
  return {};
}

asi::Outcome Workshop::test_outputs(const Actor& actor, gateway::Circuit& circuit,
                                    asi::SlaveAddress address, std::uint8_t value) {
  const unsigned changes = value ^ circuit.master().image().outputs[address];
  const unsigned claimed = circuit.ownership().reserved().bits[address];
  if (changes != 0 && (changes & ~claimed) == 0) {
    return asi::Outcome::refusal(claimed_by_program);
  }
  asi::Outcome outcome = keep_testing(actor, circuit);
  if (outcome.ok() && circuit.master().image().outputs[address] != value) {
    bench(circuit).test.write(sender(actor).arrival).set(address, value);
    note(actor, &circuit,
         "set the outputs of slave " + address.to_string() + " to " +
             std::bitset<4>(value).to_string());
  }
  return outcome;
}

asi::Outcome Workshop::test_word(const Actor& actor, gateway::Circuit& circuit,
                                 asi::SlaveAddress address, unsigned channel, std::uint16_t value) {
  if (channel >= asi::word_layout(circuit.master().image().profiles[address]).outputs) {
    return asi::Outcome::refusal("the slave has no such output channel");
  }
  const unsigned place = asi::first_channel(address) + channel;
  if (circuit.ownership().reserved().has_channel(address, place)) {
    return asi::Outcome::refusal(claimed_by_program);
  }
  asi::Outcome outcome = keep_testing(actor, circuit);
  if (outcome.ok() && circuit.master().words().outputs[address.number()][place] != value) {
    bench(circuit).test.write(sender(actor).arrival).set_word(address, place, value);
    note(actor, &circuit,
         "set channel " + std::to_string(channel + 1) + " of slave " + address.to_string() +
             " to " + std::to_string(static_cast<std::int16_t>(value)));
  }
  return outcome;
}

void Workshop::end_test(const Actor& actor, gateway::Circuit& circuit) {
  if (is_testing(actor, circuit)) {
    bench(circuit).test.end("has ended the output test");
  }
}

}  // namespace asigw::workshop

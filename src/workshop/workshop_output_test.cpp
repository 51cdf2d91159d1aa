// The workshop's output test.
#include <bitset>

#include "workshop/workshop.hpp"

namespace asigw::workshop {
namespace {

constexpr std::string_view claimed_by_program = "the control program has claimed that output";

}  // namespace

asi::Outcome Workshop::keep_testing(const Actor& actor, gateway::Circuit& circuit) {
  Bench& state = bench(circuit);
  const gateway::HostId tester{gateway::test_front_end, actor.source};
  if (state.tester != tester) {
    if (!circuit.ownership().owners().empty() && !actor.force) {
      return asi::Outcome::refusal(owned_by_host);
    }
    for (const gateway::HostId& owner : std::vector(circuit.ownership().owners())) {
      circuit.release(owner, "was displaced by a forced output test of " + actor.source);
    }
    circuit.claim(tester);
    state.tester = tester;
  }
  state.test_ends = gateway_.now() + test_lease;
  return {};
}

asi::Outcome Workshop::test_outputs(const Actor& actor, gateway::Circuit& circuit,
                                    asi::SlaveAddress address, std::uint8_t value) {
  const unsigned changes = value ^ circuit.master().image().outputs[address];
  const unsigned claimed = circuit.program_outputs().bits[address];
  if (changes != 0 && (changes & ~claimed) == 0) {
    return asi::Outcome::refusal(claimed_by_program);
  }
  const asi::Outcome outcome = keep_testing(actor, circuit);
  if (outcome.ok() && circuit.master().image().outputs[address] != value) {
    circuit.set_output(address, value);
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
  if (circuit.program_outputs().has_channel(address, place)) {
    return asi::Outcome::refusal(claimed_by_program);
  }
  const asi::Outcome outcome = keep_testing(actor, circuit);
  if (outcome.ok() && circuit.master().words().outputs[address.number()][place] != value) {
    circuit.set_word_output(address, place, value);
    note(actor, &circuit,
         "set channel " + std::to_string(channel + 1) + " of slave " + address.to_string() +
             " to " + std::to_string(static_cast<std::int16_t>(value)));
  }
  return outcome;
}

void Workshop::end_test(const Actor& actor, gateway::Circuit& circuit) {
  if (is_testing(actor, circuit)) {
    circuit.release(*std::exchange(bench(circuit).tester, std::nullopt),
                    "has ended the output test");
  }
}

}  // namespace asigw::workshop

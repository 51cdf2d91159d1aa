#include "cip/assembly.hpp"

#include <algorithm>
#include <array>

#include "mailbox/host_layout.hpp"
#include "store/settings.hpp"

namespace asigw::cip {
namespace {

using Kind = Part::Kind;

constexpr unsigned first_original = 100;
constexpr unsigned original_inputs = 36;
constexpr unsigned first_own = 200;
constexpr unsigned own_inputs = 3 * store::max_circuits;

struct KindInfo {
  std::size_t input_size;
  std::size_t output_size;
  std::string_view name;
};
/// In the order of Part::Kind.
constexpr std::array<KindInfo, 7> kinds = {{
    {16, 16, "A"},
    {16, 16, "B"},
    {24, 24, "analog 29-31"},
    {max_assembly_size, max_assembly_size, "analog 10-31"},
    {64, 32, "safety"},
    {short_mailbox_size, short_mailbox_size, "short mailbox"},
    {0, 0, "long mailbox"},
}};

const KindInfo& info_of(Kind kind) { return kinds.at(static_cast<std::size_t>(kind)); }

/// The number is 9 times the digital choice, plus 3 times the analog one, plus the mailbox.
std::vector<Part> original_parts(unsigned number) {
  const unsigned digital = number / 9;
  std::vector<Part> parts;
  for (unsigned circuit = 0; circuit <= digital / 2; ++circuit) {
    parts.push_back({Kind::digital_a, circuit});
    if (digital % 2 != 0) {
      parts.push_back({Kind::digital_b, circuit});
    }
  }
  for (unsigned circuit = 0; circuit < number / 3 % 3; ++circuit) {
    parts.push_back({Kind::analog_last_three, circuit});
  }
  if (number % 3 != 0) {
    parts.push_back({number % 3 == 1 ? Kind::short_mailbox : Kind::long_mailbox});
  }
  return parts;
}

/// Three groups of one assembly for each circuit.
std::vector<Part> own_parts(unsigned number) {
  const unsigned circuit = number % store::max_circuits;
  if (number < store::max_circuits) {
    return {
        {Kind::digital_a, circuit}, {Kind::digital_b, circuit}, {Kind::analog_last_three, circuit}};
  }
  return {{number < 2 * store::max_circuits ? Kind::analog_from_ten : Kind::safety, circuit}};
}

}  // namespace

bool Assembly::covers(unsigned circuit) const {
  return std::ranges::any_of(parts, [&](const Part& part) { return part.circuit == circuit; });
}

bool Assembly::overlaps(const Assembly& other) const {
  const auto area = [](const Part& part) {
    return std::pair(part.circuit,
                     part.kind == Kind::analog_from_ten ? Kind::analog_last_three : part.kind);
  };
  return std::ranges::find_first_of(parts, other.parts, {}, area, area) != parts.end();
}

std::string Assembly::contents() const {
  std::string text;
  for (const Part& part : parts) {
    if (part.kind != Kind::digital_b) {
      text += text.empty() ? "" : ", ";
      text += part.is_mailbox() ? "" : std::to_string(part.circuit + 1) + " ";
    }
    text += info_of(part.kind).name;
  }
  return text;
}

std::vector<Assembly> make_assemblies(std::size_t circuits, std::size_t long_mailbox) {
  std::vector<Assembly> table;
  const auto add = [&](unsigned first, unsigned inputs, std::vector<Part> (*parts_of)(unsigned)) {
    for (unsigned n = 0; n < 2 * inputs; ++n) {
      Assembly assembly{first + n, first + (n + inputs) % (2 * inputs), n >= inputs,
                        parts_of(n % inputs)};
      bool possible = true;
      for (Part& part : assembly.parts) {
        const KindInfo& info = info_of(part.kind);
        part.size = assembly.output ? info.output_size : info.input_size;
        part.size = part.kind == Kind::long_mailbox ? long_mailbox : part.size;
        assembly.size += part.size;
        possible = possible && part.circuit < circuits;
      }
      if (possible) {
        table.push_back(std::move(assembly));
      }
    }
  };
  add(first_original, original_inputs, original_parts);
  add(first_own, own_inputs, own_parts);
  // Digital outputs alone, which leave all analog ones to another connection.
  for (unsigned circuit = 0; circuit < circuits; ++circuit) {
    table.push_back({first_own + 2 * own_inputs + circuit,
                     first_own + circuit,
                     true,
                     {{Kind::digital_a, circuit, 16}, {Kind::digital_b, circuit, 16}},
                     32});
  }
  return table;
}

std::span<const gateway::SignalColumn> signal_columns() {
  static constexpr gateway::SignalColumn column{"cip_byte", mailbox::byte_of};
  return {&column, 1};
}

}  // namespace asigw::cip

#include "profibus/v1999/modules.hpp"

#include "profibus/v1999/control_program.hpp"
#include "profibus/v1999/management.hpp"

namespace asigw::profibus::v1999 {
namespace {

using gateway::Circuit;
using Modules = std::span<const Identifier>;

/// Two slaves to a byte, the even address in the low nibble, and the flags in place of slave 0.
Window image_window(Context& context, Circuit& circuit, Sizes sizes) {
  const auto read = [&circuit](ByteSpan bytes) {
    namespace ec = asi::ec;
    const auto& inputs = circuit.master().image().inputs.values();
    const unsigned faults = gateway::fault_flags(circuit.master());
    const auto bit = [&](unsigned flag, unsigned place) {
      return (faults & flag) != 0 ? place : 0;
    };
    const unsigned flags = bit(ec::config_ok, 1) | bit(ec::power_failure, 2) |
                           bit(ec::normal_operation, 4) | bit(ec::configuration_active, 8);
    for (std::size_t n = 0; n < bytes.size(); ++n) {
      bytes[n] = base::low_byte(inputs.at(2 * n + 1) << 4 | (n == 0 ? flags : inputs.at(2 * n)));
    }
  };
  const auto write = [&context, &circuit](ConstByteSpan bytes) {
    const gateway::Outputs outputs = context.outputs(circuit);
    outputs.set_flags(context.host(),
                      {.offline = (bytes[0] & 1) != 0,
                       .no_auto_address = (bytes[0] & 2) != 0,
                       .to_configuration_mode = (bytes[0] & 4) != 0,
                       .to_protected_mode = (bytes[0] & 8) != 0},
                      context.background(circuit));
    for (unsigned n = 1; n < 2 * bytes.size(); ++n) {
      outputs.set(asi::SlaveAddress(n), bytes[n / 2] >> (4 * (n % 2)) & 0xF);
    }
  };
  return {sizes,
          read,
          write,
          {},
          sizes.outputs != 0 ? &circuit : nullptr,
          sizes.inputs != 0 ? &circuit : nullptr};
}

Window memory_window(Context& context, const Parameters& parameters) {
  const ByteSpan memory = context.gateway.shared().flag_memory;
  const Sizes length = parameters.memory_length;
  const ByteSpan source = memory.subspan(parameters.memory_start.inputs, length.inputs);
  const ByteSpan target = memory.subspan(parameters.memory_start.outputs, length.outputs);
  return {length, [source](ByteSpan bytes) { std::ranges::copy(source, bytes.begin()); },
          [target](ConstByteSpan bytes) { std::ranges::copy(bytes, target.begin()); },
          [target] { std::ranges::fill(target, 0); }};
}

template <typename Range>
Sizes total_of(const Range& parts) {
  Sizes total;
  for (const auto& part : parts) {
    total.inputs += part.sizes.inputs;
    total.outputs += part.sizes.outputs;
  }
  return total;
}

/// Modules may be longer than the parameters need. What is left over carries nothing.
Window surplus(Sizes have, Sizes need, const std::string& what) {
  if (have.inputs < need.inputs || have.outputs < need.outputs) {
    throw Rejected(what + " have " + std::to_string(have.inputs) + " input and " +
                   std::to_string(have.outputs) + " output bytes; expected at least " +
                   std::to_string(need.inputs) + " and " + std::to_string(need.outputs) +
                   " for these parameters");
  }
  return {{have.inputs - need.inputs, have.outputs - need.outputs}};
}

std::vector<Window> easy_windows(Context& context, Modules modules) {
  std::vector<Window> windows;
  for (const Identifier& id : modules) {
    if (id.empty()) {
      continue;
    }
    Circuit* const circuit = context.circuit(id.slot - 1);
    if (circuit == nullptr || id.sizes != Sizes{image_bytes, image_bytes}) {
      id.reject("expected one module 3F for each circuit in the easy mode");
    }
    windows.push_back(image_window(context, *circuit, id.sizes));
  }
  return windows;
}

std::vector<Window> advanced_windows(Context& context, const Parameters& parameters,
                                     Modules modules) {
  for (const Identifier& id : modules) {
    if (id.bytes.size() != 1) {
      id.reject("expected only one-byte identifiers in the advanced mode");
    }
  }
  Circuit& circuit = *context.circuit(0);
  const asi::SlaveList slaves = parameters.tables[0].value_or(SlaveTable{}).projected;
  const std::size_t image = (slaves.empty() ? 0 : slaves.back().index()) / 2 + 1;
  const unsigned elements = parameters.elements;
  std::vector<Window> windows = {image_window(context, circuit,
                                              {(elements & element::inputs) != 0 ? image : 0,
                                               (elements & element::outputs) != 0 ? image : 0})};
  if ((elements & element::parameters) != 0) {
    windows.push_back(parameter_window(context, circuit));
  }
  if ((elements & element::program) != 0) {
    windows.push_back(program_window(context, (elements & element::program) >> 1));
  }
  windows.push_back(memory_window(context, parameters));
  windows.push_back(surplus(total_of(modules), total_of(windows), "the modules"));
  return windows;
}

bool is_management(const Identifier& id) {
  return std::ranges::count(management_modules, id.bytes[0]) != 0;
}

std::vector<Window> professional_windows(Context& context, const Parameters& parameters,
                                         Modules modules) {
  std::vector<Window> windows;
  std::size_t next = 0;
  // A master that knows only one circuit has the management channel in the second slot.
  for (; next < modules.size() && context.circuit(next) != nullptr &&
         (next == 0 || !is_management(modules[next]));
       ++next) {
    const Identifier& id = modules[next];
    if (std::max(id.sizes.inputs, id.sizes.outputs) > image_bytes) {
      id.reject("expected at most 16 bytes of AS-i data");
    }
    windows.push_back(image_window(context, *context.circuit(next), id.sizes));
  }
  if (next < modules.size()) {
    const Identifier& id = modules[next++];
    if (is_management(id)) {
      windows.push_back(management_window(context, id.sizes.inputs));
    } else if (!id.empty()) {
      id.reject("expected the management channel, B2 or B4, or an empty slot");
    }
  }
  windows.push_back(memory_window(context, parameters));
  windows.push_back(surplus(total_of(modules.subspan(next)), parameters.memory_length,
                            "the modules for user memory"));
  return windows;
}

}  // namespace

std::vector<Window> make_windows(Context& context, const Parameters& parameters,
                                 const std::vector<Identifier>& modules) {
  switch (parameters.mode) {
    case Mode::advanced: return advanced_windows(context, parameters, modules);
    case Mode::professional: return professional_windows(context, parameters, modules);
    case Mode::easy: break;
  }
  return easy_windows(context, modules);
}

}  // namespace asigw::profibus::v1999

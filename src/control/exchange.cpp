#include "control/exchange.hpp"

#include <algorithm>
#include <cstring>

#include "base/bits.hpp"

namespace asigw::control {
namespace {

constexpr std::size_t first_counter_flag = 96;

static_assert(wire::circuit_places == store::max_circuits);
static_assert(ASIGW_MAILBOX_SIZE == mailbox::CommandInterface::max_size);
static_assert(sizeof(asigw_circuit::analog_inputs) == sizeof(asi::WordTable));
static_assert(sizeof(asigw_image::flags) == sizeof(gateway::SharedState::flag_memory));
static_assert(ASIGW_CONFIG_OK == asi::ec::config_ok &&
              ASIGW_PERIPHERY_OK == asi::ec::periphery_ok &&
              ASIGW_EARTH_FAULT == asi::ec::earth_fault);

void show_circuit(const asi::Master& master, asigw_circuit& view) {
  const asi::Image& image = master.image();
  view.active = image.active.bits();
  view.detected = image.detected.bits();
  view.projected = master.projection().projected.bits();
  view.peripheral_faults = image.peripheral_faults.bits();
  std::ranges::copy(image.inputs.values(), view.inputs);
  std::ranges::copy(image.outputs.values(), view.outputs);
  std::memcpy(view.analog_inputs, master.words().inputs.data(), sizeof view.analog_inputs);
  std::memcpy(view.analog_outputs, master.words().outputs.data(), sizeof view.analog_outputs);
  view.cycle_time_us = static_cast<std::uint32_t>(master.cycle_time().count());
  view.execution_flags = master.execution_flags();
}

void take_outputs(const asigw_circuit& view, const gateway::Outputs& outputs) {
  for (const asi::SlaveAddress address : asi::SlaveList::operating()) {
    outputs.set(address, view.outputs[address.index()]);
    for (unsigned channel = 0; !address.is_b() && channel < 4; ++channel) {
      outputs.set_word(address, channel, view.analog_outputs[address.number()][channel]);
    }
  }
}

void put_counter(std::span<std::uint8_t> flags, std::size_t n, std::uint16_t value) {
  flags[first_counter_flag + 2 * n] = base::high_byte(value);
  flags[first_counter_flag + 2 * n + 1] = base::low_byte(value);
}

}  // namespace

asi::OutputMask mask_of(const wire::Claims& claims) {
  asi::OutputMask mask;
  for (const asi::SlaveAddress address : asi::SlaveList::operating()) {
    mask.bits[address] = claims.bits[address.index()] & 0xF;
    mask.channels[address.number()] = claims.channels[address.number()] & 0xF;
  }
  return mask;
}

// A program never owns a whole circuit, so the commands that write outputs are refused.
Exchange::Exchange(gateway::Gateway& gateway, Retained::Bytes& retained, const std::string& name)
    : gateway_(gateway),
      retained_(retained),
      host_{"AS-i Control", name},
      commands_(gateway, host_, [](const gateway::Circuit&) { return nullptr; }),
      started_at_(gateway.now()) {}

void Exchange::claim(gateway::Circuit& circuit, const asi::OutputMask& outputs, asi::Time limit) {
  leases_.at(circuit.number() - 1) = circuit.claim_for_program(host_, outputs, limit);
  // Starting may take longer than a cycle.
  called_ = gateway::Arrival::at(gateway_.now());
}

bool Exchange::lapsed() const { return std::ranges::any_of(leases_, &gateway::Lease::lapsed); }

const wire::Call& Exchange::next_call() {
  called_ = {gateway_.now(), asi::never};
  asigw_image& image = call_.image;
  image.time_us = (gateway_.now() - started_at_).count();
  image.cycle = calls_++;
  image.circuit_count = static_cast<std::uint16_t>(gateway_.circuits().size());
  for (const gateway::Circuit& circuit : gateway_.circuits()) {
    asigw_circuit& view = image.circuits[circuit.number() - 1];
    show_circuit(circuit.master(), view);
    if (image.cycle == 0) {
      // Or an output that a host has switched on would stay on when the program claims it.
      std::ranges::fill(view.outputs, 0);
      std::memset(view.analog_outputs, 0, sizeof view.analog_outputs);
    }
  }
  show_counters();
  std::ranges::copy(gateway_.shared().flag_memory, image.flags);
  std::ranges::copy(retained_, image.retained);
  call_.response = std::exchange(response_, {});
  return call_;
}

/// Mapped counters live in the flag memory, where a host may preset them.
void Exchange::show_counters() {
  auto& flags = gateway_.shared().flag_memory;
  const bool mapped = (gateway_.control().flags() & gateway::control_flag::map_counters) != 0;
  for (std::size_t n = 0; mapped && n < std::size(call_.image.counters); ++n) {
    const std::size_t place = first_counter_flag + 2 * n;
    if (counters_mapped_) {
      call_.image.counters[n] = base::word_of(flags[place], flags[place + 1]);
    } else {
      put_counter(flags, n, call_.image.counters[n]);
    }
  }
  counters_mapped_ = mapped;
}

void Exchange::take(const wire::Answer& answer) {
  for (std::size_t n = 0; n < gateway_.circuits().size(); ++n) {
    take_outputs(answer.image.circuits[n], leases_.at(n).write(called_));
  }
  take_memory(answer.image);
  run_command(answer.request);
}

/// Only what the program has changed, so that a host's write during the call is not lost.
void Exchange::take_memory(const asigw_image& image) {
  auto& flags = gateway_.shared().flag_memory;
  for (std::size_t n = 0; n < flags.size(); ++n) {
    const unsigned changed = image.flags[n] ^ call_.image.flags[n];
    flags[n] = base::low_byte((flags[n] & ~changed) | (image.flags[n] & changed));
  }
  for (std::size_t n = 0; n < std::size(image.counters); ++n) {
    const std::uint16_t value = image.counters[n];
    if (std::exchange(call_.image.counters[n], value) != value && counters_mapped_) {
      put_counter(flags, n, value);
    }
  }
  std::ranges::copy(image.retained, retained_.begin());
}

void Exchange::run_command(const wire::Message& request) {
  if (request.size < 2 || request.size > request.bytes.size() || command_running_) {
    return;
  }
  command_running_ = true;
  commands_.execute(std::span(request.bytes).first(request.size), called_, response_.bytes.size(),
                    [this](mailbox::ConstByteSpan response) {
                      std::ranges::copy(response, response_.bytes.begin());
                      response_.size = static_cast<std::uint32_t>(response.size());
                      command_running_ = false;
                    });
}

}  // namespace asigw::control

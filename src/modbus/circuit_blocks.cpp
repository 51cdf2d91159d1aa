// A circuit's images, lists, flags, permanent data and diagnostics.
#include <vector>

#include "modbus/block.hpp"
#include "modbus/register_layout.hpp"

namespace asigw::modbus {
namespace {

using asi::Projection;
using asi::SlaveAddress;
using asi::SlaveList;

SlaveAddress slave_at(std::size_t index) { return SlaveAddress(static_cast<unsigned>(index)); }

template <asi::Nibbles asi::Image::*data>
void read_nibbles(const Access& access, Words out) {
  fill(access, out, [&](std::size_t n) { return nibble_word(access.master().image().*data, n); });
}

void read_list(const Access& access, Words out, SlaveList list) {
  fill(access, out, [&](std::size_t n) { return list_word(list, n); });
}

template <SlaveList asi::Image::*list>
void read_image_list(const Access& access, Words out) {
  read_list(access, out, access.master().image().*list);
}

void write_output_image(const Access& access, ConstWords values) {
  const gateway::Outputs outputs = access.outputs();
  unpack_nibbles(access.offset, values,
                 [&](SlaveAddress address, std::uint8_t value) { outputs.set(address, value); });
}

void write_parameter_image(const Access& access, ConstWords values) {
  SlaveList addresses;
  asi::Nibbles parameters;
  unpack_nibbles(access.offset, values, [&](SlaveAddress address, std::uint8_t value) {
    addresses.set(address);
    parameters[address] = value;
  });
  // A scan must get its inputs, whose flags tell why a slave has not taken its parameter.
  const Exception on_failure = access.reading_too ? Exception::none : Exception::device_failure;
  access.circuit->write_parameters(addresses, parameters,
                                   access.defer("write a parameter", on_failure));
}

void read_profiles(const Access& access, Words out) {
  fill(access, out,
       [&](std::size_t n) { return access.master().image().profiles[slave_at(n)].word(); });
}

void write_host_flags(const Access& access, ConstWords values) {
  access.circuit->set_host_flags(access.sender(), values[0], access.defer("set the host flags"));
}

void stop_by_host_flags(const Access& access, ConstWords values) {
  access.circuit->stop_as_in(access.sender(), values[0]);
}

// The PP, the PCD and the LPS are one block, so that a write across them is stored as a whole.
constexpr std::size_t first_profile_word = 16;
constexpr std::size_t first_list_word = first_profile_word + 64;

void read_permanent(const Access& access, Words out) {
  const Projection& projection = access.master().projection();
  fill(access, out, [&](std::size_t n) -> unsigned {
    if (n < first_profile_word) {
      return nibble_word(projection.parameters, n);
    }
    if (n < first_list_word) {
      return projection.profiles[slave_at(n - first_profile_word)].word();
    }
    return list_word(projection.projected, n - first_list_word);
  });
}

void set_permanent_word(Projection& projection, std::size_t n, std::uint16_t value) {
  if (n < first_profile_word) {
    unpack_nibbles(n, {&value, 1}, [&](SlaveAddress address, std::uint8_t parameter) {
      projection.parameters[address] = parameter;
    });
  } else if (n < first_list_word) {
    projection.profiles[slave_at(n - first_profile_word)] = asi::Profile::from_word(value);
  } else {
    set_list_word(projection.projected, n - first_list_word, value);
  }
}

/// An edit that applies the written words when the store gets to it.
gateway::Circuit::ProjectionEdit edit_words(const Access& access, ConstWords values,
                                            void (*set)(Projection&, std::size_t, std::uint16_t)) {
  return [set, offset = access.offset,
          words = std::vector(values.begin(), values.end())](Projection& projection) {
    for (std::size_t n = 0; n < words.size(); ++n) {
      set(projection, offset + n, words[n]);
    }
  };
}

void write_permanent(const Access& access, ConstWords values) {
  auto edit = edit_words(access, values, set_permanent_word);
  if (access.offset + values.size() <= first_profile_word) {
    access.circuit->edit_settings(std::move(edit), access.defer("store parameters"));
  } else {
    access.circuit->edit_projection(std::move(edit), access.defer("store the projection"));
  }
}

void read_error_counters(const Access& access, Words out) {
  fill(access, out, [&](std::size_t n) { return access.circuit->take_error_count(slave_at(n)); });
}

void read_corrupted(const Access& access, Words out) {
  // Only what has been read is cleared, so a host may read the list a word at a time.
  fill(access, out, [&](std::size_t n) {
    return list_word(access.circuit->take_corrupted(SlaveList::from_bits(0xFFFFULL << (16 * n))),
                     n);
  });
}

void write_offline_list(const Access& access, ConstWords values) {
  const auto set = [](Projection& projection, std::size_t n, std::uint16_t value) {
    set_list_word(projection.offline_on_error, n, value);
  };
  access.circuit->edit_settings(edit_words(access, values, set), access.defer("store the LOS"));
}

constexpr std::array circuit_table = {
    Block{inputs_reference, 16, read_nibbles<&asi::Image::inputs>},
    output_block({outputs_reference, 16, read_nibbles<&asi::Image::outputs>, write_output_image}),
    Block{4129, 16, read_nibbles<&asi::Image::parameters>, write_parameter_image},
    Block{4145, 64, read_profiles},
    Block{4209, 4, read_image_list<&asi::Image::active>},
    Block{4213, 4, read_image_list<&asi::Image::detected>},
    Block{4217, 4, read_image_list<&asi::Image::peripheral_faults>},
    gap_block(4221, 4),
    Block{4225, 1, [](const Access& a, Words out) { out[0] = a.master().execution_flags(); }},
    Block{4226, 1, [](const Access& a, Words out) { out[0] = a.master().host_flags(); },
          write_host_flags, nullptr, nullptr, stop_by_host_flags},
    Block{4385, 84, read_permanent, write_permanent},
    Block{4609, 64, read_error_counters},
    Block{4673, 4, read_corrupted},
    Block{4677, 4,
          [](const Access& a, Words out) {
            read_list(a, out, a.master().projection().offline_on_error);
          },
          write_offline_list},
    Block{4681, 4, [](const Access& a, Words out) { read_list(a, out, a.master().delta()); }},
};

}  // namespace

std::span<const Block> circuit_blocks() { return circuit_table; }

}  // namespace asigw::modbus

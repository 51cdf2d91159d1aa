#include "cip/device.hpp"

#include "cip/object.hpp"

namespace asigw::cip {
namespace {

std::size_t first_digital(const Part& part) { return part.kind == Part::Kind::digital_b ? 32 : 0; }

}  // namespace

Device::Device(gateway::Gateway& model, Options configured, std::span<const Object> own_objects)
    : gateway(model),
      options(std::move(configured)),
      assemblies(make_assemblies(model.circuits().size(), options.long_mailbox)) {
  for (const auto table : {own_objects, common_objects(), circuit_objects(), data_objects()}) {
    for (const Object& object : table) {
      // A network's own object takes the place of a common one of its class.
      const auto place = std::ranges::lower_bound(objects, object.id, {}, &Object::id);
      if (place == objects.end() || (*place)->id != object.id) {
        objects.insert(place, &object);
      }
    }
  }
}

const Assembly* Device::find_assembly(std::uint32_t instance) const {
  instance = options.instance_for(instance);
  const auto found = std::ranges::lower_bound(assemblies, instance, {}, &Assembly::instance);
  return found != assemblies.end() && found->instance == instance ? &*found : nullptr;
}

void Device::read_assembly(const Assembly& assembly, Host& host, Way way, Writer& out) {
  for (const Part& part : assembly.parts) {
    read_part(part, assembly.output, host, way, out);
  }
}

void Device::write_assembly(const Assembly& assembly, const Writing& writing, ConstByteSpan data) {
  Reader in(data);
  for (const Part& part : assembly.parts) {
    write_part(part, writing, in.bytes(part.size));
  }
}

void Device::read_part(const Part& part, bool output, Host& host, Way way, Writer& out) {
  const asi::Master& master = gateway.circuits().at(part.circuit).master();
  switch (part.kind) {
    case Part::Kind::digital_a:
    case Part::Kind::digital_b: {
      std::array<std::uint8_t, 32> image{};
      mailbox::pack_nibbles(output ? master.image().outputs : master.image().inputs, image);
      const unsigned flags =
          output ? command_flags_.at(part.circuit) : mailbox::status_nibble(master);
      image[0] = static_cast<std::uint8_t>(flags << 4 | (image[0] & 0xFU));
      out.bytes(std::span(image).subspan(first_digital(part) / 2, part.size));
      break;
    }
    case Part::Kind::analog_last_three:
    case Part::Kind::analog_from_ten: {
      const asi::WordTable& words = output ? master.words().outputs : master.words().inputs;
      for (std::size_t byte = 0; byte < part.size; byte += 2) {
        const std::uint16_t value = words.at(part.analog_slave_at(byte)).at(byte / 2 % 4);
        out.u16(options.analog_high_byte_first ? base::word_of(value & 0xFFU, value >> 8) : value);
      }
      break;
    }
    case Part::Kind::safety:
      // Address 0 has a place too, so that a byte's number tells the address.
      out.zeros(output ? 1 : 2);
      for (const asi::MonitorImage& monitor : std::span(master.words().monitors).subspan(1)) {
        output ? out.u8(monitor.control) : out.bytes(monitor.status);
      }
      break;
    case Part::Kind::short_mailbox:
    case Part::Kind::long_mailbox: {
      mailbox::Mailbox& box = hosts.mailboxes(host, part).of(way);
      out.bytes(output ? box.request() : box.response());
      break;
    }
  }
}

void Device::write_part(const Part& part, const Writing& writing, ConstByteSpan data) {
  gateway::Circuit& circuit = gateway.circuits().at(part.circuit);
  const gateway::Outputs outputs =
      part.is_mailbox() ? gateway::Outputs()
                        : writing.leases.write(circuit, writing.arrival, writing.turn);
  switch (part.kind) {
    case Part::Kind::digital_a:
    case Part::Kind::digital_b: {
      const auto flags = static_cast<std::uint8_t>(data[0] >> 4);
      if (part.kind == Part::Kind::digital_a) {
        command_flags_.at(part.circuit) = outputs ? flags : command_flags_.at(part.circuit);
        // Few captures, so that it needs no memory.
        const std::pair who(&circuit, &writing.host.id);
        outputs.set_flags(writing.host.id, mailbox::commands_in_nibble(flags),
                          [this, &who](std::string_view action) {
                            return gateway.log_failure(who.first, *who.second, action);
                          });
      }
      mailbox::unpack_nibbles(data, [&](asi::SlaveAddress address, std::uint8_t value) {
        outputs.set(part.kind == Part::Kind::digital_b ? address.sibling() : address, value);
      });
      break;
    }
    case Part::Kind::analog_last_three:
    case Part::Kind::analog_from_ten: {
      const std::size_t high = options.analog_high_byte_first ? 0 : 1;
      for (std::size_t byte = 0; byte < part.size; byte += 2) {
        outputs.set_word(asi::SlaveAddress(part.analog_slave_at(byte)), byte / 2 % 4,
                         base::word_of(data[byte + high], data[byte + 1 - high]));
      }
      break;
    }
    case Part::Kind::safety:
      for (unsigned address = 1; address < part.size; ++address) {
        outputs.set_monitor_control(asi::SlaveAddress(address), data[address]);
      }
      break;
    case Part::Kind::short_mailbox:
    case Part::Kind::long_mailbox: {
      Mailboxes& boxes = hosts.mailboxes(writing.host, part);
      if (writing.turn == gateway::Lease::Turn::now) {
        boxes.write(writing.way, data, writing.arrival,
                    writing.awaits_answer ? &writing.leases : nullptr);
      } else {
        boxes.of(writing.way).foresee(data, writing.arrival);
      }
      break;
    }
  }
}

std::uint32_t Device::setting(std::string_view name, std::uint32_t fallback,
                              std::uint32_t max) const {
  const std::uint32_t value =
      gateway.store().settings().value(std::string(options.settings).append(name), fallback);
  return value <= max ? value : fallback;
}

void Device::store(std::string_view name, std::uint32_t value, std::uint32_t fallback,
                   asi::Completion done) {
  gateway.store().set_value(std::string(options.settings).append(name), value, fallback,
                            std::move(done));
}

void Device::warn(std::string_view event, const std::string& text) {
  gateway.report(store::Severity::warning, event, std::string(options.network) + " " + text);
}

}  // namespace asigw::cip

#include "profibus/v3/modules.hpp"

#include <bitset>

namespace asigw::profibus::v3 {
namespace {

using gateway::Circuit;

constexpr std::size_t digital_bytes = 32;
constexpr std::size_t channels = 4 * std::size_t{32};

/// `first` is where the window starts in the 32 bytes of a circuit's inputs, and of its outputs.
Window digital_window(Context& context, Circuit& circuit, Sizes sizes, Sizes first) {
  const auto read = [&circuit, first](ByteSpan bytes) {
    std::array<std::uint8_t, digital_bytes> image{};
    mailbox::pack_nibbles(circuit.master().image().inputs, image);
    image[0] = base::low_byte(mailbox::status_nibble(circuit.master()) << 4 | (image[0] & 0xF));
    std::copy_n(image.begin() + first.inputs, bytes.size(), bytes.begin());
  };
  const auto write = [&context, &circuit, first](ConstByteSpan bytes) {
    const gateway::Outputs outputs = context.outputs(circuit);
    mailbox::unpack_nibbles(bytes, [&](asi::SlaveAddress place, std::uint8_t value) {
      const asi::SlaveAddress address(place.index() + 2 * static_cast<unsigned>(first.outputs));
      if (address == asi::address_zero) {
        outputs.set_flags(context.host(), mailbox::commands_in_nibble(value),
                          context.background(circuit));
      } else if (!address.is_zero()) {
        outputs.set(address, value);
      }
    });
  };
  return {sizes,
          read,
          write,
          {},
          sizes.outputs != 0 ? &circuit : nullptr,
          sizes.inputs != 0 ? &circuit : nullptr};
}

/// `first` counts channels through all addresses, from channel 1 of address 0.
Window analog_window(Context& context, Circuit& circuit, Sizes sizes, unsigned first) {
  const auto read = [&circuit, first](ByteSpan bytes) {
    for (unsigned n = 0; n < bytes.size() / 2; ++n) {
      const unsigned value = circuit.master().words().inputs[(first + n) / 4][(first + n) % 4];
      bytes[2 * n] = base::high_byte(value);
      bytes[2 * n + 1] = base::low_byte(value);
    }
  };
  const auto write = [&context, &circuit, first](ConstByteSpan bytes) {
    const gateway::Outputs outputs = context.outputs(circuit);
    for (unsigned n = 0; n < bytes.size() / 2; ++n) {
      outputs.set_word(asi::SlaveAddress((first + n) / 4), (first + n) % 4,
                       base::word_of(bytes[2 * n], bytes[2 * n + 1]));
    }
  };
  return {sizes,
          read,
          write,
          {},
          sizes.outputs != 0 ? &circuit : nullptr,
          sizes.inputs != 0 ? &circuit : nullptr};
}

Window flags_window(const Circuit& circuit) {
  const auto read = [&circuit](ByteSpan bytes) {
    bytes[0] = base::high_byte(gateway::fault_flags(circuit.master()));
    bytes[1] = base::low_byte(gateway::fault_flags(circuit.master()));
  };
  return {.sizes = {2, 0}, .read = read, .shows = &circuit};
}

/// After a reconnect it goes on only if the request is still the same. Otherwise the PLC may have
/// restarted, and the toggle starts at 0.
Window mailbox_window(Context& context, Sizes sizes, std::size_t number) {
  const std::size_t size = std::max(sizes.inputs, sizes.outputs);
  std::shared_ptr<mailbox::Mailbox>& mailbox = context.mailboxes[number];
  if (!mailbox || mailbox->host() != context.host() || mailbox->response().size() != size) {
    mailbox = std::make_shared<mailbox::Mailbox>(context.gateway, context.host(), context.claim,
                                                 size, context.trigger);
  }
  const auto read = [mailbox](ByteSpan bytes) {
    std::ranges::copy(mailbox->response().first(bytes.size()), bytes.begin());
  };
  const auto write = [&context, mailbox, first = true](ConstByteSpan bytes) mutable {
    if (std::exchange(first, false) &&
        !std::ranges::equal(bytes, mailbox->request().first(bytes.size()))) {
      mailbox->reset();
    }
    std::ranges::copy(bytes, mailbox->request().begin());
    mailbox->written(context.arrival);
  };
  return {.sizes = sizes,
          .read = read,
          .write = write,
          .clear = [mailbox] { mailbox->reset(); },
          .outlasts_connection = true};
}

/// Turns modules into windows, and notices when two of them would write the same outputs.
class Builder {
 public:
  Builder(Context& context, ConstByteSpan first_slaves)
      : context_(context), first_slaves_(first_slaves) {}

  void add(const Identifier& id) {
    if (id.maker.empty()) {
      add_plain(id);
      return;
    }
    const ModuleType& type = type_of(id);
    if (type.content == Content::filler) {
      windows_.push_back({id.sizes});
    } else if (type.content == Content::mailbox) {
      add_mailbox(id);
    } else if (type.content == Content::flags) {
      if (id.sizes.inputs != 2) {
        id.reject("expected 2 input bytes for the flags");
      }
      windows_.push_back(flags_window(circuit(id, type.circuit)));
    } else if (type.analog()) {
      add_analog(id, type);
    } else {
      const std::size_t first = type.content == Content::digital_b ? digital_bytes / 2 : 0;
      add_digital(id, type.circuit, id.sizes, {first, first});
    }
  }

  std::vector<Window> finish() {
    if (!first_slaves_.empty()) {
      throw Rejected("the parameters end with " + to_hex(first_slaves_) +
                     ", for which there is no module; expected one byte for each dynamic module");
    }
    return std::move(windows_);
  }

 private:
  static const ModuleType& type_of(const Identifier& id) {
    const auto* const type = std::ranges::find(module_types, id.maker[0], &ModuleType::code);
    if (id.maker.size() != 1 || type == module_types.end()) {
      id.reject("its type is unknown; expected one maker's byte, 00 to 07 or 10 to 1B");
    }
    if (id.sizes.inputs > type->most.inputs || id.sizes.outputs > type->most.outputs) {
      id.reject("expected at most " + std::to_string(type->most.inputs) + " input and " +
                std::to_string(type->most.outputs) + " output bytes for this type");
    }
    return *type;
  }

  Circuit& circuit(const Identifier& id, std::size_t index) const {
    Circuit* const found = context_.circuit(index);
    if (found == nullptr) {
      id.reject("it reaches circuit " + std::to_string(index + 1) +
                ", which PROFIBUS does not have here; expected a module for an earlier circuit");
    }
    return *found;
  }

  /// `first` counts a circuit's digital bytes, and after them its 16-bit channels.
  void reserve(const Identifier& id, std::size_t index, std::size_t first, std::size_t count) {
    for (std::size_t n = first; n < first + count; ++n) {
      if (written_.at(index)[n]) {
        id.reject("an earlier module has the same outputs; expected each output once");
      }
      written_.at(index).set(n);
    }
  }

  void add_digital(const Identifier& id, std::size_t index, Sizes sizes, Sizes first) {
    windows_.push_back(digital_window(context_, circuit(id, index), sizes, first));
    reserve(id, index, first.outputs, sizes.outputs);
  }

  /// Identifiers without a type continue each other: 32 bytes of circuit 1, then circuit 2.
  void add_plain(const Identifier& id) {
    for (std::size_t Sizes::*const side : {&Sizes::inputs, &Sizes::outputs}) {
      for (std::size_t left = id.sizes.*side; left != 0;) {
        Sizes first;
        Sizes part;
        first.*side = plain_.*side % digital_bytes;
        part.*side = std::min(left, digital_bytes - first.*side);
        add_digital(id, plain_.*side / digital_bytes, part, first);
        plain_.*side += part.*side;
        left -= part.*side;
      }
    }
  }

  void add_mailbox(const Identifier& id) {
    if (id.sizes.inputs < 2 || id.sizes.outputs < 2 || !id.whole) {
      id.reject("expected a mailbox of 2 to 36 bytes each way, consistent as a whole");
    }
    if (++mailboxes_ > 2) {
      id.reject("this is the third mailbox; expected at most 2");
    }
    windows_.push_back(mailbox_window(context_, id.sizes, windows_.size()));
  }

  void add_analog(const Identifier& id, const ModuleType& type) {
    const std::size_t length = id.sizes.inputs + id.sizes.outputs;
    if (length == 0 || length % 2 != 0 || !id.words) {
      id.reject("expected analog data in whole, consistent words");
    }
    const std::size_t count = length / 2;
    std::size_t first = (type.content == Content::analog_to_15 ? channels / 2 : channels) - count;
    if (type.content == Content::analog_dynamic) {
      if (first_slaves_.empty()) {
        id.reject("its module parameter is missing; expected the first slave's address in Set_Prm");
      }
      const std::size_t slave = first_slaves_[0];
      first_slaves_ = first_slaves_.subspan(1);
      if (slave == 0 || 4 * slave > first) {
        id.reject("its first slave is " + std::to_string(slave) + "; expected 1 to " +
                  std::to_string(first / 4) + " for this length");
      }
      first = 4 * slave;
    }
    windows_.push_back(
        analog_window(context_, circuit(id, type.circuit), id.sizes, static_cast<unsigned>(first)));
    reserve(id, type.circuit, digital_bytes + first, id.sizes.outputs / 2);
  }

  Context& context_;
  ConstByteSpan first_slaves_;
  std::vector<Window> windows_;
  std::array<std::bitset<digital_bytes + channels>, layout_circuits> written_;
  Sizes plain_;
  int mailboxes_ = 0;
};

}  // namespace

std::vector<Window> make_windows(Context& context, const std::vector<Identifier>& modules,
                                 ConstByteSpan first_slaves) {
  Builder builder(context, first_slaves);
  std::size_t count = 0;
  for (const Identifier& id : modules) {
    if (!id.empty() && ++count > max_modules) {
      id.reject("it is one too many; expected at most 8 modules");
    }
    builder.add(id);
  }
  return builder.finish();
}

}  // namespace asigw::profibus::v3

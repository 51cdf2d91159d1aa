// The choice of a slave's function, and the functions that are a few lines each.
#include "sim/function.hpp"

#include <utility>

#include "asi/transfer/kind.hpp"

namespace asigw::sim {
namespace {

/// S-7.A.7
class FourOutputsFunction final : public Function {
 public:
  FourOutputsFunction(const SlaveSpec& spec, Terminals& terminals)
      : Function(spec.profile, terminals),
        first_shift_(spec.senses.s7a7_selector_inverted ? 2 : 0) {}

  unsigned exchange(unsigned wire, asi::Time /*now*/) override {
    if ((wire & 0x4) != 0) {
      first_pair_ = ~wire & 3;
    } else if (first_pair_) {
      terminals_.outputs =
          static_cast<std::uint8_t>((~wire & 3) << (2 - first_shift_) |
                                    *std::exchange(first_pair_, std::nullopt) << first_shift_);
    }
    return terminals_.digital_inputs();
  }

 private:
  unsigned first_shift_;
  std::optional<unsigned> first_pair_;
};

/// S-7.A.A
class EightBitsFunction final : public Function {
 public:
  EightBitsFunction(const SlaveSpec& spec, Terminals& terminals)
      : Function(spec.profile, terminals), lead_(spec.senses.s7aa_outputs_for_next_pair ? 1 : 0) {}

  unsigned exchange(unsigned wire, asi::Time /*now*/) override {
    if (std::exchange(clock_, wire & 0x4) != clock_) {
      std::uint16_t& outputs = terminals_.analog_outputs[0];
      const unsigned shift = 2 * ((pair_ + lead_) % 4);
      outputs = static_cast<std::uint16_t>((outputs & ~(3U << shift)) | (~wire & 3) << shift);
      pair_ = (pair_ + 1) % 4;
      inputs_ = pair_ == 0 ? terminals_.analog_input(0) : inputs_;
    }
    return pair_ << 2 | (inputs_ >> 2 * pair_ & 3);
  }

 private:
  unsigned lead_;
  unsigned clock_ = 0x4;
  unsigned pair_ = 3;
  unsigned inputs_ = 0;
};

/// S-7.A.8 and S-7.A.9
class AbWordsFunction final : public Function {
 public:
  using Function::Function;

  unsigned exchange(unsigned wire, asi::Time /*now*/) override {
    const bool two_channels = profile_.id2 == 9;
    const unsigned nibble = wire & 3;
    if (std::exchange(nibble_, nibble) != 0 && nibble == 0) {
      value_ = terminals_.analog_inputs[two_channels ? wire >> 2 & 1 : 0];
    }
    terminals_.outputs = two_channels ? 0 : ~wire & 0x4;
    return value_ >> (12 - 4 * nibble) & 0xF;
  }

 private:
  unsigned nibble_ = 3;
  unsigned value_ = 0;
};

}  // namespace

unsigned GroupFunction::exchange(unsigned wire, asi::Time /*now*/) {
  if (lowest_ == nullptr) {
    return 0;
  }
  GroupFunction& group = *lowest_;
  const unsigned size = asi::group_size(group.profile_);
  const unsigned shift = 4 * (4 - size + place_);
  if (place_ == 0) {
    group.terminals_.group_input = group.terminals_.analog_input(0);
    group.output_ = 0;
  }
  // A repeated call keeps the pass whole.
  const bool in_order = place_ == 0 || group.heard_ == place_ || group.heard_ == place_ + 1;
  group.heard_ = in_order ? place_ + 1 : 0;
  group.output_ = (group.output_ & ~(0xFU << shift)) | (~wire & 0xF) << shift;
  if (group.heard_ == size) {
    group.terminals_.analog_outputs[0] = static_cast<std::uint16_t>(group.output_);
    group.heard_ = 0;
  }
  return group.terminals_.group_input >> shift & 0xF;
}

std::unique_ptr<Function> make_function(const SlaveSpec& spec, Terminals& terminals) {
  using Kind = asi::TransferKind;
  const asi::Profile& profile = spec.profile;
  switch (asi::transfer_kind(profile)) {
    case Kind::safety: return make_safety_function(spec, terminals);
    case Kind::words:
    case Kind::strings: return make_ctt1_function(profile, terminals);
    case Kind::serial: return make_ctt2_function(spec, terminals);
    case Kind::four_outputs: return std::make_unique<FourOutputsFunction>(spec, terminals);
    case Kind::eight_bits: return std::make_unique<EightBitsFunction>(spec, terminals);
    case Kind::ab_words: return std::make_unique<AbWordsFunction>(profile, terminals);
    case Kind::group: return std::make_unique<GroupFunction>(profile, terminals);
    case Kind::plain: break;
  }
  if (spec.monitor) {
    return make_monitor_function(profile, terminals);
  }
  return spec.inverter ? make_ctt1_function(profile, terminals)
                       : std::make_unique<Function>(profile, terminals);
}

}  // namespace asigw::sim

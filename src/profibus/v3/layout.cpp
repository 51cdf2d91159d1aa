// The layout of the AS-i 3.0 gateways: what its parameters do, and its diagnosis.
#include "profibus/download.hpp"
#include "profibus/start_up.hpp"
#include "profibus/v3/modules.hpp"
#include "profibus/v3/parameters.hpp"

namespace asigw::profibus {
namespace v3 {
namespace {

constexpr std::uint8_t status_message = 0x81;
constexpr std::size_t block_header = 4;

mailbox::ExtDiagConditions conditions_of(unsigned triggers) {
  return {.configuration_error = (triggers & trigger::configuration_error) != 0,
          .power_failure = (triggers & trigger::power_failure) != 0,
          .peripheral_fault = (triggers & trigger::peripheral_fault) != 0,
          .corrupted_slaves = (triggers & trigger::corrupted) != 0,
          .freeze = (triggers & (trigger::freeze | trigger::freeze_too)) != 0};
}

bool same_conditions(const mailbox::ExtDiagConditions& a, const mailbox::ExtDiagConditions& b) {
  return a.configuration_error == b.configuration_error && a.power_failure == b.power_failure &&
         a.peripheral_fault == b.peripheral_fault && a.corrupted_slaves == b.corrupted_slaves;
}

unsigned hidden_flags(unsigned options) {
  return ((options & detector::hide_earth_fault) != 0 ? asi::ec::earth_fault : 0U) |
         ((options & detector::hide_duplicates) != 0 ? asi::ec::duplicate_address : 0U) |
         ((options & detector::show_noise) != 0 ? 0U : asi::ec::noise | asi::ec::overvoltage);
}

unsigned alarming_flags(unsigned options) {
  return ((options & detector::ext_diag_on_earth_fault) != 0 ? asi::ec::earth_fault : 0U) |
         ((options & detector::ext_diag_on_duplicates) != 0 ? asi::ec::duplicate_address : 0U);
}

class LayoutV3 final : public Layout {
 public:
  explicit LayoutV3(Context& context) : context_(context) {}

  Bytes default_configuration() const override {
    return special_identifier({16, 16}, false, false, {module_types[0].code});
  }
  void set_parameters(ConstByteSpan user) override { parameters_ = Parameters::parse(user); }
  std::vector<Window> configure(const std::vector<Identifier>& modules) override {
    std::vector<Window> windows = make_windows(context_, modules, parameters_.first_slaves);
    for (std::size_t n = 0; context_.circuit(n) != nullptr; ++n) {
      has_module_.at(n) = has_module_for(windows, *context_.circuit(n));
    }
    return windows;
  }
  std::uint8_t dpv1_status() const override { return parameters_.dpv1_status; }
  bool diagnosis_frozen() const override {
    return context_.gateway.shared().part<mailbox::ExtDiagConditions>().freeze;
  }

  void start() override {
    context_.gateway.shared().part<mailbox::ExtDiagConditions>() =
        conditions_of(parameters_.circuits[0].triggers);
    unsent_ = {};
    for (std::size_t n = 0; context_.circuit(n) != nullptr; ++n) {
      start_ups_.at(n).begin(context_.gateway.now());
      if (const std::optional<asi::Nibbles>& values = parameters_.circuits.at(n).slaves) {
        take_slave_parameters(n, *values);
      }
    }
  }

  void poll(bool exchanging) override {
    for (std::size_t n = 0; exchanging && context_.circuit(n) != nullptr; ++n) {
      gateway::Circuit& circuit = *context_.circuit(n);
      start_ups_.at(n).follow(circuit.master(), context_.gateway.now());
      std::optional<asi::Nibbles>& values = unsent_.at(n);
      if (values && circuit.master().phase() == asi::Phase::normal) {
        send_slave_parameters(circuit, *values);
        values.reset();
      }
    }
  }

  void diagnose(Diagnosis& diagnosis) override {
    auto& data = diagnosis.data;
    data.grow(block_header)[1] = status_message;
    std::size_t end = data.size();
    for (std::size_t n = 0; context_.circuit(n) != nullptr; ++n) {
      const asi::Master& master = context_.circuit(n)->master();
      const CircuitParameters& options = parameters_.circuits.at(n);
      // A part that is switched off keeps its place, unless nothing follows it.
      const auto add = [&](unsigned part, std::size_t size) {
        const ByteSpan place = data.grow(size);
        end = (options.parts & part) != 0 ? data.size() : end;
        return (options.parts & part) != 0 ? place : ByteSpan();
      };
      if (const ByteSpan place = add(part::flags, 2); !place.empty()) {
        const unsigned flags = gateway::fault_flags(master) & ~hidden_flags(options.detector);
        place[0] = base::high_byte(flags);
        place[1] = base::low_byte(flags);
      }
      const mailbox::ListLayout lists;
      lists.pack(master.delta(), add(part::delta, 8));
      lists.pack(master.image().peripheral_faults, add(part::peripheral_faults, 8));
      lists.pack(master.corrupted(), add(part::corrupted, 8));
      diagnosis.extended =
          diagnosis.extended ||
          (!start_ups_.at(n).under_way() && sets_ext_diag(conditions(n), master)) ||
          (gateway::fault_flags(master) & alarming_flags(options.detector)) != 0;
    }
    data.truncate(end);
    data.span()[0] = static_cast<std::uint8_t>(end);
  }

 private:
  void take_slave_parameters(std::size_t index, const asi::Nibbles& values) {
    gateway::Circuit& circuit = *context_.circuit(index);
    const std::optional<std::string> obstacle = has_module_.at(index)
                                                    ? other_owner(context_, circuit)
                                                    : "it has no module for this circuit";
    if (!obstacle) {
      unsent_.at(index) = values;
      store_download(
          context_, circuit, [values](asi::Projection& p) { p.parameters = values; },
          context_.gateway.log_failure(&circuit, context_.host(), "store the slave parameters"));
    } else if (values != circuit.master().projection().parameters) {
      report_ignored(context_, circuit, "slave parameters", *obstacle);
    }
  }

  void send_slave_parameters(gateway::Circuit& circuit, const asi::Nibbles& values) {
    // Another host may have come while the circuit was starting.
    if (const auto obstacle = other_owner(context_, circuit)) {
      report_ignored(context_, circuit, "actual parameters", *obstacle);
    } else {
      circuit.write_parameters(
          asi::SlaveList::operating(), values,
          context_.gateway.log_failure(&circuit, context_.host(), "send the slave parameters"));
    }
  }

  /// Each circuit follows its own parameters, until a host sets other conditions for both.
  mailbox::ExtDiagConditions conditions(std::size_t index) const {
    const mailbox::ExtDiagConditions& shared =
        context_.gateway.shared().part<mailbox::ExtDiagConditions>();
    return same_conditions(shared, conditions_of(parameters_.circuits[0].triggers))
               ? conditions_of(parameters_.circuits.at(index).triggers)
               : shared;
  }

  Context& context_;
  Parameters parameters_;
  std::array<bool, layout_circuits> has_module_{};
  std::array<StartUp, layout_circuits> start_ups_;
  /// Slave parameters that wait for their circuit to reach normal operation.
  std::array<std::optional<asi::Nibbles>, layout_circuits> unsent_;
};

}  // namespace
}  // namespace v3

std::unique_ptr<Layout> make_layout_v3(Context& context) {
  return std::make_unique<v3::LayoutV3>(context);
}

}  // namespace asigw::profibus

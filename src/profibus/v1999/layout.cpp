// The layout of the 1999 gateways: projection by the DP master, and the two forms of diagnosis.
#include "profibus/v1999/control_program.hpp"
#include "profibus/v1999/modules.hpp"

namespace asigw::profibus {
namespace v1999 {
namespace {

/// The slave's address and the kind of its error. Address FF stands for the whole circuit.
using Finding = std::array<std::uint8_t, 2>;

std::optional<Finding> first_finding(const asi::Master& master) {
  const asi::Verdict& verdict = master.verdict();
  if (master.line_faults().power_failure) {
    return Finding{0xFF, 0x00};
  }
  if (master.phase() != asi::Phase::normal) {
    return Finding{0xFF, 0xFF};
  }
  if (!master.projection().is_protected() && !verdict.wrong_profile.empty()) {
    return Finding{0xFF, 0xF0};
  }
  if (verdict.errors.empty()) {
    return std::nullopt;
  }
  const asi::SlaveAddress address = verdict.errors.front();
  const auto index = static_cast<std::uint8_t>(address.index());
  switch (verdict.condition(address)) {
    case asi::Condition::missing: return Finding{index, 0x00};
    case asi::Condition::as_projected:  // but not driven
    case asi::Condition::wrong_profile:
    case asi::Condition::duplicate: return Finding{index, 0xF0};
    default: return Finding{index, 0xFF};
  }
}

class Layout1999 final : public Layout {
 public:
  explicit Layout1999(Context& context) : context_(context) {}

  Bytes default_configuration() const override {
    return Bytes(std::min(context_.gateway.circuits().size(), layout_circuits), easy_module);
  }

  void set_parameters(ConstByteSpan user) override {
    const Parameters parameters = Parameters::parse(user);
    const std::optional<SlaveTable>& second = parameters.tables[1];
    if (second && !second->projected.empty() && context_.circuit(1) == nullptr) {
      throw Rejected("user bytes 68 to 129 project slaves on circuit 2; expected only circuit 1");
    }
    parameters_ = parameters;
  }

  std::vector<Window> configure(const std::vector<Identifier>& modules) override {
    std::vector<Window> windows = make_windows(context_, parameters_, modules);
    for (std::size_t n = 0; n < layout_circuits; ++n) {
      if (parameters_.tables.at(n)) {
        windows.push_back({.drives = context_.circuit(n)});
      }
    }
    second_in_use_ = std::ranges::any_of(windows, [](const Window& window) {
      return window.drives != nullptr && window.drives->number() == 2;
    });
    return windows;
  }

  void start() override {
    fault_reported_ = false;
    completed_ = {};
    // A fresh set, so that what an earlier connection still has on its way to the disk is ignored.
    unprojected_ = std::make_shared<Flags>();
    for (std::size_t n = 0; context_.circuit(n) != nullptr; ++n) {
      if (const std::optional<SlaveTable>& table = parameters_.tables.at(n)) {
        project(n, *table);
      }
    }
  }

  void poll(bool exchanging) override {
    for (std::size_t n = 0; context_.circuit(n) != nullptr; ++n) {
      gateway::Circuit& circuit = *context_.circuit(n);
      circuit.await_host(exchanging ? unprojected_->at(n)
                                    : circuit.master().projection().is_protected() &&
                                          !runs_by_itself(context_.gateway));
      if (const auto& table = parameters_.tables.at(n); exchanging && table) {
        complete_projection(circuit, *table);
      }
    }
  }

  void diagnose(Diagnosis& diagnosis) override {
    const bool professional = parameters_.mode == Mode::professional;
    const std::size_t circuits = professional || second_in_use_ ? layout_circuits : 1;
    for (std::size_t n = 0; n < circuits && context_.circuit(n) != nullptr; ++n) {
      const asi::Master& master = context_.circuit(n)->master();
      diagnosis.extended =
          diagnosis.extended ||
          sets_ext_diag(context_.gateway.shared().part<mailbox::ExtDiagConditions>(), master);
      fault_reported_ = fault_reported_ || first_finding(master);
    }
    if (professional) {
      add_lists(diagnosis);
      return;
    }
    // The block is left out until there has been a fault. After that, zeros say that it has gone.
    for (std::size_t n = 0; (fault_reported_ || diagnosis.extended) && n < circuits; ++n) {
      diagnosis.data.push(3);
      diagnosis.data.append(first_finding(context_.circuit(n)->master()).value_or(Finding{}));
    }
  }

 private:
  using Flags = std::array<bool, layout_circuits>;

  /// The circuit stays offline until the master's projection is in force.
  void project(std::size_t index, const SlaveTable& table) {
    gateway::Circuit& circuit = *context_.circuit(index);
    const auto edit = [table, found = circuit.master().image().profiles](asi::Projection& p) {
      const asi::PerSlave<asi::Profile> before = std::exchange(p.profiles, {});
      for (const asi::SlaveAddress address : table.projected) {
        p.profiles[address] =
            complete_profile(table.codes[address], found[address], before[address]);
      }
      p.projected = table.projected;
      p.parameters = table.parameters;
      p.mode = asi::Mode::protected_operation;
    };
    unprojected_->at(index) = true;
    circuit.await_host(true);
    circuit.edit_settings(
        edit, [&circuit, index, unprojected = unprojected_,
               log = context_.gateway.log_failure(&circuit, context_.host(),
                                                  "project the circuit, which stays offline")](
                  const asi::Outcome& outcome) {
          log(outcome);
          unprojected->at(index) = !outcome.ok();
          // Going offline anew makes the stored parameters the actual ones.
          circuit.await_host(false);
          circuit.await_host(true);
        });
  }

  /// The table has no ID1 and ID2, and a circuit that was waiting for its master knew no slave.
  /// Once for each connection, they are taken from the slaves that match in the other two codes.
  void complete_projection(gateway::Circuit& circuit, const SlaveTable& table) {
    const asi::Master& master = circuit.master();
    if (master.phase() != asi::Phase::normal ||
        std::exchange(completed_.at(circuit.number() - 1), true)) {
      return;
    }
    asi::PerSlave<asi::Profile> profiles = master.projection().profiles;
    for (const asi::SlaveAddress address : master.verdict().wrong_profile& table.projected) {
      profiles[address] = complete_profile(table.codes[address], master.image().profiles[address],
                                           profiles[address]);
    }
    if (profiles != master.projection().profiles) {
      circuit.edit_settings(
          [profiles](asi::Projection& p) { p.profiles = profiles; },
          context_.gateway.log_failure(&circuit, context_.host(), "complete the projection"));
    }
  }

  void add_lists(Diagnosis& diagnosis) const {
    constexpr std::size_t each = 9;
    diagnosis.data.push(1 + layout_circuits * each);
    for (std::size_t n = 0; n < layout_circuits; ++n) {
      const ByteSpan place = diagnosis.data.grow(each);
      if (const gateway::Circuit* const circuit = context_.circuit(n)) {
        place[0] = base::low_byte(circuit->master().execution_flags());
        mailbox::ListLayout().pack(circuit->master().delta(), place.subspan(1, 4));
        mailbox::ListLayout().pack(circuit->master().corrupted(), place.last(4));
      }
    }
  }

  Context& context_;
  Parameters parameters_;
  std::shared_ptr<Flags> unprojected_ = std::make_shared<Flags>();
  Flags completed_{};
  bool second_in_use_ = false;
  bool fault_reported_ = false;
};

}  // namespace
}  // namespace v1999

std::unique_ptr<Layout> make_layout_1999(Context& context) {
  return std::make_unique<v1999::Layout1999>(context);
}

}  // namespace asigw::profibus

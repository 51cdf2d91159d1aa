// The layout of the 1999 gateways: projection by the DP master, and the two forms of diagnosis.
#include "profibus/download.hpp"
#include "profibus/start_up.hpp"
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
    for (std::size_t n = 0; context_.circuit(n) != nullptr; ++n) {
      gateway::Circuit& circuit = *context_.circuit(n);
      const std::optional<SlaveTable>& table = parameters_.tables.at(n);
      obstacles_.at(n) = table ? obstacle_to(*table, circuit, windows) : std::nullopt;
      if (table && !obstacles_.at(n)) {
        windows.push_back({.drives = &circuit});
      }
    }
    second_in_use_ =
        context_.circuit(1) != nullptr && has_module_for(windows, *context_.circuit(1));
    return windows;
  }

  void start() override {
    fault_reported_ = false;
    // A fresh set, so that what an earlier connection still has on its way to the disk is ignored.
    projecting_ = std::make_shared<Progresses>();
    for (std::size_t n = 0; context_.circuit(n) != nullptr; ++n) {
      start_ups_.at(n).begin(context_.gateway.now());
      if (const std::optional<std::string>& obstacle = obstacles_.at(n)) {
        report_ignored(context_, *context_.circuit(n), "slave table", *obstacle);
      } else if (const std::optional<SlaveTable>& table = parameters_.tables.at(n)) {
        project(n, *table);
      }
    }
  }

  void poll(bool exchanging) override {
    for (std::size_t n = 0; context_.circuit(n) != nullptr; ++n) {
      gateway::Circuit& circuit = *context_.circuit(n);
      const Progress progress = projecting_->at(n);
      circuit.await_host(exchanging ? progress != Progress::done
                                    : circuit.master().projection().is_protected() &&
                                          !runs_by_itself(context_.gateway));
      start_ups_.at(n).follow(circuit.master(), context_.gateway.now(),
                              progress == Progress::storing);
    }
  }

  void diagnose(Diagnosis& diagnosis) override {
    const bool professional = parameters_.mode == Mode::professional;
    const std::size_t circuits = professional || second_in_use_ ? layout_circuits : 1;
    std::array<std::optional<Finding>, layout_circuits> findings;
    for (std::size_t n = 0; n < circuits && context_.circuit(n) != nullptr; ++n) {
      if (start_ups_.at(n).under_way()) {
        continue;
      }
      const asi::Master& master = context_.circuit(n)->master();
      diagnosis.extended =
          diagnosis.extended ||
          sets_ext_diag(context_.gateway.shared().part<mailbox::ExtDiagConditions>(), master);
      findings.at(n) = first_finding(master);
      fault_reported_ = fault_reported_ || findings.at(n);
    }
    if (professional) {
      add_lists(diagnosis);
      return;
    }
    // The block is left out until there has been a fault. After that, zeros say that it has gone.
    for (std::size_t n = 0; (fault_reported_ || diagnosis.extended) && n < circuits; ++n) {
      diagnosis.data.push(3);
      diagnosis.data.append(findings.at(n).value_or(Finding{}));
    }
  }

 private:
  enum class Progress : std::uint8_t { done, storing, failed };
  using Progresses = std::array<Progress, layout_circuits>;

  /// Why the table is not put into force. One that names slaves needs no module: a control program
  /// or the management channel may be all that the master uses.
  std::optional<std::string> obstacle_to(const SlaveTable& table, const gateway::Circuit& circuit,
                                         const std::vector<Window>& windows) const {
    if (table.projected.empty() && !has_module_for(windows, circuit)) {
      return "it names no slave, and has no module for this circuit";
    }
    const bool drives = std::ranges::count(windows, &circuit, &Window::drives) != 0;
    return drives ? std::nullopt : other_owner(context_, circuit);
  }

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
    projecting_->at(index) = Progress::storing;
    circuit.await_host(true);
    store_download(context_, circuit, edit,
                   [&circuit, index, projecting = projecting_,
                    log = context_.gateway.log_failure(&circuit, context_.host(),
                                                       "project the circuit, which stays offline")](
                       const asi::Outcome& outcome) {
                     log(outcome);
                     projecting->at(index) = outcome.ok() ? Progress::done : Progress::failed;
                     // Going offline anew makes the stored parameters the actual ones.
                     circuit.await_host(false);
                     circuit.await_host(true);
                   });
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
  std::array<std::optional<std::string>, layout_circuits> obstacles_;
  std::shared_ptr<Progresses> projecting_ = std::make_shared<Progresses>();
  std::array<StartUp, layout_circuits> start_ups_;
  bool second_in_use_ = false;
  bool fault_reported_ = false;
};

}  // namespace
}  // namespace v1999

std::unique_ptr<Layout> make_layout_1999(Context& context) {
  return std::make_unique<v1999::Layout1999>(context);
}

}  // namespace asigw::profibus

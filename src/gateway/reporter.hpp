#pragma once

#include <string>

#include "asi/master.hpp"
#include "store/event.hpp"

namespace asigw::gateway {

/// Puts what happens on a circuit into sentences, and keeps its latest telegrams.
class Reporter : public asi::Observer {
 public:
  /// `master` and `settings_failure` are only read when something is reported.
  Reporter(int circuit, const asi::Master& master, const std::string& settings_failure,
           store::EventSink& events)
      : circuit_(circuit), master_(master), settings_failure_(settings_failure), events_(events) {}
  virtual ~Reporter() = default;

  void report(store::Severity severity, std::string_view name, std::string text,
              std::optional<asi::SlaveAddress> slave = {});
  /// Why the circuit is offline, or was when it last was.
  std::string offline_reason() const;
  /// Those who have set the offline flag.
  void name_offline_hosts(std::string names) { offline_hosts_ = std::move(names); }

  const asi::Trace& trace() const { return trace_; }

  void transaction(const asi::Result& result) override { trace_.add(result); }
  void went_offline(asi::OfflineCause cause) override;
  void found_no_slave() override;
  void entered_normal_operation() override;
  void condition_changed(asi::SlaveAddress address, asi::Condition before,
                         asi::Condition after) override;
  void left_undriven(asi::SlaveAddress address) override;
  void peripheral_fault_changed(asi::SlaveAddress address, bool present) override;
  void line_faults_changed(const asi::LineFaults& before, const asi::LineFaults& after) override;
  void auto_addressed(asi::SlaveAddress target, const asi::Outcome& outcome) override;
  void moved_slave_sought(const asi::Outcome& outcome) override;
  void awaiting(asi::SlaveList slaves) override;
  void probable_duplicate_changed(asi::SlaveAddress address, bool present) override;
  void line_warned(std::string_view warning) override;
  void results_lost() override;
  void off_unconfirmed(asi::SlaveAddress address) override;
  void off_confirmed(asi::SlaveAddress address) override;

 private:
  void about(asi::SlaveAddress address, store::Severity severity, std::string_view name,
             const std::string& rest);

  int circuit_;
  const asi::Master& master_;
  const std::string& settings_failure_;
  store::EventSink& events_;
  asi::Trace trace_;
  std::string offline_hosts_;
  bool starting_ = true;
};

}  // namespace asigw::gateway

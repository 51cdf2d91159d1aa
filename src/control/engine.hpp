#pragma once

#include "asigw/front_end.hpp"
#include "control/exchange.hpp"
#include "control/loader.hpp"

namespace asigw::control {

/// Decides when the program runs, calls it in each cycle, and switches its outputs off whenever it
/// does not run. It is driven by the circuits' polls, and by the program's answers.
class Engine final : public FrontEnd, private gateway::ControlEngine {
 public:
  /// No two starts are closer than this, however often a host resets or a slave comes and goes.
  static constexpr asi::Time start_interval = std::chrono::milliseconds(100);
  /// Its lease lasts this much longer than two calls can take, so that the watchdog speaks first.
  static constexpr asi::Time lease_margin = std::chrono::seconds(1);

  /// Reads the stored program and the retained bytes, which blocks.
  Engine(gateway::Gateway& gateway, Options options, Disk disk, Launch launch);
  ~Engine() override;

  void stop() override;

 private:
  using State = gateway::ControlState;
  enum class Stage : std::uint8_t { linking, initialising, idle, cycling };

  /// What keeps the program from running.
  struct Obstacle {
    const gateway::Circuit* circuit = nullptr;
    std::string_view what;
    bool operator==(const Obstacle&) const = default;
  };

  const gateway::ControlStatus& status() const override { return status_; }
  std::string_view file() const override;
  bool open_to_fieldbus() const override { return options_.fieldbus_load; }
  void check(std::string_view bytes) const override { Program::read(bytes); }
  void load(std::string_view bytes, Done done) override { loader_.load(bytes, std::move(done)); }
  void load_piece(const gateway::HostId& host, std::size_t offset, std::string_view piece,
                  Done done) override {
    loader_.load_piece(host, offset, piece, std::move(done));
  }
  void erase(Done done) override;

  void poll();
  /// Ends the program if it may not run. True if it may.
  bool supervise();
  Obstacle find_obstacle() const;
  void show_program();
  void launch(asi::Time now);
  void call(Stage stage, asi::Time limit);
  void take_answer();
  bool take_claims();
  void log_lines();
  void check_watchdog();
  /// Ends the process and clears its outputs. They stay claimed.
  void halt(State state, std::string reason);
  void fail(const std::string& cause);
  void report(store::Severity severity, std::string_view name, const std::string& text);

  gateway::Gateway& gateway_;
  Options options_;
  Disk disk_;
  Launch launch_;
  Retained retained_;
  Loader loader_;
  /// Those that the program needs. The first one sets the pace.
  std::vector<gateway::Circuit*> circuits_;

  gateway::ControlStatus status_;
  Obstacle obstacle_;
  std::uint64_t starts_seen_ = 0;
  bool holds_outputs_ = false;
  bool shut_down_ = false;
  asi::Time next_start_{};

  std::unique_ptr<Process> process_;
  std::optional<Exchange> exchange_;
  wire::Answer answer_;
  Stage stage_ = Stage::idle;
  asi::Time called_at_{};
  asi::Time deadline_ = asi::never;
  std::uint64_t line_cycles_ = 0;
};

}  // namespace asigw::control

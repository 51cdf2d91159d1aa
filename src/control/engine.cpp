#include "control/engine.hpp"

#include <algorithm>

#include "control/envelope.hpp"

namespace asigw::control {

using store::Severity;
namespace flag = gateway::control_flag;

Engine::Engine(gateway::Gateway& gateway, Options options, Disk disk, Launch launch)
    : gateway_(gateway),
      options_(std::move(options)),
      disk_(std::move(disk)),
      launch_(std::move(launch)),
      retained_(disk_, gateway.events(), options_.retain_interval),
      loader_(gateway, disk_, launch_, options_.start_limit(), [this] { show_program(); }) {
  for (const int number : options_.circuits) {
    circuits_.push_back(&gateway_.circuits().at(number - 1));
  }
  for (gateway::Circuit& circuit : gateway_.circuits()) {
    if (options_.circuits.empty()) {
      circuits_.push_back(&circuit);
    }
    circuit.on_poll([this] { poll(); });
  }
  gateway_.control().attach(this);
  show_program();
  if (!loader_.damage().empty()) {
    fail("the stored program is unusable: " + loader_.damage());
  } else if (loader_.program() && !retained_.damage().empty()) {
    fail("a reset will start it with zeros, as its retained bytes are unusable: " +
         retained_.damage());
  }
}

Engine::~Engine() {
  gateway_.control().attach(nullptr);
  for (gateway::Circuit& circuit : gateway_.circuits()) {
    circuit.on_poll(nullptr);
  }
}

void Engine::stop() {
  shut_down_ = true;
  halt(State::stopped, {});
  retained_.save();
}

std::string_view Engine::file() const {
  return loader_.program() ? std::string_view(loader_.program()->file) : std::string_view();
}

void Engine::erase(Done done) {
  if (!loader_.busy()) {
    gateway_.control().stop();
  }
  loader_.erase([this, done = std::move(done)](const std::string& failure) {
    if (failure.empty()) {
      retained_.erase(done);
    } else {
      done(failure);
    }
  });
}

void Engine::report(Severity severity, std::string_view name, const std::string& text) {
  gateway_.report(severity, name,
                  "control program " + (status_.name.empty() ? "" : status_.name + " ") + text);
}

void Engine::show_program() {
  if (process_) {
    report(Severity::info, "control_stopped", "is replaced; its outputs are off");
  }
  halt(State::empty, {});
  const std::optional<Program>& program = loader_.program();
  status_ = program ? gateway::ControlStatus{.state = State::stopped,
                                             .name = program->name,
                                             .checksum = Envelope::checksum(program->file)}
                    : gateway::ControlStatus{};
}

void Engine::poll() {
  if (!loader_.program() && !loader_.busy() && !holds_outputs_) {
    return;
  }
  const asi::Time now = gateway_.now();
  loader_.poll(now);
  retained_.poll(now);
  if (!supervise()) {
    return;
  }
  if (!process_) {
    if (now >= next_start_) {
      launch(now);
    }
  } else if (now >= deadline_) {
    check_watchdog();
  } else if (stage_ == Stage::idle && circuits_[0]->master().counters().cycles != line_cycles_) {
    call(Stage::cycling, options_.watchdog);
  }
}

bool Engine::supervise() {
  const gateway::Control& control = gateway_.control();
  const bool run = (control.flags() & flag::run) != 0 && !shut_down_;
  const bool afresh = std::exchange(starts_seen_, control.starts()) != control.starts();
  if (loader_.program() && (afresh || (!run && status_.state != State::failed))) {
    if (process_) {
      report(Severity::info, "control_stopped",
             run ? "is reset; its outputs are off" : "is stopped; its outputs are off");
    }
    halt(State::stopped, {});
  }
  if (!run && std::exchange(holds_outputs_, false)) {
    for (gateway::Circuit* circuit : circuits_) {
      circuit->return_program_outputs();
    }
  }
  if (!run || !loader_.program() || status_.state == State::failed) {
    return false;
  }
  if (exchange_ && exchange_->lapsed()) {
    report(Severity::warning, "control_halted",
           "is halted and its outputs are off: the gateway did not call it in time");
    halt(State::waiting, {});
  }
  const Obstacle obstacle = find_obstacle();
  if (obstacle.circuit != nullptr && obstacle != obstacle_) {
    const std::string reason =
        "circuit " + std::to_string(obstacle.circuit->number()) + std::string(obstacle.what);
    if (process_) {
      report(Severity::warning, "control_halted", "is halted and its outputs are off: " + reason);
    } else if (obstacle.circuit->master().settled()) {
      report(Severity::warning, "control_waiting", "waits: " + reason);
    }
    halt(State::waiting, reason);
  } else if (obstacle.circuit == nullptr && !process_) {
    status_.state = State::waiting;
    status_.reason = "it is starting";
  }
  obstacle_ = obstacle;
  return obstacle.circuit == nullptr;
}

Engine::Obstacle Engine::find_obstacle() const {
  const bool tolerant = (gateway_.control().flags() & flag::ignore_errors) != 0;
  for (const gateway::Circuit* circuit : circuits_) {
    const asi::Master& master = circuit->master();
    if (master.phase() != asi::Phase::normal) {
      return {circuit, !master.settled()                       ? " is starting"
                       : master.phase() == asi::Phase::offline ? " is offline"
                                                               : " has no slave"};
    }
    if (!master.projection().is_protected()) {
      return {circuit, " is in configuration mode"};
    }
    if ((master.host_flags() & asi::hi::data_exchange_active) == 0) {
      return {circuit, " has data exchange switched off"};
    }
    if (!tolerant && !master.verdict().mismatches.empty()) {
      return {circuit, " has a configuration error"};
    }
  }
  return {};
}

void Engine::launch(asi::Time now) {
  retained_.accept_loss();
  next_start_ = now + start_interval;
  status_.cycles = 0;
  status_.cycle_time = status_.max_cycle_time = {};
  stage_ = Stage::linking;
  deadline_ = now + options_.start_limit();
  try {
    process_ = launch_(loader_.program()->library, [this] { take_answer(); });
  } catch (const std::runtime_error& error) {
    fail(error.what());
  }
}

void Engine::call(Stage stage, asi::Time limit) {
  stage_ = stage;
  line_cycles_ = circuits_[0]->master().counters().cycles;
  called_at_ = gateway_.now();
  process_->send(exchange_->next_call());
  // From after the sending, so that a gateway that is held up never blames the program.
  deadline_ = gateway_.now() + limit;
}

void Engine::take_answer() {
  // An answer that arrives after a stop must not switch anything on.
  if (!supervise() || !process_ || !process_->receive(answer_)) {
    return;
  }
  log_lines();
  const wire::Kind expected = stage_ == Stage::linking ? wire::Kind::linked : wire::Kind::returned;
  if (answer_.kind == wire::Kind::ended) {
    fail(line_of(answer_.cause));
  } else if (answer_.kind != expected || stage_ == Stage::idle) {
    fail("it has answered out of turn");
  } else if (stage_ == Stage::linking) {
    exchange_.emplace(gateway_, retained_.bytes(), status_.name);
    call(Stage::initialising, options_.start_limit());
  } else if (stage_ == Stage::cycling || take_claims()) {
    if (stage_ == Stage::cycling) {
      ++status_.cycles;
      status_.cycle_time = gateway_.now() - called_at_;
      status_.max_cycle_time = std::max(status_.max_cycle_time, status_.cycle_time);
    }
    stage_ = Stage::idle;
    deadline_ = asi::never;
    exchange_->take(answer_);
  }
}

bool Engine::take_claims() {
  for (std::size_t n = 0; n < answer_.claims.size(); ++n) {
    if (mask_of(answer_.claims[n]) != asi::OutputMask{} &&
        std::ranges::find(circuits_, gateway_.find_circuit(n)) == circuits_.end()) {
      fail("it claims outputs of circuit " + std::to_string(n + 1) +
           ", which is not in control.only_circuits");
      return false;
    }
  }
  for (gateway::Circuit* circuit : circuits_) {
    exchange_->claim(*circuit, mask_of(answer_.claims[circuit->number() - 1]),
                     2 * options_.watchdog + lease_margin);
  }
  holds_outputs_ = true;
  status_.state = State::running;
  status_.reason.clear();
  report(Severity::info, "control_started", "is running");
  return true;
}

void Engine::log_lines() {
  const std::size_t kept = std::min<std::size_t>(answer_.line_count, answer_.lines.size());
  for (std::size_t n = 0; n < kept; ++n) {
    const std::size_t dropped = n + 1 == kept ? answer_.line_count - kept : 0;
    report(Severity::info, "control_log",
           "says: " + line_of(answer_.lines[n]) +
               (dropped == 0 ? "" : " (and " + std::to_string(dropped) + " more lines)"));
  }
}

void Engine::check_watchdog() {
  // The answer may be there, if it was the gateway that was late.
  const Stage stage = stage_;
  take_answer();
  if (process_ && stage_ == stage) {
    const asi::Time limit = stage == Stage::cycling ? options_.watchdog : options_.start_limit();
    fail(std::string("it has missed its watchdog: ") +
         (stage == Stage::cycling ? "asigw_cycle did not return" : "it did not finish starting") +
         " within " + std::to_string(limit.count() / 1000) + " ms");
  }
}

void Engine::halt(State state, std::string reason) {
  exchange_.reset();
  process_.reset();
  obstacle_ = {};
  status_.state = state;
  status_.reason = std::move(reason);
}

void Engine::fail(const std::string& cause) {
  halt(State::failed, cause);
  report(Severity::error, "control_failed", "has failed and its outputs are off: " + cause);
}

}  // namespace asigw::control

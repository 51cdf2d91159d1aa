#pragma once

#include <gtest/gtest.h>

#include "control/engine.hpp"
#include "control/envelope.hpp"
#include "support/gateway_rig.hpp"

namespace asigw::test {

namespace flag = gateway::control_flag;
using State = gateway::ControlState;

inline std::string read_file(const std::string& path) {
  return base::FileSystem().read(path, 1'000'000).value();
}
/// A real library, for the checks on loading. A `Controller` runs its own functions in its place.
inline std::string program_file(const std::string& name = "belt") {
  return control::Envelope{name, read_file(ASIGW_EXAMPLE)}.seal(control::Envelope::program_magic);
}

/// An engine on a rig's virtual time, whose program is two functions of the test.
class Controller {
 public:
  using Answer = control::wire::Answer;

  explicit Controller(GatewayRig& rig, control::Options options = {})
      : rig_(rig),
        engine_(rig.gateway, std::move(options),
                {rig.disk, "state",
                 [this](const auto& work, const auto& then) {
                   disk_jobs_.emplace_back(work);
                   disk_jobs_.emplace_back(then);
                 }},
                [this](const control::Library&, std::function<void()> on_answer) {
                  return std::make_unique<Fake>(*this, std::move(on_answer));
                }) {
    rig.on_step.emplace_back([this] { step(); });
  }
  Controller(const Controller&) = delete;
  Controller& operator=(const Controller&) = delete;
  ~Controller() { rig_.on_step.pop_back(); }

  gateway::Control& model() { return rig_.gateway.control(); }
  const gateway::ControlStatus& status() { return model().status(); }
  std::size_t processes() const { return fakes_.size(); }

  /// The reason for a refusal, or nothing.
  std::string load(const std::string& file = program_file()) {
    std::optional<std::string> failure;
    model().engine()->load(file, [&](const std::string& why) { failure = why; });
    rig_.run_until([&] { return failure.has_value(); });
    return failure.value();
  }
  /// Writes all flags, and leaves time for a start.
  void set(unsigned flags) {
    EXPECT_TRUE(
        rig_.await([&](auto done) { model().set_flags(rig_.just_now(), 0xFF, flags, done); }).ok());
    rig_.run(150ms);
  }
  void start(unsigned flags = 0) {
    ASSERT_EQ(load(), "");
    set(flag::run | flags);
    ASSERT_EQ(status().state, State::running) << status().reason;
  }
  void shut_down() {
    engine_.stop();
    step();
  }

  /// Unless a test changes them, the program claims D0 of slave 1, and switches it on.
  std::function<void(Answer&)> init = [](Answer& a) { a.claims[0].bits[1] = ASIGW_D0; };
  std::function<void(Answer&)> cycle = [](Answer& a) { a.image.circuits[0].outputs[1] = 0xF; };
  Answer first_answer{.kind = control::wire::Kind::linked};
  /// While it is set, answers wait.
  bool stalled = false;
  /// While it is set, answers are there, but the loop does not get round to them.
  bool loop_busy = false;
  int inits = 0;
  control::wire::Message last_response;

 private:
  struct Fake final : control::Process {
    Fake(Controller& controller, std::function<void()> handler)
        : owner(controller), on_answer(std::move(handler)), pending(controller.first_answer) {
      owner.fakes_.push_back(this);
    }
    ~Fake() override { std::erase(owner.fakes_, this); }

    void send(const control::wire::Call& call) override {
      EXPECT_FALSE(pending.has_value()) << "a call came before the last one had returned";
      pending = Answer{.kind = control::wire::Kind::returned, .image = call.image};
      owner.last_response = call.response.size != 0 ? call.response : owner.last_response;
      owner.inits += call.image.cycle == 0 ? 1 : 0;
      (call.image.cycle == 0 ? owner.init : owner.cycle)(*pending);
    }
    bool receive(Answer& answer) override {
      if (!pending || owner.stalled) {
        return false;
      }
      answer = *std::exchange(pending, std::nullopt);
      return true;
    }

    Controller& owner;
    std::function<void()> on_answer;
    std::optional<Answer> pending;
  };

  void step() {
    for (const auto& job : std::exchange(disk_jobs_, {})) {
      job();
    }
    for (std::size_t n = 0; n < fakes_.size() && !loop_busy; ++n) {
      const auto handler = fakes_[n]->on_answer;
      handler();
    }
  }

  GatewayRig& rig_;
  std::vector<std::function<void()>> disk_jobs_;
  std::vector<Fake*> fakes_;
  control::Engine engine_;
};

inline void end_with(Controller::Answer& answer, std::string_view cause) {
  answer.kind = control::wire::Kind::ended;
  cause.copy(answer.cause.data(), answer.cause.size());
}

}  // namespace asigw::test

#include "workshop/control_desk.hpp"

namespace asigw::workshop {
namespace {

gateway::ControlEngine::Done as_outcome(asi::Completion done) {
  return [done = std::move(done)](const std::string& failure) {
    done(failure.empty() ? asi::Outcome{} : asi::Outcome::refusal(failure));
  };
}

}  // namespace

void ControlDesk::set_running(const Actor& actor, bool run, asi::Completion done) const {
  if (!run) {
    control_.set_flags(
        workshop_.sender(actor).arrival, gateway::control_flag::run, 0,
        workshop_.logged(actor, nullptr, "stop the control program", std::move(done)));
    return;
  }
  const auto change = [&](asi::Completion finish) {
    const gateway::ControlStatus& status = control_.status();
    if (status.name.empty()) {
      finish(asi::Outcome::refusal("no control program is loaded"));
      return;
    }
    const unsigned flags =
        gateway::control_flag::run |
        (status.state == gateway::ControlState::failed ? gateway::control_flag::reset : 0);
    control_.set_flags(workshop_.sender(actor).arrival, flags, flags, std::move(finish));
  };
  workshop_.perform_beside_program(actor, nullptr, "run the control program", change,
                                   std::move(done));
}

void ControlDesk::reset(const Actor& actor, asi::Completion done) const {
  workshop_.perform_beside_program(
      actor, nullptr, "reset the control program",
      [&](asi::Completion finish) {
        control_.set_flags(workshop_.sender(actor).arrival, gateway::control_flag::reset,
                           gateway::control_flag::reset, std::move(finish));
      },
      std::move(done));
}

void ControlDesk::set_option(const Actor& actor, std::uint8_t flag, bool on,
                             asi::Completion done) const {
  const char* const name = flag == gateway::control_flag::auto_start ? "auto start"
                           : flag == gateway::control_flag::map_counters
                               ? "counter mapping"
                               : "ignoring of configuration errors";
  const std::string what =
      std::string("switch the control program's ") + name + (on ? " on" : " off");
  const auto change = [&](asi::Completion finish) {
    control_.set_flags(workshop_.sender(actor).arrival, flag, on ? flag : 0, std::move(finish));
  };
  if (on && flag == gateway::control_flag::ignore_errors) {
    workshop_.perform_beside_program(actor, nullptr, what, change, std::move(done));
  } else {
    change(workshop_.logged(actor, nullptr, what, std::move(done)));
  }
}

asi::Outcome ControlDesk::write_flag_memory(const Actor& actor, std::size_t first,
                                            std::span<const std::uint8_t> bytes) const {
  asi::Outcome outcome = control_.write_memory(workshop_.sender(actor).arrival, first, bytes);
  std::string values;
  for (const std::uint8_t byte : bytes) {
    values += " " + std::to_string(byte);
  }
  workshop_.logged(actor, nullptr,
                   "set the flag memory from byte " + std::to_string(first) + " to" + values,
                   [](const asi::Outcome&) {})(outcome);
  return outcome;
}

void ControlDesk::load(const Actor& actor, std::string_view file, asi::Completion done) const {
  workshop_.perform_beside_program(
      actor, nullptr, "load a control program",
      [&](asi::Completion finish) { control_.engine()->load(file, as_outcome(std::move(finish))); },
      std::move(done));
}

void ControlDesk::erase(const Actor& actor, asi::Completion done) const {
  workshop_.perform(
      actor, nullptr, "erase the control program",
      [&](asi::Completion finish) { control_.engine()->erase(as_outcome(std::move(finish))); },
      std::move(done));
}

}  // namespace asigw::workshop

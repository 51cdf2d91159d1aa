#include "gateway/control.hpp"

#include <algorithm>

namespace asigw::gateway {
namespace {

constexpr std::string_view control_setting = "control.flags";

std::string control_flags_in_words(unsigned flags) {
  std::string text = (flags & control_flag::run) != 0 ? "run" : "stop";
  for (const auto& [bit, name] : {std::pair{control_flag::reset, ", reset"},
                                  {control_flag::ignore_errors, ", ignore configuration errors"},
                                  {control_flag::auto_start, ", auto start"},
                                  {control_flag::map_counters, ", map counters"}}) {
    text += (flags & bit) != 0 ? name : "";
  }
  return text;
}

}  // namespace

Control::Control(const asi::Clock& clock, store::Store& store, store::EventSink& events,
                 FlagMemory& memory)
    : clock_(clock),
      store_(store),
      events_(events),
      memory_(memory),
      run_((stored_flags() & control_flag::auto_start) != 0) {}

const ControlStatus& Control::status() const {
  static const ControlStatus none;
  return engine_ != nullptr ? engine_->status() : none;
}

std::array<std::uint16_t, 3> Control::status_words() const {
  const auto word = [](asi::Time time) {
    return static_cast<std::uint16_t>(std::min<asi::Time::rep>(time.count(), 0xFFFF));
  };
  return {static_cast<std::uint16_t>(status().state), word(status().cycle_time),
          word(status().max_cycle_time)};
}

std::uint8_t Control::stored_flags() const {
  return store_.settings().value(control_setting, 0) & control_flag::stored;
}

std::uint8_t Control::flags() const {
  const bool running = run_ && status().state == ControlState::running;
  const unsigned options = stored_flags() & ~(strict_ ? control_flag::ignore_errors : 0U);
  return static_cast<std::uint8_t>(options | (run_ ? control_flag::run : 0) |
                                   (running ? control_flag::running : 0));
}

void Control::stop_as_in(Arrival arrival, unsigned mask, unsigned values) {
  if ((mask & ~values & control_flag::run) != 0 && arrival.latest > lifted_until_) {
    run_ = false;
    ++stops_;
    last_stop_ = arrival.before(last_stop_) ? last_stop_ : arrival;
  }
  if ((mask & ~values & control_flag::ignore_errors) != 0) {
    strict_ = true;
    ++strictures_;
  }
}

void Control::set_flags(Arrival arrival, unsigned mask, unsigned values, asi::Completion done) {
  values &= mask;
  stop_as_in(arrival, mask, values);
  const auto moves = [this, values] {
    return (values & control_flag::reset) != 0 || ((values & control_flag::run) != 0 && !run_);
  };
  if (moves() && clock_() - arrival.earliest >= max_age) {
    done(asi::Outcome::refusal(too_late));
    return;
  }
  asi::Completion start = [this, arrival, mask, values, moves, stops = stops_,
                           strictures = strictures_,
                           done = std::move(done)](const asi::Outcome& outcome) {
    if (outcome.ok() && (mask & control_flag::ignore_errors) != 0 && strictures == strictures_) {
      strict_ = false;
    }
    if (outcome.ok() && moves() && clock_() - arrival.earliest >= max_owed_time) {
      done(asi::Outcome::refusal(too_late));
      return;
    }
    // A later stop outranks this.
    const bool starting = (values & control_flag::run) != 0 && !run_ && stops == stops_ &&
                          !arrival.before(last_stop_);
    if (outcome.ok() && (starting || (values & control_flag::reset) != 0)) {
      lifted_until_ = starting && last_stop_.before(arrival) ? last_stop_.latest : lifted_until_;
      run_ = run_ || starting;
      ++starts_;
    }
    done(outcome);
  };
  const unsigned to_store = mask & control_flag::stored;
  if (to_store == 0 || (store_.idle() && ((stored_flags() ^ values) & to_store) == 0)) {
    start({});
    return;
  }
  store_.update(
      [=](store::Settings& settings) {
        const std::uint32_t others = settings.value(control_setting, 0) & ~to_store;
        settings.set_value(control_setting, others | (values & to_store), 0);
        return asi::Outcome{};
      },
      std::move(start));
}

void Control::write_flags(const Sender& sender, unsigned values, asi::Completion done) {
  if (((values ^ flags()) & 0xFF & ~control_flag::running) != 0) {
    events_.report(
        {store::Severity::info, "control_flags",
         sender.host.to_string() + " sets the control flags: " + control_flags_in_words(values)});
  }
  set_flags(sender.arrival, 0xFF, values, std::move(done));
}

asi::Outcome Control::write_memory(Arrival arrival, std::size_t first,
                                   std::span<const std::uint8_t> bytes) {
  if (clock_() - arrival.earliest >= max_age) {
    return asi::Outcome::refusal(too_late);
  }
  std::ranges::copy(bytes, std::span(memory_).subspan(first, bytes.size()).begin());
  return {};
}

bool Control::admits(const HostId& host) {
  if (engine_ != nullptr && engine_->open_to_fieldbus()) {
    return true;
  }
  events_.report({store::Severity::warning, "control_refused",
                  host.to_string() + " may not transfer a control program: "
                                     "control.fieldbus_load is off in the configuration"});
  return false;
}

void Control::download(const HostId& host, std::size_t offset, std::span<const std::uint8_t> piece,
                       std::function<void(bool)> done) {
  if (!admits(host)) {
    done(false);
    return;
  }
  engine_->load_piece(
      host, offset, std::string(piece.begin(), piece.end()),
      [this, host, done = std::move(done)](const std::string& failure) {
        if (!failure.empty()) {
          events_.report({store::Severity::warning, "control_refused",
                          host.to_string() + " could not load a control program: " + failure});
        }
        done(failure.empty());
      });
}

bool Control::upload(const HostId& host, std::size_t offset, std::span<std::uint8_t> piece) {
  std::ranges::fill(piece, 0);
  if (!admits(host)) {
    return false;
  }
  const std::string_view file = engine_->file();
  std::ranges::copy(file.substr(std::min(offset, file.size()), piece.size()), piece.begin());
  return true;
}

}  // namespace asigw::gateway

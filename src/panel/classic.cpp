#include "panel/classic.hpp"

#include <algorithm>

namespace asigw::panel {
namespace {

using namespace std::chrono_literals;
using asi::SlaveAddress;
using asi::SlaveList;

constexpr asi::Time attention_time = 20s;
constexpr asi::Time notice_time = 2s;
constexpr asi::Time circuit_turn = 2s;
constexpr asi::Time address_turn = 500ms;

/// The first of `list` above `after`, or else its lowest.
std::optional<SlaveAddress> next_in(SlaveList list, std::optional<SlaveAddress> after) {
  for (const SlaveAddress address : list) {
    if (!after || address.index() > after->index()) {
      return address;
    }
  }
  return list.empty() ? std::nullopt : std::optional(list.front());
}

/// The addresses that the slave at address 0 could get.
SlaveList free_addresses(const asi::Image& image) {
  const bool extended = image.profiles[asi::address_zero].extended();
  SlaveList list;
  for (const SlaveAddress address : SlaveList::operating() - image.detected - image.collisions) {
    const SlaveAddress other = address.sibling();
    list.set(address, extended ? !image.may_be_standard(other)
                               : !address.is_b() && !image.detected.has(other));
  }
  return list;
}

int code_for(asi::Code code, int other) {
  switch (code) {
    case asi::Code::target_in_use: return 91;
    case asi::Code::set_error: return 92;
    case asi::Code::address_temporary: return 93;
    default: return other;
  }
}

}  // namespace

gateway::Circuit& Classic::circuit(asi::Time now) const {
  const auto in_turn = static_cast<std::size_t>(now / circuit_turn % gateway_.circuits().size());
  return gateway_.circuits().at(attended(now) ? circuit_ : in_turn);
}

void Classic::hold(asi::Time now) {
  shown_at_press_ = reading(now).address;
  if (!attended(now)) {
    circuit_ = circuit(now).number() - 1;
    selected_.reset();
    station_.reset();
    armed_ = false;
  }
  attended_until_ = now + attention_time;
}

void Classic::poll() {
  for (const gateway::Circuit& each : gateway_.circuits()) {
    const asi::Counters& now = each.master().counters();
    asi::Counters& before = counted_.at(each.number() - 1);
    auto& last = last_error_.at(each.number() - 1);
    for (const SlaveAddress address : SlaveList::operating()) {
      if (now.configuration_errors[address] != before.configuration_errors[address]) {
        last = {.address = address};
      }
    }
    if (now.power_failures != before.power_failures) {
      last = {39, Message::power_failure};
    }
    before = now;
  }
}

void Classic::show(Reading reading, asi::Time now) {
  notice_ = reading;
  notice_until_ = now + notice_time;
}

Classic::Reading Classic::reading(asi::Time now) const {
  if (now < notice_until_) {
    return notice_;
  }
  if (attended(now) && selected_) {
    const asi::Master& master = circuit(now).master();
    const bool is_protected = master.projection().is_protected();
    return {{},
            is_protected ? message_about(master, *selected_) : Message::configuration_mode,
            selected_};
  }
  return idle_reading(now);
}

Classic::Reading Classic::idle_reading(asi::Time now) const {
  const asi::Master& master = circuit(now).master();
  switch (master.phase()) {
    case asi::Phase::offline:
      switch (master.offline_cause()) {
        case asi::OfflineCause::line_failure: return {68, Message::offline};
        case asi::OfflineCause::no_settings: return {74, Message::offline};
        case asi::OfflineCause::power_failure: return {40, Message::power_failure};
        default: return {40, Message::offline};
      }
    case asi::Phase::detection: return {41, Message::searching};
    case asi::Phase::activation: return {42};
    case asi::Phase::normal: break;
  }
  if (master.projection().is_protected()) {
    const SlaveList errors = master.verdict().errors;
    const auto address = next_in(errors.empty() ? master.image().peripheral_faults : errors, {});
    return {{}, address ? message_about(master, *address) : Message::no_error, address};
  }
  // Counted in this circuit's own turns, so that each address gets its showing.
  const auto turns = static_cast<std::int64_t>(attended(now) ? 1 : gateway_.circuits().size());
  const std::int64_t step =
      (now / (circuit_turn * turns) * circuit_turn + now % circuit_turn) / address_turn;
  std::optional<SlaveAddress> address;
  for (std::int64_t n = 0; n <= step % std::max(master.image().detected.size(), 1); ++n) {
    address = next_in(master.image().detected, address);
  }
  return {{}, Message::configuration_mode, address};
}

Screen Classic::screen(asi::Time now) const {
  if (attended(now) && station_) {
    return {station_address()->label, "       " + std::to_string(*station_), "SET counts up",
            "MODE stores"};
  }
  const gateway::Circuit& shown = circuit(now);
  const Reading what = reading(now);
  std::string number = what.code      ? std::to_string(*what.code)
                       : what.address ? what.address->to_string()
                                      : "";
  if (attended(now) && armed_ && now / 250ms % 2 == 1) {
    number.clear();
  }
  const auto& names = gateway_.store().settings().names.at(shown.number() - 1);
  return {"AS-i " + std::to_string(shown.number()), "       " + number,
          what.message ? translate(gateway_, *what.message) : "",
          what.address ? names[*what.address] : ""};
}

asi::Completion Classic::report(int other_code, std::optional<Reading> on_success) {
  return [this, other_code, on_success](const asi::Outcome& outcome) {
    if (outcome.reason == workshop::owned_by_host) {
      show({82, Message::host_active}, gateway_.now());
    } else if (outcome.reason == store::disk_refused) {
      show({70, Message::failed}, gateway_.now());
    } else if (!outcome.ok()) {
      show({code_for(outcome.code, other_code), Message::failed}, gateway_.now());
    } else if (on_success) {
      show(*on_success, gateway_.now());
    }
  };
}

void Classic::press(Press press, const workshop::Actor& actor, asi::Time now) {
  notice_until_ = {};
  if (station_) {
    press_in_station_address(press, actor);
    return;
  }
  if (press == Press::set && armed_) {
    assign_address(actor, now);
  } else if (press == Press::set) {
    step_selection(now);
    return;
  } else if (press == Press::long_set) {
    press_set_long(actor, now);
    return;
  } else if (press == Press::both) {
    circuit_ = (circuit_ + 1) % gateway_.circuits().size();
  } else if (press == Press::long_both) {
    station_ =
        station_address() != nullptr ? std::optional(station_address()->get()) : std::nullopt;
  } else {
    press_mode(press == Press::long_mode, actor);
  }
  selected_.reset();
  armed_ = false;
}

void Classic::press_mode(bool is_long, const workshop::Actor& actor) {
  gateway::Circuit& target = gateway_.circuits().at(circuit_);
  if (target.master().projection().is_protected()) {
    if (is_long) {
      workshop_.set_mode(actor, target, asi::Mode::configuration, report(70));
    }
  } else if (is_long) {
    workshop_.quick_setup(actor, target, asi::Mode::protected_operation, report(80));
  } else {
    workshop_.set_mode(actor, target, asi::Mode::protected_operation, report(80));
  }
}

void Classic::step_selection(asi::Time now) {
  const asi::Master& master = circuit(now).master();
  const asi::Image& image = master.image();
  if (!master.projection().is_protected()) {
    selected_ = next_in(
        image.detected.has(asi::address_zero) ? free_addresses(image) : image.detected, selected_);
    return;
  }
  const SlaveList errors = master.phase() == asi::Phase::normal ? master.delta() : SlaveList{};
  selected_ = next_in(errors, selected_ ? selected_ : shown_at_press_);
  if (const auto& last = last_error_.at(circuit_); !selected_ && last) {
    show(*last, now);
  }
}

void Classic::press_set_long(const workshop::Actor& actor, asi::Time now) {
  gateway::Circuit& target = circuit(now);
  selected_ = selected_ ? selected_ : shown_at_press_;
  if (!selected_ || selected_->is_zero()) {
    selected_.reset();
  } else if (!target.master().projection().is_protected() &&
             target.master().image().detected.has(*selected_)) {
    workshop_.change_address(actor, target, *std::exchange(selected_, std::nullopt),
                             asi::address_zero, report(81, Reading{.address = asi::address_zero}));
  } else {
    armed_ = true;
  }
}

void Classic::assign_address(const workshop::Actor& actor, asi::Time now) {
  gateway::Circuit& target = circuit(now);
  const asi::Master& master = target.master();
  const asi::Image& image = master.image();
  const bool is_protected = master.projection().is_protected();
  if (is_protected && image.detected.has(*selected_)) {
    show({master.projection().projected.has(*selected_) ? 91 : 95, Message::failed}, now);
  } else if (is_protected && !image.detected.has(asi::address_zero)) {
    show({90, Message::failed}, now);
  } else if (is_protected &&
             !master.projection().expects(*selected_, image.profiles[asi::address_zero])) {
    show({94, Message::wrong_type}, now);
  } else {
    workshop_.change_address(actor, target, asi::address_zero, *selected_, report(81));
  }
}

const gateway::Adjustable* Classic::station_address() const {
  const auto& all = gateway_.shared().adjustables;
  const auto found = std::ranges::find(all, true, &gateway::Adjustable::is_station_address);
  return found == all.end() ? nullptr : &*found;
}

void Classic::press_in_station_address(Press press, const workshop::Actor& actor) {
  const gateway::Adjustable& setting = *station_address();
  if (press == Press::set) {
    station_ = setting.step(*station_, 1);
  } else if (press == Press::mode) {
    workshop_.adjust(actor, setting, *std::exchange(station_, std::nullopt), report(70));
  }
}

}  // namespace asigw::panel

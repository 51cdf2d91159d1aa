#include "sim/slave.hpp"

#include <algorithm>

namespace asigw::sim {
namespace {

constexpr std::uint8_t acknowledge = 0b0110;

Eeprom::Cells first_cells(const SlaveSpec& spec) {
  Eeprom::Cells cells{spec.address.number(), spec.profile.id1};
  if (spec.profile.extended() && !spec.address.is_zero()) {
    cells.id1 = (cells.id1 & 0x7) | (spec.address.is_b() ? asi::select_bit : 0);
  }
  return cells;
}

}  // namespace

Slave::Slave(const SlaveSpec& spec, OutputRecord* record)
    : watchdog_time_(spec.watchdog
                         ? spec.watchdog_time.value_or(data_sheet(spec.chip).shortest_watchdog)
                         : asi::never),
      live_(first_cells(spec)),
      extended_(spec.profile.extended()),
      sense_(spec.senses, spec.profile),
      spec_(spec),
      record_(record) {
  terminals_.loopback = spec.loopback;
  terminals_.inputs = spec.inputs;
  terminals_.analog_inputs = spec.analog_inputs;
  terminals_.monitor = spec.monitor.value_or(MonitorState{});
  function_ = make_function(spec_, terminals_);
  in_group_ = function_->as_group() != nullptr;
}

asi::SlaveAddress Slave::address() const {
  const bool b = extended() && live_.number != 0 && (live_.id1 & asi::select_bit) != 0;
  return asi::SlaveAddress(live_.number + (b ? 32U : 0U));
}

asi::Profile Slave::profile() const {
  asi::Profile profile = spec_.profile;
  profile.id1 = live_.id1;
  if (without_codes_) {
    profile.io = profile.id = 0xF;
  }
  return profile;
}

void Slave::set_inputs(std::uint8_t inputs) {
  terminals_.loopback = false;
  terminals_.inputs = inputs & 0xF;
}

void Slave::lock(asi::Time now) {
  terminals_.outputs = 0;
  record_outputs(now);
  unlocked_ = false;
  terminals_.analog_outputs = {};
  function_ = make_function(spec_, terminals_);
}

void Slave::reset(asi::Time now) {
  lock(now);
  memory_.cut(now);
  live_ = memory_.cells();
  live_.number = memory_.damaged() ? 0 : live_.number;
  without_codes_ = memory_.damaged() && sheet_.forgets_codes;
  parameter_ = 0xF;
  ready_at_ = now + reset_time;
}

void Slave::power_up(asi::Time now) {
  reset(now);
  ready_at_ = now + spec_.ready_after;
}

void Slave::record_outputs(asi::Time now) {
  if (recorded_ != outputs() && record_ != nullptr) {
    recorded_ = outputs();
    record_->add({now, profile(), address(), recorded_});
  }
}

void Slave::advance(asi::Time now) {
  if (storing_) {
    memory_.advance(now);
    storing_ = memory_.storing();
  }
  if (unlocked_ && live_.number != 0 && now - last_call_ >= watchdog_time_) {
    if (const asi::Time bites = std::max(last_call_ + watchdog_time_, memory_.busy_until());
        now >= bites) {
      reset(bites);
    }
  }
}

std::optional<std::uint8_t> Slave::hear(asi::Request request, asi::Time now) {
  advance(now);
  const bool hears = now >= ready_at_ && contact_ != Contact::deaf;
  const Reply reply = hears ? answer(request, now) : std::nullopt;
  if (!reply || contact_ == Contact::mute) {
    return std::nullopt;
  }
  std::uint8_t frame = asi::encode_response(*reply);
  if (request.is_data() && replies_to_corrupt_ > 0) {
    --replies_to_corrupt_;
    frame ^= static_cast<std::uint8_t>(0b100U << (replies_to_corrupt_ % 4));
  }
  return frame;
}

Slave::Reply Slave::answer(asi::Request request, asi::Time now) {
  if (request == asi::call::broadcast_reset) {
    if (!spec_.legacy) {
      reset(now);
    }
    return std::nullopt;
  }
  if (request.number != live_.number) {
    return std::nullopt;
  }
  if (request.number == 0 && !request.control) {
    return take_address(request.info, now);
  }
  if (request.number == 0 && request.info < 0x10) {
    return take_id1(request.info, now);
  }

  // From here on, a B slave reads its calls as an A slave reads its own.
  const auto info =
      static_cast<std::uint8_t>(request.info ^ (address().is_b() ? asi::side_bit : 0));
  if (request.control) {
    return obey(static_cast<asi::Command>(info), now);
  }
  if (extended() && (info & asi::side_bit) == 0) {
    return std::nullopt;
  }
  return request.is_data() ? exchange_data(info & 0xF, now) : take_parameter(info & 0xF, now);
}

Slave::Reply Slave::exchange_data(std::uint8_t wire, asi::Time now) {
  if (calls_to_drop_ > 0) {
    --calls_to_drop_;
    return std::nullopt;
  }
  if (!unlocked_) {
    return std::nullopt;
  }
  last_call_ = now;
  if (!terminals_.frozen) {
    last_reply_ = sense_.reply(function_->exchange(sense_.call(wire), now) & 0xF);
    record_outputs(now);
  }
  return last_reply_;
}

Slave::Reply Slave::take_parameter(std::uint8_t value, asi::Time now) {
  last_call_ = now;
  unlocked_ = true;
  parameter_ = value;
  return function_->parameter(value) & 0xF;
}

Slave::Reply Slave::take_address(std::uint8_t number, asi::Time now) {
  if (defect_ == Defect::no_address) {
    return std::nullopt;
  }
  live_.number = number;
  last_call_ = now;
  store({number, memory_.cells().id1}, now);
  return acknowledge;
}

Slave::Reply Slave::take_id1(std::uint8_t value, asi::Time now) {
  if (spec_.legacy || defect_ == Defect::no_id1_write) {
    return std::nullopt;
  }
  live_.id1 = value;
  store({memory_.cells().number, value}, now);
  return 0;
}

void Slave::store(Eeprom::Cells cells, asi::Time now) {
  constexpr std::chrono::hours for_ever{24 * 365};
  storing_ = true;
  memory_.store(
      cells, now,
      defect_ == Defect::no_memory ? for_ever : spec_.store_time.value_or(sheet_.usual_store));
}

std::uint8_t Slave::status() const {
  const bool not_stored = memory_.storing() || live_.number != memory_.cells().number;
  const bool guard = memory_.damaged() || (memory_.storing() && sheet_.shows_guard_flag);
  return (not_stored ? asi::status::not_stored : 0) | (guard ? asi::status::memory_error : 0) |
         (peripheral_fault_ ? asi::status::peripheral_fault : 0);
}

Slave::Reply Slave::obey(asi::Command command, asi::Time now) {
  using asi::Command;
  switch (command) {
    case Command::read_io: return profile().io;
    case Command::read_id: return profile().id;
    case Command::read_id1:
      if (spec_.legacy || (defect_ == Defect::no_id1_read && live_.number == 0)) {
        return std::nullopt;
      }
      return live_.id1;
    case Command::read_id2: return spec_.legacy ? std::nullopt : Reply(spec_.profile.id2);
    case Command::read_status: return status();
    case Command::reset: reset(now); return acknowledge;
    case Command::delete_address:
      if (defect_ == Defect::no_delete) {
        return std::nullopt;
      }
      if (sheet_.delete_locks) {
        lock(now);
      }
      live_.number = 0;
      return 0;
  }
  return std::nullopt;
}

}  // namespace asigw::sim

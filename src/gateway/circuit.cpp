#include "gateway/circuit.hpp"

#include <algorithm>
#include <utility>

#include "asi/change_address.hpp"
#include "asi/single_call.hpp"
#include "asi/write_id1.hpp"

namespace asigw::gateway {
namespace {

using asi::Outcome;
using asi::Projection;
using asi::SlaveAddress;

constexpr std::size_t max_waiting_commands = 256;

/// A completion to be called `count` times. After that, `done` gets the first failure, if any.
asi::Completion when_all(int count, asi::Completion done) {
  if (count == 0) {
    done({});
  }
  auto state = std::make_shared<std::pair<int, Outcome>>(count, Outcome{});
  return [state, done = std::move(done)](const Outcome& outcome) {
    auto& [left, result] = *state;
    result = result.ok() ? outcome : result;
    if (--left == 0) {
      done(result);
    }
  };
}

}  // namespace

Circuit::Circuit(int number, asi::Line& line, const asi::Clock& clock, store::Store& store,
                 store::EventSink& events, const CircuitOptions& options)
    : number_(number),
      reporter_(number, master_, store.failure(), events),
      projector_(number, store, master_, reporter_),
      master_(line, reporter_, projector_.stored(), options.master),
      offline_(Stop::Kind::offline, master_, reporter_, clock),
      no_exchange_(Stop::Kind::data_exchange, master_, reporter_, clock),
      ownership_(master_, reporter_, cyclic_flags_, clock, options.shared_outputs) {
  master_.hold_offline(asi::OfflineCause::no_settings, !store.failure().empty());
}

void Circuit::report(store::Severity severity, std::string_view name, std::string text) {
  reporter_.report(severity, name, std::move(text));
}

void Circuit::poll(asi::Time now) {
  polling_at_ = now;
  master_.poll(now);
  polling_at_.reset();
  flags_seen_ |= master_.execution_flags();
  while (!waiting_.empty() && master_.settled()) {
    Waiting next = std::move(waiting_.front());
    waiting_.pop_front();
    next.task(std::move(next.done));
  }
  if (poll_listener_) {
    poll_listener_();
  }
}

void Circuit::apply_settings() {
  projector_.apply();
  master_.hold_offline(asi::OfflineCause::no_settings, false);
}

void Circuit::stop_as_in(const Sender& sender, unsigned flags) {
  // In this order, because going offline enables data exchange.
  if ((flags & asi::hi::offline) != 0) {
    set_offline(sender, true);
  }
  if ((flags & asi::hi::data_exchange_active) == 0) {
    set_data_exchange(sender, false);
  }
}

void Circuit::set_host_flags(const Sender& sender, unsigned flags, Completion done) {
  stop_as_in(sender, flags);
  Completion lift = [this, sender, flags, offlines = offline_.count(), halts = no_exchange_.count(),
                     done = std::move(done)](Outcome outcome) {
    if (outcome.ok() && (flags & asi::hi::offline) == 0 && offline_.count() == offlines) {
      outcome = set_offline(sender, false);
    }
    if (outcome.ok() && (flags & asi::hi::data_exchange_active) != 0 &&
        no_exchange_.count() == halts) {
      outcome = set_data_exchange(sender, true);
    }
    done(outcome);
  };
  const bool auto_address = (flags & asi::hi::auto_address_enable) != 0;
  if (projector_.store_idle() && auto_address == master_.projection().auto_address) {
    lift({});
  } else {
    edit_settings([=](Projection& p) { p.auto_address = auto_address; }, std::move(lift));
  }
}

std::uint8_t Circuit::take_error_count(SlaveAddress address) {
  const asi::Counters& counters = master_.counters();
  const std::uint64_t total =
      address.is_zero() ? counters.power_failures : counters.failed_calls[address];
  const std::uint64_t count = total - std::exchange(errors_read_[address], total);
  return static_cast<std::uint8_t>(std::min<std::uint64_t>(count, 255));
}

asi::SlaveList Circuit::take_corrupted(asi::SlaveList part) {
  const asi::SlaveList list = master_.corrupted() & part;
  master_.clear_corrupted(part);
  return list;
}

std::uint16_t Circuit::take_flags_seen() {
  return std::exchange(flags_seen_, 0) | master_.execution_flags();
}

void Circuit::when_settled(Task task, Completion done) {
  if (waiting_.empty() && master_.settled()) {
    task(std::move(done));
  } else if (waiting_.size() < max_waiting_commands) {
    waiting_.push_back({std::move(task), std::move(done)});
  } else {
    done(Outcome::refusal("too many commands are waiting for the circuit to start"));
  }
}

Circuit::Completion Circuit::after_restart(Completion done) {
  return [this, done = std::move(done)](const Outcome& outcome) {
    when_settled([](const Completion& finish) { finish({}); },
                 [done, outcome](const Outcome& /*of_waiting*/) { done(outcome); });
  };
}

void Circuit::set_mode(asi::Mode mode, Completion done) {
  const Projector::Edit edit = [this, mode](Projection& projection) {
    const bool protecting = mode == asi::Mode::protected_operation && !projection.is_protected();
    const asi::Image& image = master_.image();
    if (protecting && (image.detected | image.collisions).has(asi::address_zero)) {
      return Outcome{asi::Code::slave_at_zero};
    }
    projection.mode = mode;
    return Outcome{};
  };
  when_settled([this, edit](Completion finish) { projector_.update(edit, std::move(finish)); },
               after_restart(std::move(done)));
}

void Circuit::store_configuration(Completion done) {
  when_settled(
      [this](Completion finish) {
        // Offline, the lists are empty, and storing them would erase the projection.
        if (master_.phase() == asi::Phase::offline) {
          finish(Outcome::refusal("the circuit is offline"));
          return;
        }
        edit_projection(
            [detected = master_.image().detected,
             profiles = master_.image().profiles](Projection& projection) {
              projection.projected = detected;
              projection.profiles = profiles;
              projection.profiles[asi::address_zero] = {};
            },
            std::move(finish));
      },
      after_restart(std::move(done)));
}

void Circuit::store_parameters(Completion done) {
  edit_settings([actual = master_.image().parameters](Projection& p) { p.parameters = actual; },
                std::move(done));
}

void Circuit::edit_projection(ProjectionEdit edit, Completion done) {
  projector_.update(
      [edit = std::move(edit)](Projection& projection) {
        if (projection.is_protected()) {
          return Outcome::refusal("the projection can be changed in configuration mode only");
        }
        edit(projection);
        return Outcome{};
      },
      [this, done = std::move(done)](const Outcome& outcome) {
        if (outcome.ok()) {
          master_.restart();
        }
        done(outcome);
      });
}

void Circuit::edit_settings(ProjectionEdit edit, Completion done) {
  projector_.update(
      [edit = std::move(edit)](Projection& projection) {
        edit(projection);
        return Outcome{};
      },
      std::move(done));
}

void Circuit::submit(std::function<std::unique_ptr<asi::Operation>()> make, Completion done) {
  when_settled([this, make = std::move(make)](
                   Completion finish) { master_.submit(make(), std::move(finish)); },
               std::move(done));
}

void Circuit::change_address(SlaveAddress source, SlaveAddress target, Completion done) {
  submit([=] { return std::make_unique<asi::ChangeAddress>(source, target); },
         [this, source, target, done = std::move(done)](const Outcome& outcome) {
           const std::string change = "slave " + source.to_string() + (outcome.ok() ? "" : " not") +
                                      " readdressed to " + target.to_string();
           if (outcome.ok()) {
             reporter_.report(store::Severity::info, "address_changed", change, source);
           } else {
             reporter_.report(store::Severity::warning, "address_change_failed",
                              change + ": " + outcome.text(), source);
           }
           done(outcome);
         });
}

void Circuit::write_id1(std::uint8_t value, Completion done) {
  submit([=] { return std::make_unique<asi::WriteId1>(value); }, std::move(done));
}

void Circuit::write_parameter(SlaveAddress address, std::uint8_t value, Completion done) {
  submit([=] { return std::make_unique<asi::WriteParameter>(address, value); }, std::move(done));
}

void Circuit::execute_command(SlaveAddress address, std::uint8_t info, Completion done) {
  submit([=] { return std::make_unique<asi::ExecuteCommand>(address, info); }, std::move(done));
}

void Circuit::run_job(SlaveAddress address, asi::Job job, const asi::JobCompletion& done) {
  when_settled([this, address, job = std::move(job),
                done](const Completion&) { master_.submit(address, job, done); },
               [done](const Outcome& refusal) { done({refusal}); });
}

void Circuit::write_parameters(asi::SlaveList addresses, const asi::Nibbles& values,
                               Completion done) {
  const auto task = [this, addresses, values](Completion finish) {
    asi::SlaveList to_send;
    for (const SlaveAddress address : addresses& asi::SlaveList::operating()) {
      if (!master_.image().active.has(address) || master_.controlled_monitors().has(address)) {
        master_.note_parameter(address, values[address]);
      } else if (master_.image().parameters[address] != values[address] &&
                 asi::takes_parameters(master_.image().profiles[address])) {
        to_send.set(address);
      }
    }
    const Completion one_done = when_all(to_send.size(), std::move(finish));
    for (const SlaveAddress address : to_send) {
      master_.submit(std::make_unique<asi::WriteParameter>(address, values[address]), one_done);
    }
  };
  // Before that no slave is active, and a start can take seconds.
  if (master_.phase() == asi::Phase::activation) {
    when_settled(task, std::move(done));
  } else {
    task(std::move(done));
  }
}

}  // namespace asigw::gateway

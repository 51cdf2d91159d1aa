// The functional profiles: FP_PARAM and FP_DATA, whose third byte is a function.
#include "asi/transfer/monitor.hpp"
#include "mailbox/call.hpp"

namespace asigw::mailbox {
namespace {

constexpr std::uint8_t last_language = 5;

/// The detected slaves for which `test(profile, inputs)` holds.
template <typename Test>
asi::SlaveList slaves_where(const Call& call, Test test) {
  const asi::Image& image = call.master().image();
  asi::SlaveList list;
  for (const asi::SlaveAddress address : image.detected& asi::SlaveList::operating()) {
    list.set(address, test(image.profiles[address], image.inputs[address]));
  }
  return list;
}

bool is_standard_sensor(const asi::Profile& profile) { return profile.io == 1 && profile.id == 1; }

void released_with_flags(const Call& call) {
  asi::Bytes data;
  call.append_flags(data);
  data.resize(6);
  call.list_layout().pack(call.master().image().released, std::span(data).last(4));
  call.reply.send(data);
}

void sensor_warnings(const Call& call) {
  call.send_list(slaves_where(call, [](const asi::Profile& profile, unsigned inputs) {
    const bool extended_sensor = profile.io == 3 && profile.extended() && profile.id2 == 1;
    return (is_standard_sensor(profile) || extended_sensor) && (inputs & 0x2) == 0;
  }));
}

void sensors_unavailable(const Call& call) {
  const auto test = [](const asi::Profile& p, unsigned inputs) {
    return is_standard_sensor(p) && (inputs & 0x4) == 0;
  };
  call.send_list(slaves_where(call, test), 4);
}

void safety_slaves(const Call& call) {
  const auto test = [](const asi::Profile& p, unsigned) {
    return asi::transfer_kind(p) == asi::TransferKind::safety;
  };
  call.send_list(slaves_where(call, test), 4);
}

/// Index 0 reads the monitor, and any other goes on in what that has read.
void monitor_diagnosis(const Call& call) {
  const asi::SlaveAddress address = call.slave(4);
  if (call.byte(5) != 0) {
    call.reply.send_from(call.memory.last_diagnosis, call.byte(5));
    return;
  }
  using Kind = asi::Job::Kind;
  call.circuit.run_job(
      address, {call.second_option() ? Kind::read_unsorted_diagnosis : Kind::read_sorted_diagnosis},
      [reply = call.reply, long_form = call.option()](const asi::JobResult& result) {
        if (const auto memory = reply.memory()) {
          const bool shorten = result.outcome.ok() && !long_form;
          memory->last_diagnosis = shorten ? asi::diagnosis::shorten(result.data) : result.data;
          reply.finish(result.outcome, memory->last_diagnosis);
        }
      });
}

void set_language(const Call& call) {
  if (call.byte(4) > last_language) {
    throw Refusal{Result::general_error, "the languages are 1 to 5"};
  }
  if (call.byte(4) == 0) {
    call.reply.send();
  } else {
    call.gateway.store().set_value(std::string(language_setting), call.byte(4), factory_language,
                                   call.reply.completion());
  }
}

void get_language(const Call& call) {
  call.reply.send_bytes(
      {base::low_byte(call.gateway.store().settings().value(language_setting, factory_language))});
}

void set_substitutes(const Call& call) {
  if (call.byte(4) > 1) {
    throw Refusal{Result::general_error, "substitute values are 0 for off or 1 for on"};
  }
  call.circuit.edit_settings(
      [on = call.byte(4) != 0](asi::Projection& p) { p.safety_substitutes = on; },
      call.reply.completion());
}

void get_substitutes(const Call& call) {
  // The manual has the value in byte 4 and leaves byte 3 out, so it goes into both.
  const bool on = call.master().projection().safety_substitutes;
  call.reply.send_bytes({on, on});
}

constexpr std::array parameter_functions = {
    Command{0x0E, 4, 2, set_language},
    Command{0x0F, 4, 2, set_substitutes},
    Command{0x10, 3, 6, safety_slaves},
};

constexpr std::array data_functions = {
    Command{0x00, 3, 8, released_with_flags},
    Command{0x0D, 3, 6, [](const Call& c) { c.send_list(c.master().image().released, 4); }},
    Command{0x02, 5, 3, monitor_diagnosis},
    Command{0x03, 3, 10, sensor_warnings},
    Command{0x04, 3, 6, sensors_unavailable},
    Command{0x0E, 3, 3, get_language},
    Command{0x0F, 3, 4, get_substitutes},
    Command{0x10, 3, 6, safety_slaves},
};

void run_function(const Call& call, std::span<const Command> functions) {
  dispatch({&functions, 1}, call.byte(3), call);
}

constexpr std::array profile_table = {
    Command{0x7D, 3, 2, [](const Call& c) { run_function(c, parameter_functions); }},  // FP_PARAM
    Command{0x7E, 3, 2, [](const Call& c) { run_function(c, data_functions); }},       // FP_DATA
};

}  // namespace

std::span<const Command> profile_commands() { return profile_table; }

}  // namespace asigw::mailbox

#include "profibus/uart/slave.hpp"

namespace asigw::profibus {
namespace {

constexpr std::uint8_t class1_sap = 51;
constexpr std::uint8_t global_control_sap = 58;

namespace gc {
constexpr std::uint8_t clear = 0x02;
constexpr std::uint8_t unfreeze = 0x04;
constexpr std::uint8_t freeze = 0x08;
constexpr std::uint8_t unsync = 0x10;
constexpr std::uint8_t sync = 0x20;
constexpr std::uint8_t reserved = 0xC1;
}  // namespace gc

namespace station {
// The first byte of the diagnosis.
constexpr std::uint8_t not_ready = 0x02;
constexpr std::uint8_t cfg_fault = 0x04;
constexpr std::uint8_t ext_diag = 0x08;
constexpr std::uint8_t not_supported = 0x10;
constexpr std::uint8_t prm_fault = 0x40;
// The second.
constexpr std::uint8_t prm_request = 0x01;
constexpr std::uint8_t always = 0x04;
constexpr std::uint8_t watchdog_on = 0x08;
constexpr std::uint8_t freeze_mode = 0x10;
constexpr std::uint8_t sync_mode = 0x20;
}  // namespace station

}  // namespace

Reply Slave::serve(const Request& request, gateway::Arrival arrival, Payload& answer) {
  using Service = std::pair<std::uint8_t, Reply (Slave::*)(const Request&, Payload&)>;
  static constexpr std::array services = {
      Service{Request::default_sap, &Slave::exchange_data},
      Service{class1_sap, &Slave::serve_class1},
      Service{55, &Slave::set_address},
      Service{56, &Slave::read_inputs},
      Service{57, &Slave::read_outputs},
      Service{59, &Slave::get_configuration},
      Service{60, &Slave::diagnose},
      Service{61, &Slave::set_parameters},
      Service{62, &Slave::check_configuration},
  };
  arrival_ = arrival;
  if (request.dsap <= Class2::resource_manager) {
    return class2_.serve(request, arrival, answer);
  }
  const auto* const service = std::ranges::find(services, request.dsap, &Service::first);
  return service == services.end() ? Reply::not_active : (this->*service->second)(request, answer);
}

bool Slave::connected(const Request& request) const {
  return request.dsap <= Class2::resource_manager ? class2_.connected(request)
                                                  : request.source == session_.master;
}

bool Slave::exchanges_with(const Request& request) const {
  return session_.state == State::data_exchange && request.source == session_.master;
}

Reply Slave::exchange_data(const Request& request, Payload& answer) {
  if (!exchanges_with(request) || request.ssap != Request::default_sap) {
    return Reply::not_active;
  }
  const std::size_t expected = app_.sizes().outputs;
  if (!request.data.empty() && request.data.size() != expected) {
    leave("sent " + std::to_string(request.data.size()) + " output bytes; expected " +
          std::to_string(expected));
    return Reply::not_active;
  }
  app_.heard(arrival_);
  // A fail-safe master sends no outputs at all in its Clear state.
  if (session_.clear || request.data.size() != expected) {
    clear_outputs();
  } else {
    app_.set_clear(false);
    received_.assign(request.data);
    session_.outputs_waiting = true;
    if (!session_.sync) {
      pass_outputs();
    }
  }
  read_inputs(request, answer);
  diagnosis_unread_ = app_.update_diagnosis() || diagnosis_unread_;
  if (diagnosis_unread_ && answer.empty()) {
    answer.push(0);  // a short acknowledgement has no priority
  }
  return diagnosis_unread_ ? Reply::data_high : Reply::data_low;
}

void Slave::pass_outputs() {
  if (std::exchange(session_.outputs_waiting, false)) {
    outputs_ = received_;
    app_.take_outputs(outputs_.view(), arrival_);
  }
}

void Slave::clear_outputs() {
  session_.outputs_waiting = false;
  std::ranges::fill(outputs_.span(), 0);
  app_.set_clear(true);
}

Reply Slave::serve_class1(const Request& request, Payload& answer) {
  Records* const records = app_.class1();
  if (records == nullptr || !exchanges_with(request) || request.ssap != class1_sap) {
    return Reply::not_active;
  }
  if (request.data.empty()) {
    records->take_answer(answer);
  } else {
    records->request(request.data, arrival_);
  }
  return Reply::data_low;
}

Reply Slave::set_address(const Request& request, Payload& /*answer*/) {
  if (session_.state != State::wait_prm) {
    return Reply::not_active;
  }
  const ConstByteSpan data = request.data;
  if (app_.address().locked()) {
    app_.warn("profibus_bad_address", "refused Set_Slave_Address: a master has locked the address");
  } else if (data.size() < 4 || data[0] >= unassigned_address ||
             base::word_of(data[1], data[2]) != app_.options().ident) {
    app_.warn("profibus_bad_address", "refused Set_Slave_Address [" + to_hex(data) +
                                          "]: expected an address up to 125, the ident number " +
                                          hex_word(app_.options().ident) + " and the lock byte");
  } else {
    app_.address().assign(data[0], data[3] != 0);
  }
  return Reply::data_low;
}

Reply Slave::read_inputs(const Request& /*request*/, Payload& answer) {
  if (session_.state != State::data_exchange) {
    return Reply::not_active;
  }
  if (session_.freeze) {
    answer = frozen_inputs_;
  } else {
    app_.read_inputs(answer);
  }
  return Reply::data_low;
}

Reply Slave::read_outputs(const Request& /*request*/, Payload& answer) {
  if (session_.state != State::data_exchange) {
    return Reply::not_active;
  }
  answer = outputs_;
  return Reply::data_low;
}

Reply Slave::get_configuration(const Request& /*request*/, Payload& answer) {
  answer.assign(app_.configuration());
  return Reply::data_low;
}

Reply Slave::diagnose(const Request& request, Payload& answer) {
  diagnosis_unread_ =
      (app_.update_diagnosis() || diagnosis_unread_) && request.source != session_.master;
  const auto bit = [](bool set, unsigned value) { return set ? value : 0; };
  answer.push(faults_ | bit(session_.state != State::data_exchange, station::not_ready) |
              bit(app_.diagnosis().extended, station::ext_diag));
  answer.push(station::always | bit(session_.state == State::wait_prm, station::prm_request) |
              bit(session_.watchdog != Time{}, station::watchdog_on) |
              bit(session_.freeze, station::freeze_mode) | bit(session_.sync, station::sync_mode));
  answer.push(0);
  answer.push(session_.master);
  answer.push_word(app_.options().ident);
  answer.append(app_.diagnosis().data.view());
  return Reply::data_low;
}

Reply Slave::set_parameters(const Request& request, Payload& /*answer*/) {
  const ConstByteSpan data = request.data;
  if (session_.state != State::wait_prm && request.source != session_.master) {
    app_.warn("profibus_second_master",
              "ignored the Set_Prm of PROFIBUS host " + std::to_string(request.source) + ": host " +
                  std::to_string(session_.master) + " has locked the station");
    return Reply::data_low;
  }
  const bool whole = data.size() >= prm::size;
  if (whole && (data[0] & prm::unlock) != 0) {
    leave("unlocked the station");
    return Reply::data_low;
  }
  if (!whole || (data[0] & prm::lock) != 0) {
    leave("sent new parameters");
    if (!app_.set_parameters(data, std::to_string(request.source))) {
      faults_ = station::prm_fault;
      return Reply::data_low;
    }
    faults_ = 0;
    const bool watched = (data[0] & prm::watchdog_on) != 0;
    session_ = {.state = State::wait_cfg,
                .master = request.source,
                .groups = data[6],
                .watchdog = watched ? data[1] * data[2] * app_.watchdog_base() : Time{}};
    app_.set_watchdog(session_.watchdog);
  }
  if (data[3] != 0) {
    min_tsdr_ = std::max<unsigned>(data[3], 11);
  }
  return Reply::data_low;
}

Reply Slave::check_configuration(const Request& request, Payload& /*answer*/) {
  if (session_.state == State::wait_prm || request.source != session_.master) {
    return Reply::data_low;
  }
  if (!app_.configure(request.data)) {
    leave({});
    faults_ = station::cfg_fault;
  } else if (std::exchange(session_.state, State::data_exchange) == State::wait_cfg) {
    outputs_.clear();
    outputs_.grow(app_.sizes().outputs);
  }
  return Reply::data_low;
}

void Slave::take_unacknowledged(const Request& request, gateway::Arrival arrival) {
  arrival_ = arrival;
  const ConstByteSpan data = request.data;
  if (request.dsap == global_control_sap && exchanges_with(request) && data.size() == 2 &&
      (data[1] == 0 || (data[1] & session_.groups) != 0)) {
    control(data[0]);
  }
}

void Slave::control(std::uint8_t command) {
  if ((command & gc::reserved) != 0) {
    leave("sent the Global_Control " + base::hex_digits(command) + "; expected no reserved bits");
    faults_ = station::not_supported;
    return;
  }
  session_.clear = (command & gc::clear) != 0;
  if (session_.clear) {
    clear_outputs();
  }
  if ((command & (gc::freeze | gc::unfreeze)) != 0) {
    session_.freeze = (command & gc::unfreeze) == 0;
    app_.read_inputs(frozen_inputs_);
  }
  if ((command & (gc::sync | gc::unsync)) != 0) {
    session_.sync = (command & gc::unsync) == 0;
    pass_outputs();
  }
}

void Slave::heard(std::uint8_t source, gateway::Arrival arrival) {
  if (source == session_.master && session_.watchdog != Time{}) {
    deadline_ = arrival.earliest + session_.watchdog;
    app_.heard(arrival);
  }
}

void Slave::poll(Time now) {
  if (now >= deadline_) {
    leave("fell silent, and its watchdog of " + std::to_string(session_.watchdog.count() / 1000) +
          " ms expired");
  }
  if (app_.address().follow_store()) {
    reset("lost the station, whose address was changed");
  }
  class2_.expire(now);
  app_.poll(now, session_.watchdog != Time{});
  if (session_.state == State::data_exchange && !app_.exchanging()) {
    leave({});
  }
}

void Slave::reset(std::string_view why) {
  leave(why);
  class2_.close_all(why);
}

/// `why` is not used if the application has already left.
void Slave::leave(std::string_view why) {
  app_.leave(why);
  app_.update_diagnosis();
  session_ = {};
  deadline_ = asi::never;
}

}  // namespace asigw::profibus

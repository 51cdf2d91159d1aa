#include "profibus/chip_link.hpp"

namespace asigw::profibus {

using hal::DpChip;

namespace {

/// The chip runs the DP watchdog, and vouches for its master at each poll. This is for a gateway
/// that has stopped polling.
constexpr Time vouching_time = std::chrono::seconds(1);

}  // namespace

void ChipLink::start(Time now) {
  if (!chip_.go_offline()) {
    offline_by_ = std::min(offline_by_, now + std::chrono::milliseconds(500));
    if (now >= offline_by_) {
      throw std::runtime_error("the DP chip does not go offline, or there is none");
    }
    return;
  }
  const Options& options = app_.options();
  const Limits limits = options.limits();
  chip_.start({.address = app_.address().value(),
               .address_locked = app_.address().locked(),
               .ident = options.ident,
               .watchdog_frames = options.watchdog_frames,
               .max_inputs = limits.data.inputs,
               .max_outputs = limits.data.outputs,
               .max_parameters = limits.parameters,
               .max_configuration = limits.configuration,
               .max_diagnosis = limits.diagnosis,
               .max_pdu = limits.record == 0 ? 0 : limits.record + 4});
  chip_.set_configuration(app_.configuration(), app_.sizes().inputs, app_.sizes().outputs);
  chip_.go_online();
  offline_by_ = asi::never;
  running_ = true;
  records_open_ = false;
  online_by_ = now + std::chrono::milliseconds(1);
}

void ChipLink::stop(std::string_view why) {
  app_.leave(why);
  running_ = was_exchanging_ = false;
  offline_by_ = asi::never;
  try {
    chip_.go_offline();
  } catch (const std::runtime_error& error) {
    app_.warn("profibus_link_failed", std::string("cannot stop the DP chip: ") + error.what());
  }
}

void ChipLink::poll(Time now) {
  arrival_ = {arrival_.latest, now};
  if (app_.address().follow_store()) {
    stop("lost the station, whose address was changed");
  }
  if (!running_) {
    start(now);
  }
  if (!running_ || now < online_by_) {
    return;
  }
  const DpChip::Status status = chip_.poll();
  follow_state(status);
  app_.set_watchdog(status.watched ? vouching_time : Time{});
  if (status.watched) {
    app_.heard(arrival_);
  }
  if (status.new_address) {
    const DpChip::Address address = chip_.take_address();
    app_.address().assign(address.value, address.locked);
  }
  // A master sends both telegrams without waiting for the verdict on the first.
  if (status.new_parameters) {
    chip_.check_parameters(
        [&](ConstByteSpan bytes) { return parameters_good_ = take_parameters(bytes); });
  } else if (status.state != DpChip::State::wait_prm) {
    parameters_good_ = true;  // the chip accepts a Set_Prm of seven bytes by itself
  }
  if (status.new_configuration) {
    chip_.check_configuration(
        [&](ConstByteSpan bytes) { return parameters_good_ && take_configuration(bytes); });
    published_.reset();  // an SPC3 may wait for inputs that follow the verdict
  }
  const bool undisturbed = !status.new_parameters && !status.new_configuration;
  if (undisturbed && status.state == DpChip::State::data_exchange) {
    if (app_.exchanging()) {
      was_exchanging_ = true;
      exchange_data();
    } else {
      chip_.leave_master();
    }
  }
  app_.poll(now, status.watched);
  serve_records();
  publish();
}

void ChipLink::follow_state(const DpChip::Status& status) {
  const bool left = was_exchanging_ ? status.state != DpChip::State::data_exchange
                                    : app_.exchanging() && status.state == DpChip::State::wait_prm;
  if (status.watchdog_expired) {
    app_.leave("fell silent, and its watchdog expired");
  } else if (left) {
    app_.leave(status.new_parameters ? "sent new parameters"
                                     : "unlocked the station, or sent a telegram that the chip "
                                       "refused, or the chip's frame watchdog expired");
  }
  was_exchanging_ = was_exchanging_ && app_.exchanging();
}

bool ChipLink::take_parameters(ConstByteSpan telegram) {
  was_exchanging_ = false;
  const bool good = app_.set_parameters(telegram, "of the DP chip");
  serve_records();
  if (good && app_.options().layout == Generation::v1999 && telegram.size() > prm::size &&
      (telegram[prm::size] & prm::watchdog_in_ms) != 0) {
    app_.warn("watchdog_changed",
              "bit 2 of the first user byte makes the DP chip's watchdog ten times shorter: choose "
              "a program window of 4, 8 or 12 bytes");
  }
  return good;
}

bool ChipLink::take_configuration(ConstByteSpan telegram) {
  const bool running = app_.exchanging();
  if (!app_.configure(telegram)) {
    return false;
  }
  if (!running) {
    // The master must find all of this as soon as the chip says that it is ready.
    chip_.set_configuration(telegram, app_.sizes().inputs, app_.sizes().outputs);
    chip_.forget_outputs();
    published_.reset();
    publish();
  }
  return true;
}

void ChipLink::exchange_data() {
  Payload outputs;
  const DpChip::Outputs news = chip_.fetch_outputs(outputs.grow(app_.sizes().outputs));
  app_.set_clear(news.clear);
  if (news.arrived) {
    app_.heard(arrival_);
    if (!news.clear) {
      app_.take_outputs(outputs.view(), arrival_);
    }
  }
}

void ChipLink::publish() {
  diagnosis_due_ = app_.update_diagnosis() || diagnosis_due_;
  if (diagnosis_due_) {
    diagnosis_due_ =
        !chip_.publish_diagnosis(app_.diagnosis().data.view(), app_.diagnosis().extended);
  }
  if (app_.exchanging()) {
    Payload inputs;
    app_.read_inputs(inputs);
    if (inputs != published_) {
      chip_.publish_inputs(inputs.view());
      published_ = inputs;
    }
  }
}

void ChipLink::serve_records() {
  Records* const records = app_.class1();
  if (std::exchange(records_open_, records != nullptr) != (records != nullptr)) {
    chip_.open_records(records_open_);
  }
  if (records == nullptr) {
    return;
  }
  if (const ConstByteSpan request = chip_.take_request(); !request.empty()) {
    records->request(request, arrival_);
  }
  if (Payload answer; records->take_answer(answer)) {
    chip_.send_answer(answer.view());
  }
}

}  // namespace asigw::profibus

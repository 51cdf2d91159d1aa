// The DP chip's model as the bus sees it.
#include <algorithm>
#include <numeric>
#include <utility>

#include "sim/dp_chip_model.hpp"

namespace asigw::sim {
namespace {

constexpr std::uint8_t dp_no_resource = 0x02;
constexpr std::uint8_t dp_not_active = 0x03;
constexpr std::uint8_t dp_data_low = 0x08;
constexpr std::uint8_t dp_data_high = 0x0A;

std::uint8_t dp_sum(DpChipModel::View bytes) {
  return static_cast<std::uint8_t>(std::accumulate(bytes.begin(), bytes.end(), 0U));
}

}  // namespace

std::optional<DpChipModel::Frame> DpChipModel::decode(View frame) {
  if (frame.size() < 6) {
    return std::nullopt;
  }
  const bool variable =
      frame[0] == 0x68 && frame[3] == 0x68 && frame[1] == frame[2] && frame.size() == frame[1] + 6U;
  const bool fixed =
      (frame[0] == 0x10 && frame.size() == 6) || (frame[0] == 0xA2 && frame.size() == 14);
  const View body = frame.first(frame.size() - 2).subspan(variable ? 4 : 1);
  if (!(variable || fixed) || body.size() < 3 || frame.back() != 0x16 ||
      frame[frame.size() - 2] != dp_sum(body) || (body[2] & 0x40) == 0) {
    return std::nullopt;
  }
  Frame result{body[0] & 0x7FU, body[1] & 0x7FU, body[2], {}, {}, body.subspan(3)};
  if ((body[0] & body[1] & 0x80) != 0 && result.data.size() >= 2) {
    result.dsap = result.data[0];
    result.ssap = result.data[1];
    result.data = result.data.subspan(2);
  }
  return result;
}

DpChipModel::Bytes DpChipModel::transact(View frame) {
  run_watchdog();
  const std::optional<Frame> request = decode(frame);
  if (!reg_.started || !request) {
    return {};
  }
  const unsigned function = request->control & 0xF;
  const bool addressed = request->destination == ram_[0x16];
  if (function == 4 || function == 6) {
    if (addressed || request->destination == 127) {
      control(*request);
    }
    return {};
  }
  if (!addressed) {
    return {};
  }
  const bool data_request = function == 0xC || function == 0xD;
  const bool retry = data_request && (request->control & 0x10) != 0 &&
                     request->source == reg_.last_source &&
                     (request->control & 0x20) == reg_.last_count_bit;
  Bytes answer = last_answer_;
  if (!retry) {
    const auto [code, data] = data_request
                                  ? serve(*request)
                                  : Answer{function == 9 ? std::uint8_t{0} : dp_not_active, {}};
    const unsigned extension = request->dsap && !data.empty() ? 0x80 : 0;
    Bytes body = {static_cast<std::uint8_t>(request->source | extension),
                  static_cast<std::uint8_t>(request->destination | extension), code};
    if (extension != 0) {
      body.insert(body.end(), {request->ssap.value_or(0), request->dsap.value_or(0)});
    }
    body.insert(body.end(), data.begin(), data.end());
    const auto length = static_cast<std::uint8_t>(body.size());
    answer = data.empty() ? Bytes{0x10} : Bytes{0x68, length, length, 0x68};
    answer.insert(answer.end(), body.begin(), body.end());
    answer.insert(answer.end(), {dp_sum(body), 0x16});
    if (data.empty() && code == dp_data_low) {
      answer = {0xE5};
    }
  }
  if (data_request) {
    last_answer_ = answer;
    reg_.last_source = request->source;
    reg_.last_count_bit = request->control & 0x20;
    if (request->source == session_.master && session_.watchdog != asi::Time{}) {
      session_.deadline = clock_() + session_.watchdog;
    }
  }
  return answer;
}

DpChipModel::Answer DpChipModel::serve(const Frame& frame) {
  if (!frame.dsap) {
    return exchange_data(frame);
  }
  const bool running = session_.state == exchanging;
  switch (*frame.dsap) {
    case 55: return set_address(frame);
    case 56: return running ? Answer{dp_data_low, current_inputs()} : Answer{dp_not_active, {}};
    case 57:
      return running ? Answer{dp_data_low, copy_out(buffer(0x1A + reg_.outputs.host), ram_[0x1A])}
                     : Answer{dp_not_active, {}};
    case 59: return {dp_data_low, copy_out(buffer(0x34), ram_[0x33])};
    case 60: return diagnose(frame);
    case 61: return set_parameters(frame);
    case 62:
      return frame.source == session_.master ? deliver(frame.data, 0x31, 1, 0x0400)
                                             : Answer{dp_data_low, {}};
    default: return serve_sap_list(frame);
  }
}

DpChipModel::Answer DpChipModel::exchange_data(const Frame& frame) {
  if (session_.state != exchanging || frame.source != session_.master) {
    return {dp_not_active, {}};
  }
  if (std::exchange(reg_.reload_pending, false)) {
    reg_.frames_left = ram_[0x18] + 256U * ram_[0x19];
  }
  if (frame.data.size() != ram_[0x1A] || reg_.frames_left-- == 0) {
    leave_master();
    return {dp_not_active, {}};
  }
  if (!frame.data.empty()) {
    copy_in(buffer(0x1A + reg_.outputs.bus), frame.data);
    session_.outputs_held = session_.sync;
    if (!session_.sync) {
      reg_.outputs.offer(reg_.outputs.bus);
      reg_.outputs_cleared = false;
      reg_.events |= 0x2000;
    }
  }
  Bytes inputs = current_inputs();
  if (reg_.diagnosis_unread && inputs.empty()) {
    inputs = {0};
  }
  return {reg_.diagnosis_unread ? dp_data_high : dp_data_low, inputs};
}

DpChipModel::Bytes DpChipModel::current_inputs() {
  if (!session_.freeze) {
    reg_.inputs.accept(reg_.inputs.bus);
  }
  return copy_out(buffer(0x1E + reg_.inputs.bus), ram_[0x1E]);
}

DpChipModel::Answer DpChipModel::diagnose(const Frame& frame) {
  Bytes data = copy_out(buffer(0x26 + reg_.chip_diagnosis), ram_.at(0x24 + reg_.chip_diagnosis));
  const unsigned own = data.at(0);
  const auto bit = [](bool set, unsigned value) { return set ? value : 0; };
  data[0] = static_cast<std::uint8_t>(reg_.faults | bit(session_.state != exchanging, 0x02) |
                                      bit((own & 1) != 0, 0x08));
  data[1] = static_cast<std::uint8_t>(0x04 | bit(session_.state == wait_prm, 0x01) | (own & 2) |
                                      bit(session_.watchdog != asi::Time{}, 0x08) |
                                      bit(session_.freeze, 0x10) | bit(session_.sync, 0x20));
  data[2] = static_cast<std::uint8_t>(bit((own & 4) != 0, 0x80));
  data[3] = static_cast<std::uint8_t>(session_.master);
  data[4] = ram_[0x3B];
  data[5] = ram_[0x3A];
  reg_.diagnosis_unread = reg_.diagnosis_unread && frame.source != session_.master;
  return {dp_data_low, data};
}

DpChipModel::Answer DpChipModel::set_parameters(const Frame& frame) {
  const View data = frame.data;
  const bool whole = data.size() >= 7;
  if ((session_.state != wait_prm && frame.source != session_.master) ||
      (whole && (data[0] & 0xC0) == 0)) {
    return {dp_data_low, {}};
  }
  if (data.size() > ram_.at(0x28 + (ram_[0x2A] & 1))) {
    return {dp_no_resource, {}};
  }
  leave_master();
  if (whole && (data[0] & 0x40) != 0) {
    return {dp_data_low, {}};
  }
  if (!whole || (data[0] & 7) != 0 || data[4] != ram_[0x3B] || data[5] != ram_[0x3A]) {
    reg_.faults = 0x40;
    return {dp_data_low, {}};
  }
  if (((data[0] & 0x20) != 0 && (reg_.mode0 & 0x40) == 0) ||
      ((data[0] & 0x10) != 0 && (reg_.mode0 & 0x80) == 0)) {
    reg_.faults = 0x10;
    return {dp_data_low, {}};
  }
  const std::chrono::milliseconds base(data.size() > 7 && (data[7] & 4) != 0 ? 1 : 10);
  reg_.faults = 0;
  session_ = {.state = wait_cfg,
              .master = frame.source,
              .groups = data[6],
              .watchdog = (data[0] & 8) != 0 ? data[1] * data[2] * base : asi::Time{}};
  return data.size() > 7 || reports_bare_parameters ? deliver(data, 0x2F, 0, 0x0800)
                                                    : Answer{dp_data_low, {}};
}

DpChipModel::Answer DpChipModel::set_address(const Frame& frame) {
  const View data = frame.data;
  if (session_.state != wait_prm || ram_[0x2E] == 0) {
    return {dp_not_active, {}};
  }
  if ((reg_.looked_at & 0x0200) != 0) {
    return {dp_no_resource, {}};  // the host has not freed the buffer
  }
  if (data.size() < 4 || data[0] > 125 || data[1] != ram_[0x3B] || data[2] != ram_[0x3A] ||
      ram_[0x39] != 0) {
    return {dp_data_low, {}};
  }
  ram_[0x16] = data[0];
  ram_[0x39] = data[3] != 0 ? 0xFF : 0;
  reg_.looked_at |= 0x0200;
  return deliver(data, 0x2D, 2, 0x0200);
}

/// The telegram goes into an auxiliary buffer, which then changes places with its target.
DpChipModel::Answer DpChipModel::deliver(View data, unsigned length_cell, unsigned select_bit,
                                         unsigned event) {
  const unsigned aux = ram_[0x2A] >> select_bit & 1U;
  if (data.size() > ram_.at(0x28 + aux)) {
    return {dp_no_resource, {}};
  }
  copy_in(buffer(0x2B + aux), data);
  std::swap(ram_.at(0x2B + aux), ram_.at(length_cell + 1));
  ram_.at(length_cell) = static_cast<std::uint8_t>(data.size());
  reg_.superseded |= reg_.events & event;
  reg_.events |= event;
  return {dp_data_low, {}};
}

DpChipModel::Answer DpChipModel::serve_sap_list(const Frame& frame) {
  unsigned entry = buffer(0x17);
  while (ram_.at(entry) != 0xFF && (ram_.at(entry) & 0x7F) != frame.dsap) {
    entry += 7;
  }
  const auto admits = [&](unsigned cell, unsigned value) {
    return ram_.at(cell) == 0x7F || ram_.at(cell) == value;
  };
  if (ram_.at(entry) == 0xFF || !admits(entry + 1, frame.source) ||
      !admits(entry + 2, frame.ssap.value_or(0))) {
    return {dp_not_active, {}};
  }
  if (frame.data.empty()) {
    const unsigned header = buffer(entry + 6);
    if ((ram_.at(header) & 0x20) == 0) {
      return {dp_data_low, {}};
    }
    require((ram_.at(header) & 0x40) == 0 && ram_.at(header + 2) <= ram_.at(header + 1),
            "an answer is too long, or is given before its request has been taken");
    ram_.at(header) = 0;
    ram_.at(entry) |= 0x80;
    return {ram_.at(header + 3), copy_out(header + 4, ram_.at(header + 2))};
  }
  const unsigned header = buffer(entry + 4);
  if (ram_.at(header) != 0 || frame.data.size() > ram_.at(header + 1)) {
    return {dp_no_resource, {}};
  }
  ram_.at(entry + 1) = static_cast<std::uint8_t>(frame.source);
  ram_.at(entry + 2) = frame.ssap.value_or(0);
  copy_in(header + 4, frame.data);
  ram_.at(header + 2) = static_cast<std::uint8_t>(frame.data.size());
  ram_.at(header + 3) = static_cast<std::uint8_t>(frame.control);
  ram_.at(header) = 0xC0;
  return {dp_data_low, {}};
}

void DpChipModel::control(const Frame& frame) {
  if (frame.dsap != 58 || frame.data.size() != 2 || session_.state != exchanging ||
      frame.source != session_.master ||
      (frame.data[1] != 0 && (frame.data[1] & session_.groups) == 0)) {
    return;
  }
  const std::uint8_t command = frame.data[0];
  if ((command & 0xC1) != 0) {
    leave_master();
    reg_.faults = 0x10;
    return;
  }
  reg_.events |= std::exchange(ram_[0x3C], command) != command ? 0x0100 : 0;
  if ((command & 0x02) != 0) {
    clear_outputs();
  }
  if ((command & 0x0C) != 0) {
    session_.freeze = (command & 0x04) == 0;
    reg_.inputs.accept(reg_.inputs.bus);
  }
  if ((command & 0x30) != 0) {
    session_.sync = (command & 0x10) == 0;
    if (std::exchange(session_.outputs_held, false)) {
      reg_.outputs.offer(reg_.outputs.bus);
      reg_.outputs_cleared = false;
      reg_.events |= 0x2000;
    }
  }
}

void DpChipModel::clear_outputs() {
  copy_in(buffer(0x1A + reg_.outputs.bus), Bytes(ram_[0x1A]));
  reg_.outputs.offer(reg_.outputs.bus);
  reg_.outputs_cleared = true;
  session_.outputs_held = false;
}

void DpChipModel::leave_master() {
  if (session_.state == exchanging) {
    clear_outputs();
    reg_.events |= 0x2002;
  }
  session_ = {};
  reg_.last_source = 0xFF;
}

void DpChipModel::run_watchdog() {
  if (clock_() >= session_.deadline) {
    leave_master();
    reg_.events |= 0x0008;
  }
}

/// As an SPC3 may, it waits for the first inputs.
void DpChipModel::enter_exchange_if_ready() {
  if (session_.state == wait_cfg && session_.configured && session_.inputs_given &&
      (reg_.events & 0x0C00) == 0) {
    session_.state = exchanging;
    reg_.events |= 0x0002;
  }
}

}  // namespace asigw::sim

#include "asi/transfer/transfers.hpp"

#include <algorithm>

#include "asi/transfer/ctt1_strings.hpp"
#include "asi/transfer/ctt1_values.hpp"
#include "asi/transfer/ctt2.hpp"
#include "asi/transfer/ctt3.hpp"
#include "asi/transfer/ctt4.hpp"
#include "asi/transfer/ctt5.hpp"
#include "asi/transfer/monitor.hpp"
#include "asi/transfer/safety.hpp"

namespace asigw::asi {
namespace {

/// About the second that a slave has for a handshake, on a full circuit.
constexpr int max_stalled_answers = 200;
/// Enough for new values to reach four channels, at two answers for each of their eight triples.
constexpr int answers_per_update = 80;
constexpr std::size_t max_jobs = 256;

bool has_valid_size(const Job& job) {
  switch (job.kind) {
    case Job::Kind::write_parameters:
    case Job::Kind::message: return !job.data.empty() && job.data.size() <= Job::max_bytes;
    case Job::Kind::read_indexed: return job.data.size() == 3;
    case Job::Kind::write_inverter: return job.data.size() == 9 && job.data[0] <= 0xF;
    default: return true;
  }
}

}  // namespace

std::shared_ptr<Transfer> Transfers::make(SlaveAddress address) {
  const Port port = port_of(address);
  bare_.reset(address);
  switch (transfer_kind(port.profile)) {
    case TransferKind::safety:
      return std::make_shared<SafetySequence>(port, projection_.safety_substitutes);
    case TransferKind::words: return make_ctt1_values(port);
    case TransferKind::strings: return std::make_shared<StringTransfer>(port);
    case TransferKind::serial: return std::make_shared<SerialTransfer>(port);
    case TransferKind::four_outputs: return std::make_shared<FourOutputs>(port);
    case TransferKind::eight_bits: return std::make_shared<EightBits>(port);
    case TransferKind::ab_words: return std::make_shared<AbWords>(port);
    case TransferKind::group: return std::make_shared<GroupFragment>(port);
    case TransferKind::plain: break;
  }
  if (is_monitor(address)) {
    return std::make_shared<MonitorTransfer>(port, options_.provisional_codings.allows_monitors());
  }
  if (is_motor_starter(port.profile) && options_.provisional_codings.allows(port.profile)) {
    return std::make_shared<StringTransfer>(port);
  }
  bare_.set(address);
  return std::make_shared<Transfer>(port);
}

SlaveList Transfers::start(SlaveAddress address) {
  // Whatever an earlier slave at this address has left goes.
  const unsigned channels = image_.profiles[address].extended() ? 2 : 4;
  std::fill_n(&port_of(address).input(0), channels, 0);
  show_word_substitutes(address, image_.profiles[address]);
  transfers_[address] = make(address);
  return form_groups() | SlaveList{address};
}

SlaveList Transfers::form_groups() {
  SlaveList changed;
  for (const SlaveAddress lowest : image_.active) {
    const unsigned size = group_size(image_.profiles[lowest]);
    bool complete = size != 0 && lowest.index() + size <= 32 && transfers_[lowest] &&
                    transfers_[lowest]->members().size() == 1;
    for (unsigned place = 1; complete && place < size; ++place) {
      const SlaveAddress part(lowest.index() + place);
      complete = transfers_[part] && is_group_part(image_.profiles[part], size - 1 - place);
    }
    if (complete) {
      const auto group = std::make_shared<GroupTransfer>(port_of(lowest));
      for (const SlaveAddress member : group->members()) {
        transfers_[member] = group;
      }
      changed |= group->members();
    }
  }
  return changed;
}

SlaveList Transfers::stop(SlaveAddress address) {
  if (!transfers_[address]) {
    image_.inputs[address] = 0;
    return {};
  }
  const SlaveList members = transfers_[address]->members();
  for (const SlaveAddress member : members) {
    forget_inputs(member);
    transfers_[member] = member == address ? nullptr : make(member);
  }
  fail_jobs(address, "the slave has left data exchange", false);
  return members;
}

SlaveList Transfers::restart(SlaveAddress address, std::string_view why) {
  fail_jobs(address, why, true);
  forget_inputs(address);
  transfers_[address] = make(address);
  return {address};
}

void Transfers::show_word_substitutes(SlaveAddress address, const Profile& profile) {
  const Port port{address, profile, image_, words_, options_.senses};
  // Only a serial slave's transfer knows more than its profile.
  const WordLayout layout = transfers_[address] && transfer_kind(profile) == TransferKind::serial
                                ? transfers_[address]->layout()
                                : word_layout(profile);
  for (unsigned channel = 0; channel < layout.inputs && first_channel(address) + channel < 4;
       ++channel) {
    port.input(channel) = layout.substitute;
  }
}

void Transfers::forget_inputs(SlaveAddress address) {
  show_word_substitutes(address, image_.profiles[address]);
  image_.inputs[address] = 0;
  image_.released.reset(address);
  if (!address.is_b()) {
    words_.monitors[address.number()].status = MonitorImage{}.status;
  }
}

void Transfers::preset_substitutes() {
  for (const SlaveAddress address : projection_.projected - image_.active) {
    show_word_substitutes(address, projection_.profiles[address]);
  }
}

SlaveList Transfers::on_answer(const Result& result) {
  if (bare_.has(result.address)) {
    Transfer::take_inputs(result, image_.profiles[result.address], image_);
    return {result.address};
  }
  Transfer& transfer = *transfers_[result.address];
  Result usual = result;
  if (result.request.is_data()) {
    const WireSense sense = sense_of(result.address);
    usual.request = sense.call(result.request);
    usual.reply = sense.reply(result.reply);
  }
  transfer.on_answer(usual);
  answers_before_job_[result.address] = std::max(answers_before_job_[result.address] - 1, 0);
  if (auto finished = transfer.take_result()) {
    const auto entry = std::ranges::find_if(
        jobs_, [&](const Entry& e) { return e.address == result.address && e.running; });
    entry->running = false;
    entry->result = std::move(finished);
  }
  if (transfer.stalled_answers() >= max_stalled_answers) {
    return restart(result.address, "the slave has stopped its handshake");
  }
  return transfer.members();
}

void Transfers::set_output(SlaveAddress number, unsigned channel, std::uint16_t value) {
  words_.outputs[number.number()].at(channel) = value;
}

void Transfers::set_monitor_control(SlaveAddress address, std::uint8_t bits) {
  words_.monitors[address.number()].control = bits & 0xF;
}

SlaveList Transfers::clear_outputs(const OutputMask& keep) {
  const WordTable before = words_.outputs;
  for (unsigned n = 0; n < 4 * before.size(); ++n) {
    if (!keep.has_channel(SlaveAddress(n / 4), n % 4)) {
      words_.outputs[n / 4][n % 4] = 0;
    }
  }
  SlaveList changed;
  SlaveList driving;
  for (const SlaveAddress address : image_.active) {
    if (transfers_[address] && !is_monitor(address) &&
        ((image_.outputs[address] & ~keep.bits[address]) != 0 ||
         words_.outputs[address.number()] != before[address.number()])) {
      driving.set(address);
      answers_before_job_[address] = answers_per_update;
    }
  }
  for (const Entry& entry : jobs_) {
    if (entry.running && driving.has(entry.address)) {
      changed |= restart(entry.address, "the transfer was broken off to clear the outputs");
    }
  }
  for (MonitorImage& monitor : words_.monitors) {
    monitor.control = keep.monitors ? monitor.control : 0;
  }
  return changed;
}

void Transfers::fail_jobs(SlaveAddress address, std::string_view why, bool only_running) {
  for (Entry& entry : jobs_) {
    if (entry.address == address && !entry.result && (entry.running || !only_running)) {
      entry.running = false;
      entry.result = {Outcome::refusal(why)};
    }
  }
}

void Transfers::submit(SlaveAddress address, Job job, JobCompletion done) {
  if (jobs_.size() >= max_jobs) {
    done({Outcome::refusal("too many transfers are waiting")});
  } else {
    jobs_.push_back({address, std::move(job), std::move(done)});
  }
}

/// Gives a result if the job ends at once.
std::optional<JobResult> Transfers::begin(const Entry& entry) {
  if (!has_valid_size(entry.job)) {
    return JobResult{{Code::out_of_range}};
  }
  if (!image_.detected.has(entry.address)) {
    return JobResult{{Code::slave_not_detected}};
  }
  if (!transfers_[entry.address]) {
    return JobResult{Outcome::refusal("the slave is not in data exchange")};
  }
  if (!transfers_[entry.address]->begin(entry.job)) {
    return JobResult{
        Outcome::refusal("the slave has no such transfer: check its profile, safety_monitors and "
                         "provisional_codings")};
  }
  return std::nullopt;
}

SlaveList Transfers::advance() {
  SlaveList busy;
  SlaveList started;
  for (auto entry = jobs_.begin(); entry != jobs_.end();) {
    const bool clearing = transfers_[entry->address] && answers_before_job_[entry->address] > 0;
    if (!entry->result && !entry->running && !busy.has(entry->address) && !clearing) {
      entry->result = begin(*entry);
      entry->running = !entry->result;
      started.set(entry->address);
    }
    if (entry->result) {
      Entry finished = std::move(*entry);
      entry = jobs_.erase(entry);
      finished.done(std::move(*finished.result));
    } else {
      busy.set(entry++->address);
    }
  }
  return started;
}

}  // namespace asigw::asi

#pragma once

#include <list>
#include <memory>

#include "asi/output_mask.hpp"
#include "asi/projection.hpp"
#include "asi/transfer/provisional.hpp"
#include "asi/transfer/transfer.hpp"

namespace asigw::asi {

struct TransferOptions {
  ProvisionalCodings provisional_codings;
  /// Addresses of external safety monitors, whose profile does not tell them from plain I/O.
  SlaveList safety_monitors;
  BitSenses senses;
};

/// The transfers of all slaves in data exchange, their 16-bit image, and their acyclic jobs.
/// Functions that return a list give the addresses whose calls may have changed.
class Transfers {
 public:
  Transfers(Image& image, const Projection& projection, const TransferOptions& options)
      : image_(image), projection_(projection), options_(options) {}

  const WordImage& words() const { return words_; }
  /// False for a slave that needs a provisional coding, unless that is allowed.
  bool can_drive(const Profile& profile) const {
    return options_.provisional_codings.allows(profile) || !is_combined(profile);
  }
  /// Whether the answers of the slave at this address are simply its inputs.
  bool is_plain(SlaveAddress address) const {
    return transfer_kind(image_.profiles[address]) == TransferKind::plain && !is_monitor(address);
  }
  /// The safety monitors whose parameter is their control bits. It is F unless a host sets those.
  SlaveList controlled_monitors() const {
    return options_.provisional_codings.allows_monitors() ? options_.safety_monitors : SlaveList{};
  }
  Request off_call_for(SlaveAddress address, const Profile& profile) const {
    return is_monitor(address, profile) && options_.provisional_codings.allows_monitors()
               ? call::parameter(address, false, 0xF)
               : off_call(address, profile);
  }

  SlaveList start(SlaveAddress address);
  /// The slave's inputs go to their substitutes, and its jobs fail.
  SlaveList stop(SlaveAddress address);
  /// Shows the substitutes of projected slaves that are not exchanging data.
  void preset_substitutes();

  /// These need the slave to be started.
  Request call(SlaveAddress address) const {
    return sense_of(address).call(transfers_[address]->call(address));
  }
  bool needs_host(SlaveAddress address) const { return transfers_[address]->needs_host(); }
  SlaveList on_answer(const Result& result);
  void interrupted(SlaveAddress address) { transfers_[address]->interrupted(); }

  void set_output(SlaveAddress number, unsigned channel, std::uint16_t value);
  void set_monitor_control(SlaveAddress address, std::uint8_t bits);
  /// Call it before the digital outputs are cleared. A job that holds up outputs is broken off.
  SlaveList clear_outputs(const OutputMask& keep = {});

  /// A slave's jobs run one after another. `done` is called from `advance`.
  void submit(SlaveAddress address, Job job, JobCompletion done);
  /// Completes the jobs that have finished, and starts those that are next.
  SlaveList advance();

 private:
  struct Entry {
    SlaveAddress address;
    Job job;
    JobCompletion done;
    bool running = false;
    std::optional<JobResult> result;
  };

  bool is_monitor(SlaveAddress address, const Profile& profile) const {
    return options_.safety_monitors.has(address) && profile.io == 7 && profile.id == 0xF;
  }
  bool is_monitor(SlaveAddress address) const {
    return is_monitor(address, image_.profiles[address]);
  }
  WireSense sense_of(SlaveAddress address) const {
    return {options_.senses, image_.profiles[address]};
  }
  Port port_of(SlaveAddress address) {
    return {address, image_.profiles[address], image_, words_, options_.senses};
  }
  std::shared_ptr<Transfer> make(SlaveAddress address);
  SlaveList form_groups();
  SlaveList restart(SlaveAddress address, std::string_view why);
  void show_word_substitutes(SlaveAddress address, const Profile& profile);
  void forget_inputs(SlaveAddress address);
  void fail_jobs(SlaveAddress address, std::string_view why, bool only_running);
  std::optional<JobResult> begin(const Entry& entry);

  Image& image_;
  const Projection& projection_;
  TransferOptions options_;
  WordImage words_;
  /// The addresses of an S-6.0 slave share one.
  PerSlave<std::shared_ptr<Transfer>> transfers_;
  /// Those with the base class. Most answers are theirs, and need not fetch it from memory.
  SlaveList bare_;
  /// Jobs wait until cleared outputs have reached the slave.
  PerSlave<int> answers_before_job_{};
  std::list<Entry> jobs_;
};

}  // namespace asigw::asi

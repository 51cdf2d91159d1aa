#include "store/settings_files.hpp"

#include <random>

namespace asigw::store {
namespace {

std::string new_lineage() {
  std::random_device random;
  return std::to_string(std::uint64_t{random()} << 32 | random());
}

}  // namespace

SettingsFiles::SettingsFiles(base::FileSystem& files, Path state_dir,
                             const std::optional<Path>& mirror_dir, ReadMirror read_mirror)
    : local_(files, std::move(state_dir)), read_mirror_(std::move(read_mirror)) {
  if (mirror_dir) {
    mirror_.emplace(files, *mirror_dir);
  }
}

StorageReport SettingsFiles::load() {
  const Copies::Survey local = local_.survey(local_.read());
  const auto card = mirror_ ? read_mirror_(mirror_->copies()) : std::nullopt;
  const Copies::Survey mirror = card ? mirror_->copies().survey(*card) : Copies::Survey{};
  const std::string state_dir = local_.directory();
  const std::string mirror_dir = mirror_ ? mirror_->copies().directory() : "";
  StorageReport report;
  for (const Copies::Survey* found : {&local, &mirror}) {
    for (const std::string& problem : found->damage) {
      report.events.push_back({Severity::warning, "settings_damaged", problem});
    }
  }

  const SettingsRecord* const ours = local.newest();
  const SettingsRecord* const mirrored = mirror.newest();
  const bool strangers =
      ours != nullptr && mirrored != nullptr && ours->lineage != mirrored->lineage;
  if (local.newer_format) {
    report.failure = "the stored settings are from a newer release: install that release again";
  } else if (mirror.newer_format) {
    report.failure =
        "the settings on the mirror " + mirror_dir +
        " are from a newer release: install that release again, or take out the card and restart";
  } else if (strangers && !ours->settings.in_factory_state()) {
    report.failure = state_dir + " and the mirror " + mirror_dir +
                     " hold the settings of two different gateways: delete the settings files "
                     "that you do not want, and restart";
  } else if (mirrored != nullptr &&
             (ours == nullptr || strangers || mirrored->generation > ours->generation)) {
    record_ = *mirrored;
    report.events.push_back({Severity::warning, "settings_restored",
                             "settings restored from the mirror " + mirror_dir});
  } else if (ours != nullptr) {
    record_ = *ours;
  } else {
    if (!report.events.empty()) {
      report.failure = "no copy of the stored settings is readable (" + report.events.front().text +
                       "): mend that or put a good one into " + state_dir +
                       ", and restart; or use asigwctl restore or factory-reset";
    }
    return report;
  }
  if (report.failure.empty() && !local.complete(record_)) {
    write_or_warn(report);
  }
  if (report.failure.empty() && card) {
    mirror_->found_at_start(*card, record_);
  }
  return report;
}

StorageReport SettingsFiles::save(const Settings& settings, bool fork) {
  return adopt({fork || record_.lineage.empty() ? new_lineage() : record_.lineage,
                ++record_.generation, settings});
}

StorageReport SettingsFiles::adopt(const SettingsRecord& record) {
  StorageReport report;
  bool replaced = false;
  try {
    local_.write(encode_settings(record), [&](std::size_t copy) { replaced = copy > 0; });
    record_ = record;
  } catch (const std::runtime_error& error) {
    report.failure = error.what();
    if (replaced) {
      // The refused settings must not come to life at the next start.
      record_.generation = std::max(record_.generation, record.generation) + 1;
      record_.lineage = record_.lineage.empty() ? new_lineage() : record_.lineage;
      write_or_warn(report);
    }
  }
  return report;
}

void SettingsFiles::write_or_warn(StorageReport& report) const {
  try {
    local_.write(encode_settings(record_), [](std::size_t) {});
  } catch (const std::runtime_error& error) {
    report.events.push_back(
        {Severity::warning, "settings_copy_failed",
         std::string("a copy of the settings is out of date: ") + error.what()});
  }
}

}  // namespace asigw::store

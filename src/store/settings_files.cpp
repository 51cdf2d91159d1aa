#include "store/settings_files.hpp"

#include <array>
#include <random>

namespace asigw::store {
namespace {

constexpr std::array copy_names = {"settings.json", "settings.copy.json"};

base::FileSystem::Path draft_of(const base::FileSystem::Path& file) {
  return file.string() + ".new";
}

std::string new_lineage() {
  std::random_device random;
  return std::to_string(std::uint64_t{random()} << 32 | random());
}

}  // namespace

/// What one directory holds.
struct SettingsFiles::Survey {
  std::optional<SettingsRecord> newest;
  std::size_t copies_of_newest = 0;
  std::vector<std::string> damage;
  bool newer_format = false;

  bool complete(const SettingsRecord& record) const {
    return newest == record && copies_of_newest == copy_names.size();
  }
};

SettingsFiles::Survey SettingsFiles::survey(const Path& directory) {
  Survey result;
  for (const char* name : copy_names) {
    const Path file = directory / name;
    try {
      const auto text = files_.read(file, base::max_json_bytes);
      if (!text) {
        continue;
      }
      SettingsRecord record = decode_settings(*text);
      if (result.newest == record) {
        ++result.copies_of_newest;
      } else if (!result.newest || record.generation > result.newest->generation) {
        result.newest = std::move(record);
        result.copies_of_newest = 1;
      }
    } catch (const NewerFormat& error) {
      result.damage.push_back(file.string() + ": " + error.what());
      result.newer_format = true;
    } catch (const base::InputError& error) {
      result.damage.push_back(file.string() + " is damaged: " + error.what());
    } catch (const std::runtime_error& error) {
      result.damage.emplace_back(error.what());
    }
  }
  return result;
}

StorageReport SettingsFiles::load() {
  const Survey local = survey(state_dir_);
  const Survey mirror = mirror_dir_ ? survey(*mirror_dir_) : Survey{};
  StorageReport report;
  for (const Survey* found : {&local, &mirror}) {
    for (const std::string& problem : found->damage) {
      report.events.push_back({Severity::warning, "settings_damaged", problem});
    }
  }

  if (local.newer_format || mirror.newer_format) {
    report.failure = "the stored settings are from a newer release: install that release again";
  } else if (local.newest && mirror.newest && local.newest->lineage != mirror.newest->lineage) {
    report.failure = state_dir_.string() + " and the mirror " + mirror_dir_->string() +
                     " hold the settings of two different gateways: delete the settings files "
                     "that you do not want, and restart";
  } else if (local.newest || mirror.newest) {
    repair(local, mirror, report);
  } else if (!report.events.empty()) {
    report.failure = "no copy of the stored settings is readable: put a good one into " +
                     state_dir_.string() + " and restart, or use asigwctl restore or factory-reset";
  }
  return report;
}

void SettingsFiles::repair(const Survey& local, const Survey& mirror, StorageReport& report) {
  if (mirror.newest && (!local.newest || mirror.newest->generation > local.newest->generation)) {
    record_ = *mirror.newest;
    report.events.push_back({Severity::warning, "settings_restored",
                             "settings restored from the mirror " + mirror_dir_->string()});
  } else {
    record_ = *local.newest;
  }
  if (!local.complete(record_)) {
    write_or_warn(state_dir_, record_, report);
  }
  mirror_outdated_ = mirror_dir_ && !mirror.complete(record_);
}

StorageReport SettingsFiles::save(const Settings& settings) {
  if (record_.lineage.empty()) {
    record_.lineage = new_lineage();
  }
  StorageReport report;
  const SettingsRecord next{record_.lineage, ++record_.generation, settings};
  bool replaced = false;
  try {
    write_copies(state_dir_, next, replaced);
  } catch (const std::runtime_error& error) {
    report.failure = error.what();
    if (replaced) {
      // The refused settings must not come to life at the next start.
      ++record_.generation;
      write_or_warn(state_dir_, record_, report);
    }
    return report;
  }
  record_ = next;
  mirror_outdated_ = mirror_dir_.has_value();
  return report;
}

StorageReport SettingsFiles::copy_to_mirror(const SettingsRecord& record) const {
  StorageReport report;
  if (mirror_dir_) {
    write_or_warn(*mirror_dir_, record, report);
  }
  return report;
}

void SettingsFiles::write_copies(const Path& directory, const SettingsRecord& record,
                                 bool& replaced) const {
  const std::string text = encode_settings(record);
  try {
    // Both drafts come first, so that a full disk shows before any copy is replaced.
    for (const char* name : copy_names) {
      files_.write(draft_of(directory / name), text);
    }
    for (const char* name : copy_names) {
      files_.rename(draft_of(directory / name), directory / name);
      replaced = true;
    }
    files_.sync_directory(directory);
  } catch (const std::runtime_error&) {
    for (const char* name : copy_names) {
      files_.remove(draft_of(directory / name));
    }
    throw;
  }
}

void SettingsFiles::write_or_warn(const Path& directory, const SettingsRecord& record,
                                  StorageReport& report) const {
  try {
    bool replaced = false;
    write_copies(directory, record, replaced);
  } catch (const std::runtime_error& error) {
    report.events.push_back(
        {Severity::warning, "settings_copy_failed",
         std::string("a copy of the settings is out of date: ") + error.what()});
  }
}

}  // namespace asigw::store

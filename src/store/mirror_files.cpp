#include "store/mirror_files.hpp"

#include <algorithm>

namespace asigw::store {
namespace {

constexpr const char* out_of_date = "a copy of the settings is out of date: ";

constexpr int looks_between_failed_writes = 9;

/// Of a damaged file: it is the beginning of our present one, or still shows our lineage.
bool traces_to(const std::optional<std::string>& text, const SettingsRecord& ours) {
  return !text || encode_settings(ours).starts_with(*text) ||
         (!ours.lineage.empty() && text->find('"' + ours.lineage + '"') != std::string::npos);
}

bool looks_like_settings(const std::string& text) {
  return std::ranges::any_of(std::array{"\"checksum\"", "\"circuits\"", "\"lineage\""},
                             [&](const char* key) { return text.find(key) != std::string::npos; });
}

}  // namespace

void MirrorFiles::found_at_start(const Copies::Content& content, const SettingsRecord& ours) {
  judge(content, ours);
  const auto nobody_elses = [&](const std::optional<std::string>& text) {
    return traces_to(text, ours) || !looks_like_settings(*text);
  };
  if (!verdict_.offer && content.errors.empty() &&
      std::ranges::all_of(content.texts, nobody_elses)) {
    verdict_ = {};
  }
}

void MirrorFiles::judge(const Copies::Content& content, const SettingsRecord& ours) {
  seen_ = content;
  lineage_ = ours.lineage;
  looks_to_skip_ = 0;
  const Copies::Survey survey = copies_.survey(content);
  generation_ = survey.complete(ours) ? std::optional(ours.generation) : std::nullopt;
  const auto other = std::ranges::find_if(survey.intact, [&](const SettingsRecord& record) {
    return record.lineage != ours.lineage ||
           (record.generation >= ours.generation && record != ours);
  });
  const auto is_ours = [&](const auto& text) { return traces_to(text, ours); };
  const std::string holds = "the mirror " + copies_.directory().string() + " holds ";
  verdict_ = {};
  if (!content.errors.empty()) {
    verdict_.trouble = out_of_date + content.errors.front();
  } else if (survey.newer_format) {
    verdict_.trouble = holds +
                       "settings of a newer release, and is left alone: install that "
                       "release, or delete them. Until then a restart keeps every circuit offline";
  } else if (other != survey.intact.end()) {
    verdict_ = {holds + (other->lineage == ours.lineage ? "newer settings than this gateway's"
                                                        : "the settings of another gateway"),
                *other};
  } else if (survey.intact.empty() && !std::ranges::all_of(content.texts, is_ours)) {
    verdict_.trouble = holds +
                       "damaged settings that may be another gateway's, and is left "
                       "alone: delete its settings files to use it";
  }
}

MirrorState MirrorFiles::tend(const SettingsRecord& ours) {
  const Copies::Content content = copies_.read();
  if (content != seen_ ||
      (verdict_.offer && (ours.lineage != lineage_ || verdict_.offer == ours))) {
    judge(content, ours);
  }
  try {
    check_mounted();
    if (!verdict_.trouble.empty()) {
      return verdict_;
    }
    copies_.check_writable();
    if (!ours.lineage.empty() && generation_ != ours.generation) {
      write(ours);
    }
    return {};
  } catch (const std::runtime_error& error) {
    return {.trouble = out_of_date + std::string(error.what())};
  }
}

/// The bare mount point may be writable too, and is no card.
void MirrorFiles::check_mounted() {
  const std::size_t mounts = copies_.mounts();
  mounts_ = std::max(mounts_, mounts);
  if (mounts < mounts_) {
    throw std::runtime_error("the card of " + copies_.directory().string() + " is not mounted");
  }
}

void MirrorFiles::write(const SettingsRecord& ours) {
  if (ours.generation == failed_generation_ && looks_to_skip_ > 0) {
    --looks_to_skip_;
    throw std::runtime_error(write_failure_);
  }
  const std::string text = encode_settings(ours);
  try {
    // A card that is mounted after this look has no drafts, so nothing on it is replaced.
    copies_.write(text, [&](std::size_t copy) {
      if (copy == 0 && copies_.read() != seen_) {
        throw std::runtime_error("the card has changed meanwhile");
      }
    });
  } catch (const std::runtime_error& error) {
    write_failure_ = error.what();
    failed_generation_ = ours.generation;
    looks_to_skip_ = looks_between_failed_writes;
    throw;
  }
  seen_ = Copies::Content{.texts = {text, text}};
  generation_ = ours.generation;
}

}  // namespace asigw::store

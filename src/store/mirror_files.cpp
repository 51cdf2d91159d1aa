#include "store/mirror_files.hpp"

#include <algorithm>

namespace asigw::store {
namespace {

constexpr const char* out_of_date = "a copy of the settings is out of date: ";

/// Of a damaged file: it is empty, or still shows that it is of this lineage.
bool traces_to(const std::optional<std::string>& text, const std::string& lineage) {
  return !text || text->empty() ||
         (!lineage.empty() && text->find('"' + lineage + '"') != std::string::npos);
}

}  // namespace

void MirrorFiles::found_at_start(const Copies::Content& content, const SettingsRecord& ours) {
  judge(content, ours);
  const auto nobody_elses = [&](const std::optional<std::string>& text) {
    return traces_to(text, ours.lineage) || text->find("\"lineage\"") == std::string::npos;
  };
  if (content.errors.empty() && std::ranges::all_of(content.texts, nobody_elses)) {
    verdict_ = {};
  }
}

void MirrorFiles::judge(const Copies::Content& content, const SettingsRecord& ours) {
  seen_ = content;
  lineage_ = ours.lineage;
  const Copies::Survey survey = copies_.survey(content);
  generation_ = survey.complete(ours) ? std::optional(ours.generation) : std::nullopt;
  const auto other = std::ranges::find_if(survey.intact, [&](const SettingsRecord& record) {
    return record.lineage != ours.lineage ||
           (record.generation >= ours.generation && record != ours);
  });
  const auto is_ours = [&](const auto& text) { return traces_to(text, ours.lineage); };
  const std::string holds = "the mirror " + copies_.directory().string() + " holds ";
  verdict_ = {};
  if (!content.errors.empty()) {
    verdict_.trouble = out_of_date + content.errors.front();
  } else if (survey.newer_format) {
    verdict_.trouble = holds +
                       "settings of a newer release, and is left alone: install that "
                       "release, or delete them";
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
  if (content != seen_ || ours.lineage != lineage_ || verdict_.offer == ours) {
    judge(content, ours);
  }
  if (!verdict_.trouble.empty()) {
    return verdict_;
  }
  bool writing = false;
  try {
    copies_.check_writable();
    writing = !ours.lineage.empty() && generation_ != ours.generation;
    if (writing) {
      write(ours);
    }
    return {};
  } catch (const std::runtime_error& error) {
    return {.trouble = out_of_date + std::string(error.what()), .write_failed = writing};
  }
}

void MirrorFiles::write(const SettingsRecord& ours) {
  const std::string text = encode_settings(ours);
  // A card that is mounted after this look has no drafts, so nothing on it is replaced.
  copies_.write(text, [&](std::size_t copy) {
    if (copy == 0 && copies_.read() != seen_) {
      throw std::runtime_error("the card has changed meanwhile");
    }
  });
  seen_ = {{text, text}};
  generation_ = ours.generation;
}

}  // namespace asigw::store

#include "store/copies.hpp"

#include <algorithm>

namespace asigw::store {
namespace {

constexpr std::array copy_names = {"settings.json", "settings.copy.json"};

Copies::Path draft_of(const Copies::Path& file) { return file.string() + ".new"; }

}  // namespace

Copies::Content Copies::read() const {
  Content content;
  for (std::size_t n = 0; n < copy_names.size(); ++n) {
    try {
      content.texts.at(n) = files_.read(directory_ / copy_names.at(n), base::max_json_bytes);
    } catch (const std::runtime_error& error) {
      content.errors.emplace_back(error.what());
    }
  }
  return content;
}

Copies::Survey Copies::survey(const Content& content) const {
  Survey result{.damage = content.errors};
  for (std::size_t n = 0; n < copy_names.size(); ++n) {
    const std::string file = directory_ / copy_names.at(n);
    try {
      if (const auto& text = content.texts.at(n)) {
        result.intact.push_back(decode_settings(*text));
      }
    } catch (const NewerFormat& error) {
      result.damage.push_back(file + ": " + error.what());
      result.newer_format = true;
    } catch (const std::runtime_error& error) {
      result.damage.push_back(file + " is damaged: " + error.what());
    }
  }
  if (result.intact.size() == 2 && result.intact[1].generation > result.intact[0].generation) {
    std::ranges::reverse(result.intact);
  }
  return result;
}

void Copies::write(const std::string& text,
                   const std::function<void(std::size_t)>& before_replacing) const {
  try {
    // Both drafts come first, so that a full disk shows before any copy is replaced.
    for (const char* name : copy_names) {
      files_.write(draft_of(directory_ / name), text);
    }
    for (std::size_t n = 0; n < copy_names.size(); ++n) {
      before_replacing(n);
      files_.rename(draft_of(directory_ / copy_names.at(n)), directory_ / copy_names.at(n));
    }
    files_.sync_directory(directory_);
  } catch (const std::runtime_error&) {
    for (const char* name : copy_names) {
      files_.remove(draft_of(directory_ / name));
    }
    throw;
  }
}

}  // namespace asigw::store

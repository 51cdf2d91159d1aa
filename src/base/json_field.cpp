#include "base/json_field.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

namespace asigw::base {
namespace {

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return result;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t n = 1; n < row.size(); ++n) {
      const std::size_t replaced = diagonal + (letter == b[n - 1] ? 0 : 1);
      diagonal = std::exchange(row[n], std::min({row[n] + 1, row[n - 1] + 1, replaced}));
    }
  }
  return row.back();
}

std::string list_of(const std::vector<std::string_view>& words) {
  std::string text;
  for (std::size_t n = 0; n < words.size(); ++n) {
    text += (n == 0 ? "" : n + 1 == words.size() ? " or " : ", ") + quote(words[n]);
  }
  return text;
}

/// "; did you mean ...?" if one of the words is close to what was typed.
std::string suggestion(std::string_view typed, const std::vector<std::string_view>& words) {
  const std::string wanted = lower_case(typed.substr(0, 64));
  const auto distance = [&](std::string_view word) { return edit_distance(wanted, word); };
  const auto best = std::ranges::min_element(words, {}, distance);
  if (best == words.end() || distance(*best) > std::max<std::size_t>(2, best->size() / 3)) {
    return {};
  }
  return "; did you mean " + quote(*best) + "?";
}

std::optional<std::int64_t> whole_number(const nlohmann::json& value) {
  if (value.is_number()) {
    const double number = value.get<double>();
    const bool exact = std::abs(number) <= 0x1p53 && std::trunc(number) == number;
    return exact ? std::optional(static_cast<std::int64_t>(number)) : std::nullopt;
  }
  if (!value.is_string()) {
    return std::nullopt;
  }
  const std::string text = lower_case(value.get<std::string>());
  const bool hex = text.starts_with("0x");
  const char* const last = text.data() + text.size();
  std::int64_t number = 0;
  const auto [end, error] =
      std::from_chars(text.data() + (hex ? 2 : 0), last, number, hex ? 16 : 10);
  return error == std::errc{} && end == last ? std::optional(number) : std::nullopt;
}

}  // namespace

void JsonField::fail(const std::string& problem) const {
  throw InputError(path_.empty() ? problem : path_ + ": " + problem);
}

void JsonField::expected(const std::string& what) const {
  std::string found;
  if (value_->is_string()) {
    found = quote(value_->get<std::string>());
  } else if (value_->is_array()) {
    found = "a list of " + std::to_string(value_->size());
  } else {
    found = value_->is_object() ? "an object" : value_->dump();
  }
  fail("expected " + what + ", found " + found);
}

std::string JsonField::child_path(std::string_view key) const {
  const std::string escaped = quote(key);
  return (path_.empty() ? "" : path_ + ".") + escaped.substr(1, escaped.size() - 2);
}

const nlohmann::json& JsonField::object() const {
  if (!value_->is_object()) {
    expected("an object in { }");
  }
  return *value_;
}

void JsonField::allow_keys(const std::vector<std::string_view>& keys) const {
  for (const auto& [key, value] : members()) {
    if (std::ranges::find(keys, key) == keys.end()) {
      const std::string hint = suggestion(key, keys);
      value.fail("unknown key" + (hint.empty() ? "; expected " + list_of(keys) : hint));
    }
  }
}

std::optional<JsonField> JsonField::find(std::string_view key) const {
  const auto found = object().find(key);
  return found == value_->end() ? std::nullopt : std::optional(JsonField(*found, child_path(key)));
}

JsonField JsonField::at(std::string_view key) const {
  const auto found = find(key);
  if (!found) {
    fail("the key " + quote(key) + " is missing");
  }
  return *found;
}

std::vector<std::pair<std::string, JsonField>> JsonField::members() const {
  std::vector<std::pair<std::string, JsonField>> result;
  for (const auto& [key, value] : object().items()) {
    result.emplace_back(key, JsonField(value, child_path(key)));
  }
  return result;
}

std::vector<JsonField> JsonField::items(std::size_t min, std::size_t max) const {
  if (!value_->is_array() || value_->size() < min || value_->size() > max) {
    expected("a list in [ ] of " + std::to_string(min) + " to " + std::to_string(max));
  }
  std::vector<JsonField> result;
  for (const auto& item : *value_) {
    result.emplace_back(item, path_ + "[" + std::to_string(result.size()) + "]");
  }
  return result;
}

bool JsonField::boolean() const {
  if (!value_->is_boolean()) {
    expected("true or false, without quotes");
  }
  return value_->get<bool>();
}

void JsonField::read(std::string_view key, bool& target) const {
  if (const auto value = find(key)) {
    target = value->boolean();
  }
}

std::int64_t JsonField::integer(std::int64_t min, std::int64_t max) const {
  const auto number = whole_number(*value_);
  if (!number || *number < min || *number > max) {
    expected("a whole number from " + std::to_string(min) + " to " + std::to_string(max));
  }
  return *number;
}

std::string JsonField::text(std::size_t max_length) const {
  if (!value_->is_string()) {
    expected("text in quotes");
  }
  std::string result = value_->get<std::string>();
  if (result.size() > max_length) {
    expected("at most " + std::to_string(max_length) + " characters");
  }
  return result;
}

std::string JsonField::ascii(std::size_t max_length) const {
  std::string result = text(max_length);
  if (!std::ranges::all_of(result, [](char c) { return c >= ' ' && c <= '~'; })) {
    expected("printable ASCII characters");
  }
  return result;
}

std::string JsonField::path() const {
  std::string result = text(4000);
  if (result.empty() || result.find('\0') != std::string::npos) {
    expected("a path");
  }
  return result;
}

std::string JsonField::name() const {
  std::string result = text(64);
  for (std::size_t n = 0; n < result.size(); ++n) {
    const auto byte = static_cast<unsigned char>(result[n]);
    // The second range is U+0080 to U+009F, which some terminals obey too.
    if (byte < ' ' || byte == 0x7F ||
        (byte == 0xC2 && static_cast<unsigned char>(result[n + 1]) < 0xA0)) {
      expected("a name without control characters");
    }
  }
  return result;
}

std::string JsonField::spelling() const {
  const auto number = value_->is_number() ? whole_number(*value_) : std::nullopt;
  return value_->is_string() ? value_->get<std::string>() : number ? std::to_string(*number) : "";
}

bool JsonField::is_string() const { return value_->is_string(); }

bool JsonField::is_null() const { return value_->is_null(); }

bool JsonField::is_boolean() const { return value_->is_boolean(); }

bool JsonField::is_array() const { return value_->is_array(); }

std::size_t JsonField::word_index(const std::vector<std::string_view>& words) const {
  const std::string typed = value_->is_string() ? lower_case(value_->get<std::string>()) : "";
  const auto found = std::ranges::find(words, typed);
  if (found == words.end()) {
    expected(list_of(words));
  }
  return found - words.begin();
}

}  // namespace asigw::base

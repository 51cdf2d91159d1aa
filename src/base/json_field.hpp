#pragma once

#include <cstdint>
#include <initializer_list>
#include <limits>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/json_text.hpp"

namespace asigw::base {

/// A value in a JSON document from outside. Each accessor checks it, and throws an InputError
/// that names its key and what was expected. The document must outlive it.
class JsonField {
 public:
  explicit JsonField(const nlohmann::json& value, std::string path = {})
      : value_(&value), path_(std::move(path)) {}

  /// It must be an object with none but these keys. A near miss gets a suggestion.
  void allow_keys(const std::vector<std::string_view>& keys) const;
  std::optional<JsonField> find(std::string_view key) const;
  JsonField at(std::string_view key) const;
  std::vector<std::pair<std::string, JsonField>> members() const;
  std::vector<JsonField> items(std::size_t min, std::size_t max) const;

  bool boolean() const;
  /// A number, or a string that holds one in decimal or as "0x1745".
  std::int64_t integer(std::int64_t min, std::int64_t max) const;
  std::string text(std::size_t max_length) const;
  /// Printable ASCII, for a name that goes into a fieldbus register.
  std::string ascii(std::size_t max_length) const;
  std::string path() const;
  /// A string as it is, a whole number in decimal, and anything else as empty. It never throws.
  std::string spelling() const;
  /// A name that a user gives: any text of up to 64 bytes without control characters.
  std::string name() const;
  bool is_string() const;
  bool is_null() const;
  bool is_boolean() const;
  bool is_array() const;

  /// One of the words, in either letter case.
  template <typename T>
  T choice(std::initializer_list<std::pair<std::string_view, T>> options) const {
    std::vector<std::string_view> words;
    for (const auto& option : options) {
      words.push_back(option.first);
    }
    return options.begin()[word_index(words)].second;
  }

  /// These leave `target` alone if the key is absent.
  void read(std::string_view key, bool& target) const;
  template <typename T>
  void read(std::string_view key, T& target, std::int64_t min = std::numeric_limits<T>::min(),
            std::int64_t max = std::numeric_limits<T>::max()) const {
    if (const auto value = find(key)) {
      target = static_cast<T>(value->integer(min, max));
    }
  }

  /// Throws "<key>: expected <what>, found <value>".
  [[noreturn]] void expected(const std::string& what) const;
  /// Throws "<key>: <problem>".
  [[noreturn]] void fail(const std::string& problem) const;

 private:
  std::size_t word_index(const std::vector<std::string_view>& words) const;
  std::string child_path(std::string_view key) const;
  const nlohmann::json& object() const;

  const nlohmann::json* value_;
  std::string path_;
};

}  // namespace asigw::base

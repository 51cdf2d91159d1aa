#pragma once

#include <nlohmann/json_fwd.hpp>
#include <stdexcept>
#include <string>
#include <string_view>

namespace asigw::base {

/// Something that a user supplied is wrong. The message says what, where, and what was expected.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline constexpr std::size_t max_json_bytes = 1'000'000;
inline constexpr int max_json_depth = 16;

/// Parses JSON as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, with
/// comments. Throws InputError for a syntax error, a duplicate key or a breach of the limits.
nlohmann::json parse_json(std::string_view bytes);

/// A user's text made fit for a message: in quotes, escaped, and cut short.
std::string quote(std::string_view text);

}  // namespace asigw::base

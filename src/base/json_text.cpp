#include "base/json_text.hpp"

#include <iconv.h>

#include <nlohmann/json.hpp>
#include <set>
#include <vector>

namespace asigw::base {
namespace {

using nlohmann::json;

/// JSON starts with an ASCII character, so a zero byte betrays UTF-16 without a byte-order mark.
const char* utf16_variant(std::string_view bytes) {
  if (bytes.size() < 2) {
    return nullptr;
  }
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) {
    return "UTF-16LE";
  }
  return bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0) ? "UTF-16BE" : nullptr;
}

std::string to_utf8(std::string_view bytes) {
  const char* const encoding = utf16_variant(bytes);
  std::string source(bytes);
  if (encoding == nullptr) {
    return source;
  }
  std::string text(source.size() * 2, '\0');
  char* in = source.data();
  char* out = text.data();
  std::size_t in_left = source.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
  }
  if (in_left != 0) {
    throw InputError("it looks like UTF-16 but cannot be read as such: save it as UTF-8");
  }
  text.resize(text.size() - out_left);
  return text;
}

/// Follows the parser through the document, to refuse what JSON itself allows.
class StructureCheck {
 public:
  bool operator()(int depth, json::parse_event_t event, const json& parsed) {
    using Event = json::parse_event_t;
    if (event == Event::object_start || event == Event::array_start) {
      if (depth >= max_json_depth) {
        throw InputError("it is nested more than " + std::to_string(max_json_depth) + " deep");
      }
      levels_.push_back({.is_array = event == Event::array_start});
    } else if (event == Event::key) {
      Level& level = levels_.back();
      level.key = parsed.get<std::string>();
      if (!level.keys.insert(level.key).second) {
        throw InputError("duplicate key " + quote(path()));
      }
    } else {
      if (event != Event::value) {
        levels_.pop_back();
      }
      if (!levels_.empty()) {
        ++levels_.back().index;
      }
    }
    return true;
  }

 private:
  struct Level {
    bool is_array = false;
    std::size_t index = 0;
    std::string key;
    std::set<std::string> keys;
  };

  std::string path() const {
    std::string text;
    for (const Level& level : levels_) {
      text += level.is_array ? "[" + std::to_string(level.index) + "]"
                             : (text.empty() ? "" : ".") + level.key;
    }
    return text;
  }

  std::vector<Level> levels_;
};

/// The library's message, without its error number and the raw bytes that it last read.
std::string plain_message(const json::exception& error) {
  std::string text = error.what();
  text.erase(0, text.find("] ") + 2);
  if (const auto raw = text.find("; last read:"); raw != std::string::npos) {
    text.erase(raw);
  }
  return text.substr(0, 200);
}

}  // namespace

json parse_json(std::string_view bytes) {
  if (bytes.size() > max_json_bytes) {
    throw InputError("it is larger than 1 MB");
  }
  const std::string text = to_utf8(bytes);
  // The parser would take a zero byte for the end of the text.
  if (text.find('\0') != std::string::npos) {
    throw InputError("it holds a zero byte, so it is not JSON text: save it as UTF-8");
  }
  try {
    return json::parse(text, StructureCheck(), true, true);
  } catch (const json::exception& error) {
    throw InputError(plain_message(error));
  }
}

std::string quote(std::string_view text) {
  constexpr std::size_t limit = 120;
  const json shortened = std::string(text.substr(0, limit)) + (text.size() > limit ? "..." : "");
  return shortened.dump(-1, ' ', false, json::error_handler_t::replace);
}

}  // namespace asigw::base

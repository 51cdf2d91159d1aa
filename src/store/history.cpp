#include "store/history.hpp"

#include <array>
#include <ctime>
#include <nlohmann/json.hpp>
#include <sstream>

#include "base/json_field.hpp"

namespace asigw::store {
namespace {

constexpr std::size_t max_file_bytes = 2'000'000;

/// "2026-01-31T12:00:00.250Z"
std::string utc_text(std::chrono::system_clock::time_point time) {
  const auto milliseconds =
      std::chrono::floor<std::chrono::milliseconds>(time.time_since_epoch()).count();
  const std::time_t seconds = std::chrono::system_clock::to_time_t(time);
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%FT%T.", &parts);
  return text.data() + std::to_string(1000 + milliseconds % 1000).substr(1) + "Z";
}

}  // namespace

History::History(WallClock clock, EventSink& next, base::FileSystem& files,
                 const base::FileSystem::Path& directory, base::Offload offload)
    : clock_(std::move(clock)),
      next_(next),
      files_(files),
      newer_(directory / "history.jsonl"),
      older_(directory / "history.old.jsonl"),
      offload_(std::move(offload)) {
  load(older_);
  lines_in_file_ = load(newer_);
}

/// Returns how many lines the file has.
std::size_t History::load(const base::FileSystem::Path& file) {
  std::istringstream lines;
  try {
    lines.str(files_.read(file, max_file_bytes).value_or(""));
  } catch (const std::runtime_error& error) {
    next_.report({Severity::warning, "history_failed", error.what()});
  }
  std::size_t count = 0;
  for (std::string line; std::getline(lines, line);) {
    count += line.empty() ? 0 : 1;
    try {
      const nlohmann::json record = base::parse_json(line);
      const base::JsonField input(record);
      input.at("version").integer(1, format_version);
      const auto id = static_cast<std::uint64_t>(input.at("id").integer(1, std::int64_t{1} << 52));
      if (records_.empty() || id > records_.back().id) {
        keep({id, record.dump()});
      }
    } catch (const base::InputError&) {
      continue;
    }
  }
  return count;
}

void History::keep(Record record) {
  records_.push_back(std::move(record));
  if (records_.size() > 2 * per_file) {
    records_.pop_front();
  }
}

void History::report(Event event) {
  if (!event.secret) {
    constexpr std::array severities = {"info", "warning", "error"};
    const std::uint64_t id = records_.empty() ? 1 : records_.back().id + 1;
    nlohmann::json record = {{"version", format_version},
                             {"id", id},
                             {"time", utc_text(clock_())},
                             {"severity", severities.at(static_cast<std::size_t>(event.severity))},
                             {"event", event.name},
                             {"message", event.message()}};
    if (event.circuit != 0) {
      record["circuit"] = event.circuit;
    }
    if (event.slave) {
      record["slave"] = event.slave->to_string();
    }
    for (const asi::Telegram& telegram : event.telegrams) {
      record["telegrams"].push_back(
          {{"number", telegram.number}, {"text", asi::decode(telegram.result)}});
    }
    keep({id, record.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)});
    unwritten_ = std::min(unwritten_ + 1, records_.size());
  }
  next_.report(std::move(event));
}

void History::flush() {
  if (writing_ || unwritten_ == 0) {
    return;
  }
  const bool rotate = lines_in_file_ >= per_file;
  lines_in_file_ = rotate ? 0 : lines_in_file_;
  // It starts with a line break, in case a crash has left half a line.
  std::string text;
  for (; unwritten_ > 0 && lines_in_file_ < per_file; --unwritten_, ++lines_in_file_) {
    text += "\n" + records_[records_.size() - unwritten_].json;
  }
  writing_ = true;
  offload_(
      [this, rotate, text] {
        failure_.clear();
        try {
          if (rotate && files_.read(newer_, 0)) {
            files_.rename(newer_, older_);
          }
          files_.append(newer_, text);
        } catch (const std::runtime_error& error) {
          failure_ = error.what();
        }
      },
      [this] {
        writing_ = false;
        if (!std::exchange(failing_, !failure_.empty()) && failing_) {
          next_.report(
              {Severity::warning, "history_failed", "the history is not being kept: " + failure_});
        }
      });
}

}  // namespace asigw::store

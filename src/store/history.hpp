#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <nlohmann/json_fwd.hpp>

#include "base/file_system.hpp"
#include "base/offload.hpp"
#include "store/event.hpp"
#include "store/store.hpp"

namespace asigw::store {

/// The flight recorder: the latest events with their time of day, kept across restarts.
///
/// On disk they are lines of JSON in two files. When the newer has `per_file` lines, it replaces
/// the older. A line that cannot be read is skipped, so a crash costs the last second at most.
class History final : public EventSink {
 public:
  using WallClock = std::function<std::chrono::system_clock::time_point()>;

  struct Record {
    std::uint64_t id = 0;
    std::string json;
  };

  static constexpr std::size_t per_file = 500;
  static constexpr int format_version = 1;

  /// Reads the files, which blocks. Every event also goes to `next`.
  History(WallClock clock, EventSink& next, base::FileSystem& files,
          const base::FileSystem::Path& directory, base::Offload offload);

  void report(Event event) override;
  /// Has the new records written. Call it about once a second.
  void flush();
  bool flushed() const { return unwritten_ == 0 && !writing_; }

  /// Oldest first.
  const std::deque<Record>& records() const { return records_; }

 private:
  std::size_t load(const base::FileSystem::Path& file);
  void keep(Record record);

  WallClock clock_;
  EventSink& next_;
  base::FileSystem& files_;
  base::FileSystem::Path newer_;
  base::FileSystem::Path older_;
  base::Offload offload_;

  std::deque<Record> records_;
  std::size_t unwritten_ = 0;
  std::size_t lines_in_file_ = 0;
  bool writing_ = false;
  bool failing_ = false;
  std::string failure_;  ///< the worker's, while it writes
};

}  // namespace asigw::store

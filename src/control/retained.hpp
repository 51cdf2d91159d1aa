#pragma once

#include <array>
#include <utility>

#include "control/process.hpp"

namespace asigw::control {

/// The bytes that outlast a restart. They go to the disk at most once in an interval, to spare it.
class Retained {
 public:
  using Bytes = std::array<std::uint8_t, sizeof(asigw_image::retained)>;
  static constexpr const char* file_name = "control.retained";

  /// Reads the file, which blocks.
  Retained(const Disk& disk, store::EventSink& events, asi::Time interval);

  /// Why the file was unusable, or empty.
  const std::string& damage() const { return damage_; }
  /// Has a damaged file replaced at the next opportunity.
  void accept_loss() {
    if (!std::exchange(damage_, {}).empty()) {
      saved_.reset();
    }
  }
  Bytes& bytes() { return bytes_; }
  void poll(asi::Time now);
  /// Writes them now, if they have changed.
  void save();
  void erase(std::function<void(const std::string&)> done);

 private:
  const Disk& disk_;
  store::EventSink& events_;
  asi::Time interval_;
  asi::Time next_save_{};
  Bytes bytes_{};
  std::optional<Bytes> saved_ = Bytes{};  ///< empty after a failed write
  int writes_ = 0;                        ///< under way
  std::string damage_;
};

}  // namespace asigw::control

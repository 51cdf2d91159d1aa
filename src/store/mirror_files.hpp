#pragma once

#include "store/copies.hpp"

namespace asigw::store {

/// What the mirror was found to be.
struct MirrorState {
  std::string trouble;  ///< a sentence, or empty if it has our settings
  /// Settings that it holds in place of ours.
  std::optional<SettingsRecord> offer;
};

/// The copies on the card, which can be put in, taken out or exchanged at any time. So it is read
/// before each write, and only our own older files are ever replaced. Its calls block.
class MirrorFiles {
 public:
  MirrorFiles(base::FileSystem& files, Copies::Path directory)
      : copies_(files, std::move(directory)) {}

  const Copies& copies() const { return copies_; }
  /// The start has taken `ours` with this card in sight, so files that are no settings at all may
  /// go.
  void found_at_start(const Copies::Content& content, const SettingsRecord& ours);
  /// Brings it up to date, if it may. A record without a lineage is not written.
  MirrorState tend(const SettingsRecord& ours);

 private:
  void judge(const Copies::Content& content, const SettingsRecord& ours);
  void write(const SettingsRecord& ours);
  void check_mounted();

  Copies copies_;
  // The last judgement stands for as long as the files stay the same. So files that were ours are
  // still replaced when a factory reset has begun a new lineage.
  std::optional<Copies::Content> seen_;
  std::string lineage_;
  MirrorState verdict_;
  std::optional<std::uint64_t> generation_;  ///< if both copies are ours, intact and alike
  std::size_t mounts_ = 0;                   ///< the most that have been seen on the way to it
  // A card that is full or worn out is spared the same write for some looks.
  std::string write_failure_;
  std::uint64_t failed_generation_ = 0;
  int looks_to_skip_ = 0;
};

}  // namespace asigw::store

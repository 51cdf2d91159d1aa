#pragma once

#include "store/copies.hpp"

namespace asigw::store {

/// What the mirror was found to be.
struct MirrorState {
  std::string trouble;  ///< a sentence, or empty if it has our settings
  /// Settings that it holds in place of ours.
  std::optional<SettingsRecord> offer;
  bool write_failed = false;
};

/// The copies on the card, which can be put in, taken out or exchanged at any time. So it is read
/// before each write, and only our own older files are ever replaced. Its calls block.
class MirrorFiles {
 public:
  MirrorFiles(base::FileSystem& files, Copies::Path directory)
      : copies_(files, std::move(directory)) {}

  const Copies& copies() const { return copies_; }
  /// The start has taken `ours` with this card in sight, so it may be mended if it is damaged.
  void found_at_start(const Copies::Content& content, const SettingsRecord& ours);
  /// Brings it up to date, if it may. A record without a lineage is not written.
  MirrorState tend(const SettingsRecord& ours);

 private:
  void judge(const Copies::Content& content, const SettingsRecord& ours);
  void write(const SettingsRecord& ours);

  Copies copies_;
  // The last judgement, which stands for as long as the files and our lineage stay the same. So
  // settings that were once newer than ours are not overwritten when ours have caught up.
  std::optional<Copies::Content> seen_;
  std::string lineage_;
  MirrorState verdict_;
  std::optional<std::uint64_t> generation_;  ///< if both copies are ours, intact and alike
};

}  // namespace asigw::store

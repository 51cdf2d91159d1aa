#include "asi/duplicate_watch.hpp"

#include <algorithm>

namespace asigw::asi {
namespace {

/// Noise hits other addresses too, so a garbled code counts only after this many clean calls.
constexpr std::uint64_t clean_run = 4;
/// Silence takes only one point off, as some transceivers blank a part of what is garbled.
constexpr int points_for_garbled = 2;
constexpr int points_to_report = 20;

}  // namespace

void DuplicateWatch::on_result(const Result& result, bool reads_code) {
  const SlaveAddress address = result.address;
  const int before = scores_[address];
  if (result.reception != Reception::corrupt) {
    clean_calls_ += before == 0 ? 1 : 0;
    if (reads_code && !result.ok()) {
      score(address, before - 1);
    }
    return;
  }
  if (reads_code && !result.collision &&
      clean_calls_ >= std::max(last_noise_, last_garbled_[address]) + clean_run) {
    score(address, before + points_for_garbled);
  }
  last_garbled_[address] = clean_calls_;
  last_noise_ = before == 0 ? clean_calls_ : last_noise_;
}

void DuplicateWatch::score(SlaveAddress address, int value) {
  scores_[address] = value = std::clamp(value, 0, points_to_report);
  probable_.set(address, value == points_to_report || (probable_.has(address) && value > 0));
}

}  // namespace asigw::asi

#include "asi/admission.hpp"

#include <array>
#include <span>

#include "asi/transfer/kind.hpp"

namespace asigw::asi {
namespace {

enum class Check : std::uint8_t { unlock, neighbour, feed, io, id, id1, id2 };

std::span<const Check> checks_for(SlaveAddress address) {
  using enum Check;
  static constexpr std::array a_side = {unlock, io, feed, id, feed, id1, feed, id2};
  static constexpr std::array b_side = {unlock, neighbour, feed, io,   feed,
                                        id,     feed,      id1,  feed, id2};
  return address.is_b() ? std::span<const Check>(b_side) : a_side;
}

}  // namespace

bool Admission::has(std::uint8_t parameter) const {
  return unlocked_by_ == parameter_call(address_, identity_.profile, parameter);
}

Request Admission::call(std::uint8_t parameter) const {
  const auto checks = checks_for(address_);
  switch (step_ < checks.size() ? checks[step_] : Check::feed) {
    case Check::unlock: return parameter_call(address_, identity_.profile, parameter);
    case Check::neighbour: return call::command(address_.sibling(), Command::read_id);
    case Check::io: return call::command(address_, Command::read_io);
    case Check::id: return call::command(address_, Command::read_id);
    case Check::id1: return call::command(address_, Command::read_id1);
    case Check::id2: return call::command(address_, Command::read_id2);
    case Check::feed: break;
  }
  return feed();
}

/// `admitted` stands for this one step.
Admission::News Admission::judge(const Result& result) const {
  const Check check = checks_for(address_)[step_];
  if (!result.ok()) {
    const bool may_be_silent = check == Check::neighbour ||
                               (identity_.legacy && (check == Check::id1 || check == Check::id2));
    if (!result.repeat) {
      return News::none;
    }
    return may_be_silent && !result.heard() ? News::admitted : News::failed;
  }
  const auto expect = [&](std::uint8_t code) {
    return result.reply == code ? News::admitted : News::stranger;
  };
  switch (check) {
    case Check::neighbour:
      return Profile{.id = result.reply}.extended() ? News::admitted : News::neighbour;
    case Check::io: return expect(identity_.profile.io);
    case Check::id: return expect(identity_.profile.id);
    case Check::id1: return expect(identity_.profile.id1);
    case Check::id2: return expect(identity_.profile.id2);
    default: return News::admitted;
  }
}

Admission::News Admission::on_result(const Result& result) {
  inputs_ = result.ok() && result.request.is_data() ? result.reply : inputs_;
  if (result.request.is_parameter()) {
    unlocked_by_ = result.request;
    read_again();
  }
  const std::size_t steps = checks_for(address_).size();
  // The line repeats a call until it has been given the next.
  const bool present = step_ == 0 ? result.request.is_parameter() : result.request == call(0);
  if (step_ == steps || !present) {
    const bool unanswered = step_ == steps && present && !result.ok() && result.repeat;
    return unanswered ? News::failed : News::none;
  }
  const News news = judge(result);
  return news != News::admitted || ++step_ == steps ? news : News::none;
}

}  // namespace asigw::asi

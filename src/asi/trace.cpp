#include "asi/trace.hpp"

#include <algorithm>
#include <bitset>

namespace asigw::asi {
namespace {

constexpr std::size_t own_telegrams = 12;
constexpr std::size_t other_telegrams = 8;

std::string nibble_bits(unsigned nibble) { return std::bitset<4>(nibble).to_string(); }

std::string call_in_words(const Result& result) {
  const Request request = result.request;
  if (request == call::broadcast_reset) {
    return "broadcast reset";
  }
  const std::string slave = result.address.to_string() + " ";
  if (request.number == 0 && !request.control) {
    return slave + "assign address " + std::to_string(request.info);
  }
  if (request.number == 0 && request.info < 0x10) {
    return slave + "write ID1 " + nibble_bits(request.info);
  }
  const unsigned info = request.info ^ (result.address.is_b() ? side_bit : 0U);
  if (!request.control) {
    return slave + (request.is_data() ? "data out=" + nibble_bits(~info)
                                      : "parameter " + nibble_bits(request.info));
  }
  switch (static_cast<Command>(info)) {
    case Command::delete_address: return slave + "delete address";
    case Command::read_io: return slave + "read IO";
    case Command::read_id: return slave + "read ID";
    case Command::read_id1: return slave + "read ID1";
    case Command::read_id2: return slave + "read ID2";
    case Command::reset: return slave + "reset";
    case Command::read_status: return slave + "read status";
  }
  return slave + "command " + std::bitset<5>(info).to_string();
}

}  // namespace

std::string decode(const Result& result) {
  std::string text = call_in_words(result) + (result.repeat ? " (repeat)" : "") + " -> ";
  if (result.ok()) {
    text += (result.request.is_data() ? "in=" : "") + nibble_bits(result.reply);
  } else {
    text += result.reception == Reception::silence ? "no answer" : "garbled answer";
  }
  return result.collision ? text + ", from more than one slave" : text;
}

std::vector<Telegram> before_error(const Trace& trace, SlaveAddress address) {
  std::vector<Telegram> telegrams;
  std::size_t own = 0;
  for (std::uint64_t age = 1; age <= trace.count() - trace.oldest() && own < own_telegrams; ++age) {
    const Result& result = trace[trace.count() - age];
    own += result.address == address ? 1 : 0;
    if (result.address == address || age <= other_telegrams) {
      telegrams.push_back({trace.count() - age, result});
    }
  }
  std::ranges::reverse(telegrams);
  return telegrams;
}

}  // namespace asigw::asi

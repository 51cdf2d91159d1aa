#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace asigw::asi {

/// How a command ended. The values are those that hosts see.
enum class Code : std::uint8_t {
  ok = 0,
  failed = 1,
  slave_not_detected = 2,
  slave_at_zero = 3,
  target_in_use = 4,
  delete_error = 5,
  set_error = 6,
  address_temporary = 7,
  id1_temporary = 8,
  id1_read_error = 9,
  out_of_range = 10,
};

/// The code in words, to follow a colon.
std::string_view describe(Code code);

struct Outcome {
  Code code = Code::ok;
  std::uint8_t reply = 0;  ///< the slave's answer, for commands that have one
  std::string reason;      ///< says more than the code does, or is empty

  static Outcome refusal(std::string_view why) { return {Code::failed, 0, std::string(why)}; }

  bool ok() const { return code == Code::ok; }
  std::string text() const { return reason.empty() ? std::string(describe(code)) : reason; }
};

/// Called exactly once, possibly before the command's own call has returned.
using Completion = std::function<void(const Outcome&)>;

}  // namespace asigw::asi

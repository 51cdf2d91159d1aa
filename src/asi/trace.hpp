#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "asi/line.hpp"
#include "asi/recent.hpp"

namespace asigw::asi {

struct Telegram {
  std::uint64_t number = 0;  ///< counts every transaction of its circuit
  Result result;
};

/// A transaction in words, such as "5A data out=0110 -> in=0001". Bits are at host level, D3 first.
std::string decode(const Result& result);

/// A circuit's latest transactions.
using Trace = Recent<Result, 2048>;

/// What explains an error at `address`: its own last telegrams, and the last few of any slave.
std::vector<Telegram> before_error(const Trace& trace, SlaveAddress address);

}  // namespace asigw::asi

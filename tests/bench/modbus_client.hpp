#pragma once

#include "closed_loop.hpp"

namespace asigw::bench {

/// Reads 34 registers.
struct ModbusClient {
  static constexpr ssize_t answer_size = 9 + 2 * 34;

  void begin() { ask(); }
  void ask() {
    const std::array<std::uint8_t, 12> request = {0, ++transaction, 0, 0, 0, 6, 1, 3, 0, 0, 0, 34};
    require(send(fd, request.data(), request.size(), 0) == std::ssize(request), "cannot send");
  }
  void take_answer() const {
    std::array<std::uint8_t, 260> answer;
    const ssize_t size = recv(fd, answer.data(), answer.size(), 0);
    require(size == answer_size && answer[1] == transaction && answer[7] == 3, "wrong answer");
  }

  int fd = -1;
  std::uint8_t transaction = 0;
};

}  // namespace asigw::bench

#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "simulation/referee.hpp"

// What lies between the hosts and the gateway's process. Answers take no time.
namespace asigw::simulation {

using Bytes = std::vector<std::uint8_t>;

/// The way into one descriptor: the network, and then the kernel's queue. Both keep the order.
class Pipe {
 public:
  struct Packet {
    Ms arrival = 0;
    unsigned tag = 0;  ///< a CAN identifier, or a source address
    Bytes bytes;
    std::function<void()> on_arrival;
  };

  /// A packet that is held up holds up the later ones, and they all arrive together.
  void send(Packet packet) {
    packet.arrival = std::max(packet.arrival, on_way_.empty() ? 0 : on_way_.back().arrival);
    on_way_.push_back(std::move(packet));
  }
  /// `receiver` takes what has arrived, if there is a process to take it.
  void carry(Ms now, std::deque<Packet>* receiver) {
    for (; !on_way_.empty() && on_way_.front().arrival <= now; on_way_.pop_front()) {
      if (receiver != nullptr) {
        if (on_way_.front().on_arrival) {
          on_way_.front().on_arrival();
        }
        receiver->push_back(std::move(on_way_.front()));
      }
    }
  }
  bool empty() const { return on_way_.empty(); }

 private:
  std::deque<Packet> on_way_;
};

/// A TCP connection. An empty packet is its FIN.
struct Stream {
  Fieldbus fieldbus = Fieldbus::modbus;
  std::string peer;
  int number = 0;
  Pipe pipe;
  std::deque<Pipe::Packet> queue;
  Bytes answers;
  bool closed = false;  ///< by the gateway, or with it
};

}  // namespace asigw::simulation

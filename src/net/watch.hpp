#pragma once

#include <functional>
#include <memory>

#include "gateway/runtime.hpp"

namespace asigw::net {

/// Calls a handler from the loop for as long as a descriptor has something to read, or has failed.
/// The descriptor stays its owner's, and must outlive this. The handler may destroy both.
class Watch {
 public:
  Watch(gateway::Runtime& runtime, int descriptor, std::function<void()> on_readable);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch() { stop(); }

  void stop();

 private:
  struct Waiter;
  std::shared_ptr<Waiter> waiter_;
};

/// Whether a read, or an accept, would find something now.
bool readable(int descriptor);

}  // namespace asigw::net

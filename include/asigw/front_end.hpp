#pragma once

namespace asigw {

/// A running interface to hosts. Its constructor opens its sockets or devices, and throws a
/// std::runtime_error with one clear sentence if it cannot. This is only how the daemon stops it: a
/// front end is written in the source tree, against the model in src/gateway.
class FrontEnd {
 public:
  virtual ~FrontEnd() = default;

  /// Takes no more requests and closes its connections. Called once, at shutdown.
  virtual void stop() = 0;
};

}  // namespace asigw

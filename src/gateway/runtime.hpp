#pragma once

#include <functional>
#include <memory>

#include "asigw/front_end.hpp"
#include "base/json_field.hpp"
#include "gateway/gateway.hpp"
#include "gateway/pulse.hpp"

namespace boost::asio {
class io_context;
}

namespace asigw::gateway {

/// What a front end runs on. The gateway's clock is std::chrono::steady_clock, so that its times
/// serve as deadlines for Asio's timers.
struct Runtime {
  boost::asio::io_context& io;
  Gateway& gateway;
  Pulse pulse;
};

/// Starts a front end whose configuration has been read.
using FrontEndFactory = std::function<std::unique_ptr<FrontEnd>(Runtime&)>;

/// What each front end exports: it checks its section of the configuration, without any I/O.
using ConfigureFrontEnd = FrontEndFactory (*)(const base::JsonField& section);

}  // namespace asigw::gateway

#include "net/watch.hpp"

#include <poll.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>

namespace asigw::net {

struct Watch::Waiter : std::enable_shared_from_this<Waiter> {
  Waiter(boost::asio::io_context& io, int descriptor, std::function<void()> handler)
      : stream(io, descriptor), on_readable(std::move(handler)) {}

  /// Each new wait makes epoll report again what is still pending.
  void await() {
    stream.async_wait(boost::asio::posix::stream_descriptor::wait_read,
                      [self = shared_from_this()](boost::system::error_code /*failed*/) {
                        if (self->stream.is_open()) {
                          self->on_readable();
                        }
                        if (self->stream.is_open()) {
                          self->await();
                        }
                      });
  }

  boost::asio::posix::stream_descriptor stream;
  std::function<void()> on_readable;
};

Watch::Watch(gateway::Runtime& runtime, int descriptor, std::function<void()> on_readable)
    : waiter_(std::make_shared<Waiter>(runtime.io, descriptor, std::move(on_readable))) {
  waiter_->await();
}

void Watch::stop() {
  if (waiter_->stream.is_open()) {
    waiter_->stream.release();
  }
}

bool readable(int descriptor) {
  pollfd entry{descriptor, POLLIN, 0};
  return ::poll(&entry, 1, 0) != 0;
}

}  // namespace asigw::net

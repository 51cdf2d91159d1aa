#include "daemon/worker.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>

namespace asigw::daemon {

Worker::Worker() : thread_([this] { run(); }) {}

void Worker::finish() {
  {
    const std::lock_guard lock(mutex_);
    ending_ = true;
  }
  wake_.notify_one();
  if (thread_.joinable()) {
    thread_.join();
  }
}

void Worker::post(std::function<void()> job) {
  {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
  }
  wake_.notify_one();
}

std::size_t Worker::backlog() {
  const std::lock_guard lock(mutex_);
  return jobs_.size();
}

base::Offload Worker::offload_from(boost::asio::io_context& io) {
  return [this, &io](std::function<void()> work, std::function<void()> then) {
    post([&io, work = std::move(work), then = std::move(then)]() mutable {
      work();
      // Moved, so that what it holds is destroyed on the loop.
      boost::asio::post(io, std::move(then));
    });
  };
}

void Worker::run() {
  while (true) {
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [this] { return ending_ || !jobs_.empty(); });
    if (jobs_.empty()) {
      return;
    }
    const auto job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    job();
  }
}

}  // namespace asigw::daemon

#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "base/offload.hpp"
#include "gateway/runtime.hpp"

namespace asigw::daemon {

/// A thread for work that may block. It does its jobs in order, and all of them before it ends.
class Worker {
 public:
  Worker();
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker() { finish(); }

  /// Waits for the jobs. Later ones are not done.
  void finish();
  void post(std::function<void()> job);
  std::size_t backlog();
  /// Work goes to this thread, and what follows it to the loop.
  base::Offload offload_from(boost::asio::io_context& io);

 private:
  void run();

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> jobs_;
  bool ending_ = false;
  std::thread thread_;
};

}  // namespace asigw::daemon

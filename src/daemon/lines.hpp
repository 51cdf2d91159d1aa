#pragma once

#include <boost/asio/steady_timer.hpp>
#include <deque>
#include <map>
#include <memory>

#include "daemon/config.hpp"
#include "daemon/timekeeper.hpp"
#include "daemon/uio_device.hpp"
#include "sim/core_model.hpp"

namespace asigw::daemon {

/// The circuits' lines. It adds a circuit to the gateway for each, and polls that circuit when its
/// line interrupts, and in any case every `poll_interval`. That timer is the loop's pulse too.
class Lines {
 public:
  Lines(gateway::Runtime& runtime, const std::vector<CircuitConfig>& circuits);

  /// The model behind a circuit, or null if its line is real.
  sim::CoreModel* simulator(const gateway::Circuit& circuit);
  /// Polls every circuit now, and from then on as described above.
  void poll_all();

 private:
  struct Line {
    std::shared_ptr<RegisterWindow> window;
    sim::CoreModel* model = nullptr;  ///< the window, if it is simulated
    std::unique_ptr<hal::LineDriver> driver;
    gateway::Circuit* circuit = nullptr;
    gateway::Wait* wait = nullptr;
    asi::Time due{};
  };

  unsigned open(Line& line, const SimulatedLine& config);
  unsigned open(Line& line, const UioLine& config);
  void poll_due();
  void poll_users_of(const RegisterWindow& window);

  gateway::Runtime& runtime_;
  boost::asio::steady_timer timer_;
  Timekeeper timekeeper_{runtime_};
  std::map<std::filesystem::path, std::shared_ptr<UioDevice>> devices_;
  std::deque<Line> lines_;
};

}  // namespace asigw::daemon

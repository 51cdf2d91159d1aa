#include "profibus/server.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>

#include "hal/mapped_chip_bus.hpp"
#include "hal/spi_chip_bus.hpp"
#include "net/alarm.hpp"
#include "net/inlet.hpp"
#include "profibus/chip_link.hpp"
#include "profibus/uart/link.hpp"

namespace asigw::profibus {
namespace {

using store::Severity;

/// Keeps a link's device open and its timer running. A device that fails is tried again.
class Shell : public FrontEnd {
 public:
  void stop() final {
    stopped_ = true;
    alarm_.cancel();
    close("lost the station, which is shutting down");
  }

 protected:
  Shell(gateway::Runtime& runtime, const Options& options)
      : app_(runtime.gateway, options), alarm_(runtime, [this] { run(); }) {}

  /// The first attempt: its failure ends the daemon.
  void start() {
    try {
      connect();
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(std::string("PROFIBUS cannot start: ") + error.what());
    }
    alarm_.ring_by(app_.gateway().now());
  }

  void run() {
    if (stopped_) {
      return;
    }
    const Time now = app_.gateway().refresh();
    try {
      if (retry_at_ && now >= *retry_at_) {
        connect();
      }
      if (!retry_at_) {
        alarm_.ring_by(serve(now));
        return;
      }
    } catch (const std::runtime_error& error) {
      if (std::exchange(failure_, error.what()) != error.what()) {
        app_.gateway().report(Severity::error, "profibus_link_failed",
                              "PROFIBUS is down, and is tried again every second: " + failure_);
      }
      close("lost the station, whose link has failed");
      retry_at_ = now + std::chrono::seconds(1);
    }
    app_.poll(now, true);
    alarm_.ring_by(now + asi::poll_interval);
  }

  /// These two throw a std::runtime_error if the device fails. `serve` says when it is next due.
  virtual void open() = 0;
  virtual Time serve(Time now) = 0;
  virtual void close(std::string_view why) = 0;

  Application app_;

 private:
  void connect() {
    open();
    retry_at_.reset();
    failure_.clear();
    app_.gateway().report(Severity::info, "listening",
                          "PROFIBUS station " + std::to_string(app_.address().value()) +
                              " is listening on " + app_.options().device);
  }

  net::Alarm alarm_;
  std::optional<Time> retry_at_;
  std::string failure_;
  bool stopped_ = false;
};

class UartShell final : public Shell {
 public:
  UartShell(gateway::Runtime& runtime, const Options& options)
      : Shell(runtime, options), pulse_(runtime.pulse), link_(app_), readable_(runtime.io) {
    start();
  }
  ~UartShell() override { close_port(); }

 private:
  void open() override {
    const Options& options = app_.options();
    port_ = std::make_unique<hal::SerialPort>(
        options.device, hal::SerialSettings{options.baud, hal::Parity::even, options.rs485});
    readable_.assign(port_->descriptor());
    inlet_ = net::Inlet(app_.gateway().now());
  }

  Time serve(Time now) override {
    // Bytes first: a frame that has been waiting for a late daemon overtakes a stale answer.
    std::array<std::uint8_t, max_frame> bytes{};
    for (int round = 0; round < 32; ++round) {
      now = app_.gateway().now();
      const std::size_t count = port_->read(bytes);
      if (count == 0) {
        inlet_.emptied(now);
        break;
      }
      link_.receive(std::span(bytes).first(count), inlet_.look(pulse_, app_.gateway().now()));
    }
    if (const ConstByteSpan answer = link_.poll(now); !answer.empty()) {
      // What does not fit is lost like any damaged frame, and the master asks again.
      port_->write(answer);
    }
    await_bytes();
    return link_.next_deadline(now);
  }

  void await_bytes() {
    if (!std::exchange(awaiting_, true)) {
      readable_.async_wait(boost::asio::posix::descriptor_base::wait_read,
                           [this](boost::system::error_code cancelled) {
                             awaiting_ = false;
                             if (!cancelled) {
                               run();
                             }
                           });
    }
  }

  void close(std::string_view why) override {
    link_.reset(why);
    close_port();
  }

  void close_port() {
    readable_.release();
    port_.reset();
  }

  const gateway::Pulse& pulse_;
  net::Inlet inlet_;
  UartLink link_;
  std::unique_ptr<hal::SerialPort> port_;
  boost::asio::posix::stream_descriptor readable_;
  bool awaiting_ = false;
};

class ChipShell final : public Shell {
 public:
  ChipShell(gateway::Runtime& runtime, const Options& options) : Shell(runtime, options) {
    start();
  }

 private:
  void open() override {
    const Options& options = app_.options();
    bus_ = options.spi ? hal::open_spi_chip(options.device, options.spi_hz, options.spi_mode)
                       : hal::open_mapped_chip(options.device);
    link_ = std::make_unique<ChipLink>(app_, *bus_);
    link_->poll(app_.gateway().now());
  }

  Time serve(Time now) override {
    link_->poll(now);
    return now + app_.options().poll_interval;
  }

  void close(std::string_view why) override {
    if (link_) {
      link_->stop(why);
    }
    link_.reset();
    bus_.reset();
  }

  std::unique_ptr<hal::ChipBus> bus_;
  std::unique_ptr<ChipLink> link_;
};

}  // namespace

gateway::FrontEndFactory configure(const base::JsonField& section) {
  return
      [options = Options::read(section)](gateway::Runtime& runtime) -> std::unique_ptr<FrontEnd> {
        if (options.on_chip()) {
          return std::make_unique<ChipShell>(runtime, options);
        }
        return std::make_unique<UartShell>(runtime, options);
      };
}

std::span<const gateway::SignalColumn> signal_columns() {
  // The 1999 layout has no B slaves, and the nibbles the other way round.
  static constexpr auto bit_1999 = [](const gateway::Signal& signal) {
    return signal.is_channel || signal.address.is_b()
               ? std::nullopt
               : std::optional(signal.address.index() % 2 * 4 + signal.number);
  };
  static constexpr std::array<gateway::SignalColumn, 3> columns = {
      {{"profibus_byte", mailbox::byte_of},
       {"bit", mailbox::bit_of},
       {"profibus_1999_bit", bit_1999}}};
  return columns;
}

}  // namespace asigw::profibus

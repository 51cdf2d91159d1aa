#include "profibus/server.hpp"

#include "hal/absent.hpp"
#include "hal/mapped_chip_bus.hpp"
#include "hal/spi_chip_bus.hpp"
#include "net/alarm.hpp"
#include "net/inlet.hpp"
#include "net/keeper.hpp"
#include "net/watch.hpp"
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
    keeper_.stop();
    alarm_.cancel();
    close("lost the station, which is shutting down");
  }

 protected:
  Shell(gateway::Runtime& runtime, const Options& options)
      : app_(runtime.gateway, options),
        alarm_(runtime, [this] { run(); }),
        keeper_(runtime, {.part = {"profibus", "profibus_link_back", "PROFIBUS has its device"},
                          .lost_event = "profibus_link_failed",
                          .lost_text = "PROFIBUS is down, and keeps trying: ",
                          .open = [this] { connect(); },
                          .close = [this] { close("lost the station, whose link has failed"); },
                          // A chip that is not there can take half a second to show that.
                          .check = [this] { found_device(); }}) {}

  void start() {
    try {
      keeper_.start<hal::Absent>();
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
    keeper_.use([&] { alarm_.ring_by(serve(now)); });
    if (!keeper_.is_open()) {
      app_.poll(now, true);
      alarm_.ring_by(now + asi::poll_interval);
    }
  }

  /// These two throw a std::runtime_error if the device fails. `serve` says when it is next due.
  virtual void open() = 0;
  virtual Time serve(Time now) = 0;
  virtual void close(std::string_view why) = 0;

  void found_device() { keeper_.works(); }

  Application app_;

 private:
  void connect() {
    open();
    app_.gateway().report(Severity::info, "listening",
                          "PROFIBUS station " + std::to_string(app_.address().value()) +
                              " is listening on " + app_.options().device);
  }

  net::Alarm alarm_;
  net::Keeper keeper_;
  bool stopped_ = false;
};

class UartShell final : public Shell {
 public:
  UartShell(gateway::Runtime& runtime, const Options& options)
      : Shell(runtime, options), runtime_(runtime), link_(app_) {
    start();
  }

 private:
  void open() override {
    const Options& options = app_.options();
    port_ = std::make_unique<hal::SerialPort>(
        options.device, hal::SerialSettings{options.baud, hal::Parity::even, options.rs485});
    watch_.emplace(runtime_, port_->descriptor(), [this] { run(); });
    inlet_ = net::Inlet(app_.gateway().now());
    found_device();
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
      link_.receive(std::span(bytes).first(count),
                    inlet_.look(runtime_.pulse, app_.gateway().now()));
    }
    if (const ConstByteSpan answer = link_.poll(now); !answer.empty()) {
      // What does not fit is lost like any damaged frame, and the master asks again.
      port_->write(answer);
    }
    return link_.next_deadline(now);
  }

  void close(std::string_view why) override {
    link_.reset(why);
    watch_.reset();
    port_.reset();
  }

  gateway::Runtime& runtime_;
  net::Inlet inlet_;
  UartLink link_;
  std::unique_ptr<hal::SerialPort> port_;
  std::optional<net::Watch> watch_;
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

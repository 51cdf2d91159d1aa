// PROFIBUS and DeviceNet.
#include <fcntl.h>
#include <unistd.h>

#include "base/descriptor.hpp"
#include "devicenet/scanner.hpp"
#include "fuzz/fuzzer.hpp"
#include "hal/slcan.hpp"
#include "profibus/dp_rig.hpp"

namespace asigw::fuzz {
namespace {

void end_dp(DpRig& rig) {
  if (!rig.chip.violations().empty()) {
    throw std::logic_error("the driver broke a rule of the chip's data sheet");
  }
  if (rig.uart) {
    rig.uart->poll(rig.now + long_silence);
  } else {
    rig.app->leave("has gone");
  }
  require_outputs_off(rig);
}

void end_devicenet(Scanner& bus) {
  bus.node.run(bus.now + long_silence);
  bus.gateway.expire(bus.now + long_silence);
  require_outputs_off(bus);
}

struct Feeder final : hal::CanListener {
  explicit Feeder(Scanner& scanner) : bus(scanner) {}
  void take_frame(const hal::CanFrame& frame) override {
    bus.node.take_frame(frame, bus.just_now());
  }
  void frames_lost() override { bus.node.frames_lost(); }
  void bus_off() override { bus.node.bus_off(); }
  Scanner& bus;
};

/// Without the two seconds that the check of the MAC ID takes on the line's clock.
void go_online(Scanner& bus) {
  bus.node.run(bus.now + 1s);
  bus.node.run(bus.now + 2s);
}

}  // namespace

/// Kinds: bytes on the UART, or those put into a frame of variable length.
void dp_frames(Input input) {
  DpRig rig(Link::uart, plant(), {}, false);
  rig.connect(usual_prm, two_bytes);
  for (const Step& step : steps_of(input)) {
    const auto size = static_cast<std::uint8_t>(step.data.size());
    const std::uint8_t sum = std::accumulate(step.data.begin(), step.data.end(), std::uint8_t{0});
    rig.raw(step.kind % 2 == 0
                ? hex(step.data)
                : hex(Bytes{0x68, size, size, 0x68}) + hex(step.data) + hex(Bytes{sum, 0x16}));
  }
  end_dp(rig);
}

/// The first step's kind chooses the link and the layout. After that it is the SAP, or 0 for data.
void dp_services(Input input) {
  const std::vector<Step> steps = steps_of(input);
  if (steps.empty()) {
    return;
  }
  DpRig rig((steps[0].kind & 1) != 0 ? Link::chip : Link::uart, plant(),
            (steps[0].kind & 2) != 0 ? options_1999 : profibus::Options{}, false);
  for (const Step& step : std::span(steps).subspan(1)) {
    const int sap = static_cast<int>(step.kind % 64);
    const std::string data =
        hex(Input(step.data).first(std::min<std::size_t>(step.data.size(), 244)));
    if (sap == 58) {
      rig.raw(rig.frame(127, 0x46, sap, data));
    } else {
      rig.ask(sap == 0 ? DpRig::no_sap : sap, data);
    }
  }
  end_dp(rig);
}

/// The kind is the message ID of group 2 for MAC ID 9.
void devicenet_frames(Input input) {
  Scanner bus(plant());
  go_online(bus);
  for (const Step& step : steps_of(input)) {
    hal::CanFrame frame{static_cast<std::uint16_t>(0x448 + step.kind % 8),
                        static_cast<std::uint8_t>(std::min<std::size_t>(step.data.size(), 8))};
    std::copy_n(step.data.begin(), frame.size, frame.data.begin());
    bus.node.take_frame(frame, bus.just_now());
    bus.pass(2ms);
  }
  end_devicenet(bus);
}

/// What an adapter sends, through a pty.
void slcan_text(Input input) {
  const base::Descriptor adapter(::posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK));
  ::unlockpt(adapter.get());
  hal::Slcan link(::ptsname(adapter.get()), 125'000, 115'200);
  Scanner bus(plant());
  go_online(bus);
  input = input.first(std::min<std::size_t>(input.size(), 1024));
  if (::write(adapter.get(), input.data(), input.size()) != std::ssize(input)) {
    throw std::runtime_error("the pty is full");
  }
  Feeder feeder(bus);
  link.receive(feeder);
  bus.pass(10ms);
  end_devicenet(bus);
}

}  // namespace asigw::fuzz

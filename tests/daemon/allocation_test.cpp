// The cyclic path allocates nothing: a scan with changing outputs, the line's poll, and the leases.
#include <cstdlib>

#include "devicenet/scanner.hpp"
#include "enip/originator.hpp"
#include "profibus/dp_rig.hpp"
#include "support/modbus_client.hpp"

namespace {

std::size_t allocations = 0;

}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocations;
  return std::malloc(size);
}
[[gnu::noinline]] void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return operator new(size);
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

namespace asigw::test {
namespace {

constexpr unsigned warm_up = 4;
constexpr unsigned scans = 100;

/// `scan(n)` gives slave 3 the outputs n % 16.
void expect_no_allocation(GatewayRig& rig, const std::function<void(unsigned)>& scan) {
  std::size_t before = 0;
  for (unsigned n = 0; n < scans; ++n) {
    before = n == warm_up ? allocations : before;
    scan(n);
    rig.run(10ms);
    ASSERT_EQ(rig.circuit().master().image().outputs[asi::SlaveAddress(3)], n % 16);
  }
  EXPECT_GT(before, 0U) << "nothing is being counted";
  EXPECT_EQ(allocations, before);
}

TEST(Allocation, Modbus) {
  ModbusRig rig(cip_plant());
  Bytes frame = bytes("00 01 00 00 00 0F 01 17 00 00 00 11 00 00 00 02 04 00 00 00 00");
  expect_no_allocation(rig, [&](unsigned n) {
    net::StreamSession& session = rig.plc.session;
    frame.back() = base::reverse_byte(n % 16) >> 4;
    std::ranges::copy(frame, session.input.space().begin());
    session.input.commit(frame.size(), rig.just_now());
    session.process();
    session.output.consume(session.output.data().size());
  });
}

TEST(Allocation, EtherNetIp) {
  AdapterRig rig;
  Originator plc(rig);
  const std::uint32_t id = plc.open({});
  std::vector<Bytes> packets;
  packets.reserve(scans);
  for (unsigned n = 0; n < scans; ++n) {
    packets.push_back(Originator::datagram(id, n + 1, run_with(n % 16)));
  }
  expect_no_allocation(
      rig, [&](unsigned n) { rig.adapter.io.receive(0x0A000001, packets[n], rig.just_now()); });
}

TEST(Allocation, DeviceNet) {
  Scanner bus;
  bus.connect("03");
  bus.ask("10 05 02 09 64 00");
  std::array frames = {frame_of("44D: 00" + zeros(7)), frame_of("44D: 41" + zeros(7)),
                       frame_of("44D: 82 00 00")};
  bus.listening = false;
  expect_no_allocation(bus, [&](unsigned n) {
    frames[0].data[2] = n % 16;
    for (const hal::CanFrame& frame : frames) {
      bus.node.take_frame(frame, bus.just_now());
    }
  });
}

TEST(Allocation, Profibus) {
  DpRig rig(Link::uart, {cip_plant()[0]});
  ASSERT_EQ(rig.connect(usual_prm, two_bytes), ready);
  std::vector<Bytes> frames;
  frames.reserve(16);
  for (unsigned n = 0; n < 16; ++n) {
    frames.push_back(bytes(rig.frame(rig.station, 0x6D, DpRig::no_sap, "00" + le(n, 1))));
  }
  expect_no_allocation(rig, [&](unsigned n) {
    rig.heard.clear();
    rig.uart->receive(frames[n % 16], rig.just_now());
  });
}

}  // namespace
}  // namespace asigw::test

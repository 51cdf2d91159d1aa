// The AXI4-Lite port, driven pin by pin.
#include "rtl/line_fixture.hpp"

namespace asigw::test {
namespace {

class Bus : public testing::Test {
 protected:
  /// Offers the address and the data after their own delays, and gives the response.
  unsigned write(reg::Word value, unsigned strobes, int address_at, int data_at, int ready_at) {
    pins.awaddr = pins.wdata = 0;
    bool has_address = false;
    bool has_data = false;
    for (int n = 0; n < 30; ++n) {
      pins.awvalid = n >= address_at && !has_address;
      pins.awaddr = pins.awvalid != 0 ? scratch : 0;
      pins.wvalid = n >= data_at && !has_data;
      pins.wdata = pins.wvalid != 0 ? value : ~value;
      pins.wstrb = static_cast<std::uint8_t>(pins.wvalid != 0 ? strobes : strobes ^ 0xF);
      pins.bready = n >= ready_at;
      const unsigned response = pins.bresp;
      const bool answered = pins.bvalid != 0 && pins.bready != 0;
      EXPECT_TRUE(pins.bvalid == 0 || (has_address && has_data));
      has_address = has_address || (pins.awvalid & pins.awready) != 0;
      has_data = has_data || (pins.wvalid & pins.wready) != 0;
      core.clock();
      if (answered) {
        return response;
      }
    }
    throw std::runtime_error("no write response");
  }

  static constexpr reg::Word scratch = reg::line_base(1) + reg::ring_tail;
  VerilatedCore core;
  Chip& pins = core.pins();
};

TEST_F(Bus, TakesAddressAndDataInEitherOrderAndHoldsItsResponse) {
  reg::Word value = 0x1234;
  for (const int address_at : {0, 1, 5}) {
    for (const int data_at : {0, 1, 5}) {
      for (const int ready_at : {0, 12}) {
        EXPECT_EQ(write(++value, 0xF, address_at, data_at, ready_at), 0U);
        EXPECT_EQ(pins.bvalid, 0);
        EXPECT_EQ(core.read(scratch), value);
      }
    }
  }
}

TEST_F(Bus, RefusesAPartialWrite) {
  core.write(scratch, 7);
  EXPECT_EQ(write(0xFFFF, 0x3, 0, 0, 0), 0b10U);
  EXPECT_EQ(core.read(scratch), 7U);
}

TEST_F(Bus, HoldsReadDataWhileTheNextAddressWaits) {
  pins.araddr = reg::id;
  pins.arvalid = 1;
  core.clock();
  pins.araddr = reg::lines;
  std::vector<reg::Word> taken;
  for (int n = 0; n < 30 && taken.size() < 2; ++n) {
    pins.rready = n >= 10;
    if (pins.rvalid != 0 && pins.rready != 0) {
      EXPECT_EQ(pins.rresp, 0);
      taken.push_back(pins.rdata);
    }
    core.clock();
  }
  EXPECT_EQ(taken, (std::vector<reg::Word>{0x41534947, 2}));
}

TEST_F(Bus, AfterResetTheLinesAreSilentAndTheWatchdogIs100Ms) {
  core.run_to(1ms);
  EXPECT_FALSE(core.interrupt());
  EXPECT_EQ(core.read(reg::version), 0x00010001U);
  for (unsigned line = 0; line < 2; ++line) {
    for (reg::Word offset = 0; offset <= reg::ring_tail; offset += 4) {
      EXPECT_EQ(core.read(reg::line_base(line) + offset), offset == reg::watchdog_ms ? 100U : 0U);
    }
    EXPECT_EQ(core.read(reg::line_base(line) + reg::time_out_us), 73U);
    // The table is empty, whatever its RAM holds.
    core.write(reg::line_base(line) + reg::command, reg::command_start);
    core.run_to(core.now() + 500us);
    EXPECT_TRUE(core.wire(line).monitor.requests.empty());
  }
}

}  // namespace
}  // namespace asigw::test

// Both CAN links: SocketCAN on a socket pair that carries the kernel's frames, slcan on a pty.
#include <fcntl.h>
#include <linux/can.h>
#include <linux/can/error.h>
#include <poll.h>
#include <sys/socket.h>

#include "base/descriptor.hpp"
#include "devicenet/scanner.hpp"
#include "hal/slcan.hpp"
#include "hal/socket_can.hpp"

namespace asigw::test {
namespace {

struct Recorder final : hal::CanListener {
  void take_frame(const hal::CanFrame& frame) override { events += frame_text(frame) + ";"; }
  void frames_lost() override { events += "lost;"; }
  void bus_off() override { events += "bus-off;"; }
  std::string events;
};

bool readable(int descriptor) {
  pollfd wait{descriptor, POLLIN};
  return ::poll(&wait, 1, 30'000) == 1;
}

class SocketCanLink : public testing::Test {
 protected:
  int make_pair() {
    std::array<int, 2> ends{};
    EXPECT_EQ(::socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends.data()), 0);
    kernel = base::Descriptor(ends[1]);
    return ends[0];
  }
  void deliver(canid_t id, const std::string& data, std::size_t size = sizeof(can_frame)) const {
    can_frame frame{};
    frame.can_id = id;
    frame.can_dlc = static_cast<std::uint8_t>(bytes(data).size());
    std::ranges::copy(bytes(data), frame.data);
    EXPECT_EQ(::send(kernel.get(), &frame, size, 0), size);
  }
  std::vector<canid_t> collect() const {
    std::vector<canid_t> ids;
    for (can_frame frame{}; ::recv(kernel.get(), &frame, sizeof frame, MSG_DONTWAIT) > 0;) {
      ids.push_back(frame.can_id);
    }
    return ids;
  }

  base::Descriptor kernel;
  hal::SocketCan link{make_pair(), "can0"};
  Recorder recorder;
};

TEST_F(SocketCanLink, PassesOnStandardDataFramesLossesAndBusOff) {
  deliver(0x44E, "0A 4B 03 01 01 0A");
  deliver(0x44D | CAN_EFF_FLAG, "01");
  deliver(0x44D | CAN_RTR_FLAG, "");
  deliver(0x44D, "");
  deliver(0x44D, "01", 8);
  deliver(CAN_ERR_FLAG | CAN_ERR_CRTL, "00 20");
  deliver(CAN_ERR_FLAG | CAN_ERR_CRTL, "00 01");
  deliver(CAN_ERR_FLAG | CAN_ERR_BUSOFF, "");
  link.receive(recorder);
  EXPECT_EQ(recorder.events, "44E: 0A 4B 03 01 01 0A;44D:;lost;lost;bus-off;");
}

TEST_F(SocketCanLink, SendsTheKernelsLayout) {
  link.send(frame_of("44B: 0A CB 00"));
  EXPECT_TRUE(link.flush());
  can_frame frame{};
  ASSERT_EQ(::recv(kernel.get(), &frame, sizeof frame, 0), 16);
  EXPECT_EQ(frame.can_id, 0x44B);
  EXPECT_EQ(hex(std::span(frame.data).first(frame.can_dlc)), "0A CB 00");
}

TEST_F(SocketCanLink, AFullTransmitQueueLosesAndReordersNothing) {
  const int smallest = 0;
  ::setsockopt(link.descriptor(), SOL_SOCKET, SO_SNDBUF, &smallest, sizeof smallest);
  std::vector<canid_t> expected;
  for (std::uint16_t id = 0; id < 100; ++id) {
    link.send({id});
    expected.push_back(id);
  }
  EXPECT_FALSE(link.flush());
  std::vector<canid_t> seen;
  for (int n = 0; n < 100; ++n, link.flush()) {
    std::ranges::copy(collect(), std::back_inserter(seen));
  }
  EXPECT_EQ(seen, expected);
}

TEST_F(SocketCanLink, AnOverflowDropsWhatIsOutOfDate) {
  for (std::size_t n = 0; n < hal::CanLink::queue_size; ++n) {
    EXPECT_TRUE(link.send({1}));
  }
  EXPECT_FALSE(link.send({2}));
  link.flush();
  EXPECT_EQ(collect(), std::vector<canid_t>{2});
}

TEST_F(SocketCanLink, ADeviceThatHasGoneIsAnError) {
  kernel = base::Descriptor();
  link.send({1});
  EXPECT_THROW(link.flush(), std::runtime_error);
  EXPECT_THROW(link.receive(recorder), std::runtime_error);
}

class SlcanLink : public testing::Test {
 protected:
  std::string unlock() const {
    EXPECT_EQ(::unlockpt(adapter.get()), 0);
    return ::ptsname(adapter.get());
  }
  /// Reads until the text is as long as that which is expected.
  void expect_text(const std::string& expected) {
    std::string text;
    for (std::array<char, 4096> buffer{}; text.size() < expected.size();) {
      link.flush();
      ASSERT_TRUE(readable(adapter.get()));
      text.append(buffer.data(), ::read(adapter.get(), buffer.data(), buffer.size()));
    }
    EXPECT_EQ(text, expected);
  }

  /// As for an adapter that never acknowledges.
  void open_channel() {
    for (asi::Time now{}; link.tend(now).state == hal::CanLink::State::opening; now += 100ms) {
      link.flush();
    }
  }

  base::Descriptor adapter{::posix_openpt(O_RDWR | O_NOCTTY)};
  hal::Slcan link{unlock(), 250'000, 115'200};
  Recorder recorder;
};

TEST_F(SlcanLink, OpensTheChannelAndWritesFrames) {
  open_channel();
  link.send(frame_of("44B: 0A CB 00"));
  link.send(frame_of("3C9:"));
  expect_text("\rC\rS5\rO\rt44B30ACB00\rt3C90\r");
}

TEST_F(SlcanLink, ReadsFramesAmongEverythingElseByteByByte) {
  for (const char letter :
       "\r\az\rt44E20a4B\rT0000044D0\rr44D0\rt44D0EA5F\r\nt44D2AB\rt44D1GG\r"
       "t8000\rt44D9\rt44D" +
           std::string(99, '0') + "\rsa000000\rsb256256\r") {
    ASSERT_EQ(::write(adapter.get(), &letter, 1), 1);
    ASSERT_TRUE(readable(link.descriptor()));
    link.receive(recorder);
  }
  EXPECT_EQ(recorder.events, "44E: 0A 4B;44D:;lost;lost;lost;lost;lost;bus-off;");
}

TEST_F(SlcanLink, ASlowAdapterGetsWholeLinesInOrder) {
  open_channel();
  std::string expected = "\rC\rS5\rO\r";
  do {
    link.send(frame_of("3C9: 00 01 02 03 04 05 06 07"));
    expected += "t3C980001020304050607\r";
  } while (link.flush());
  expect_text(expected);
}

TEST_F(SlcanLink, AnUnpluggedAdapterIsAnError) {
  adapter = base::Descriptor();
  EXPECT_THROW(link.receive(recorder), std::runtime_error);
}

}  // namespace
}  // namespace asigw::test

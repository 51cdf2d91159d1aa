#include "hal/socket_can.hpp"

#include <linux/can.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

namespace asigw::hal {
namespace {

constexpr int frames_per_receive = 64;

[[noreturn]] void fail_can(const std::string& name, const char* what) {
  const int error = errno;
  throw std::system_error(error, std::generic_category(), name + ": " + what);
}

void join_bus(int socket, const std::string& interface, const can_filter& filter) {
  ifreq request{};
  interface.copy(request.ifr_name, IFNAMSIZ - 1);
  if (::ioctl(socket, SIOCGIFFLAGS, &request) != 0) {
    fail_can(interface, "cannot find the interface");
  }
  if ((request.ifr_flags & IFF_RUNNING) == 0) {
    throw std::runtime_error(interface + ((request.ifr_flags & IFF_UP) == 0
                                              ? ": the interface is down"
                                              : ": it is bus-off; give it a restart-ms"));
  }
  sockaddr_can address{};
  address.can_family = AF_CAN;
  address.can_ifindex = static_cast<int>(::if_nametoindex(interface.c_str()));
  const can_err_mask_t errors = CAN_ERR_BUSOFF | CAN_ERR_CRTL;
  const int on = 1;
  if (address.can_ifindex == 0 ||
      ::setsockopt(socket, SOL_CAN_RAW, CAN_RAW_FILTER, &filter, sizeof filter) != 0 ||
      ::setsockopt(socket, SOL_CAN_RAW, CAN_RAW_ERR_FILTER, &errors, sizeof errors) != 0 ||
      ::setsockopt(socket, SOL_SOCKET, SO_RXQ_OVFL, &on, sizeof on) != 0 ||
      ::setsockopt(socket, SOL_SOCKET, SO_TIMESTAMP, &on, sizeof on) != 0 ||
      ::bind(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    fail_can(interface, "cannot use it as a CAN interface");
  }
}

void pass_on(const can_frame& raw, const timeval& stamp, CanListener& listener) {
  if ((raw.can_id & CAN_ERR_FLAG) != 0) {
    if ((raw.can_id & CAN_ERR_BUSOFF) != 0) {
      listener.bus_off();
    } else if ((raw.can_id & CAN_ERR_CRTL) != 0 && (raw.data[1] & CAN_ERR_CRTL_RX_OVERFLOW) != 0) {
      listener.frames_lost();
    }
  } else if (raw.can_id <= CAN_SFF_MASK && raw.can_dlc <= CAN_MAX_DLEN) {
    CanFrame frame{static_cast<std::uint16_t>(raw.can_id), raw.can_dlc};
    std::copy_n(raw.data, frame.size, frame.data.begin());
    frame.stamp = std::chrono::system_clock::from_time_t(stamp.tv_sec) +
                  std::chrono::microseconds(stamp.tv_usec);
    listener.take_frame(frame);
  }
}

}  // namespace

int open_can_socket(const std::string& interface, std::uint16_t bits, std::uint16_t mask) {
  const int socket = ::socket(AF_CAN, SOCK_RAW | SOCK_CLOEXEC, CAN_RAW);
  if (socket < 0) {
    fail_can(interface, "cannot open a CAN socket");
  }
  try {
    join_bus(socket, interface, {bits, mask});
  } catch (...) {
    ::close(socket);
    throw;
  }
  return socket;
}

SocketCan::~SocketCan() { ::close(socket_); }

bool SocketCan::receive(CanListener& listener) {
  for (int n = 0; n < frames_per_receive; ++n) {
    can_frame raw{};
    iovec buffer{&raw, sizeof raw};
    timeval stamp{};
    alignas(cmsghdr)
        std::array<std::uint8_t, CMSG_SPACE(sizeof dropped_) + CMSG_SPACE(sizeof stamp)>
            control{};
    msghdr message{nullptr, 0, &buffer, 1, control.data(), control.size()};
    const ssize_t size = ::recvmsg(socket_, &message, MSG_DONTWAIT | MSG_TRUNC);
    if (size < 0 && (errno == EAGAIN || errno == EINTR)) {
      return errno == EAGAIN;
    }
    if (size <= 0) {
      errno = size == 0 ? ENODEV : errno;
      fail_can(name_, "cannot receive");
    }
    std::uint32_t dropped = dropped_;
    for (cmsghdr* option = CMSG_FIRSTHDR(&message); option != nullptr;
         option = CMSG_NXTHDR(&message, option)) {
      if (option->cmsg_type == SO_RXQ_OVFL) {
        std::memcpy(&dropped, CMSG_DATA(option), sizeof dropped);
      } else if (option->cmsg_type == SCM_TIMESTAMP) {
        std::memcpy(&stamp, CMSG_DATA(option), sizeof stamp);
      }
    }
    if (std::exchange(dropped_, dropped) != dropped || size != sizeof raw) {
      listener.frames_lost();
    }
    if (size == sizeof raw) {
      pass_on(raw, stamp, listener);
    }
  }
  return false;
}

std::size_t SocketCan::transmit(std::span<const CanFrame> frames) {
  std::size_t taken = 0;
  for (const CanFrame& frame : frames) {
    can_frame raw{};
    raw.can_id = frame.id;
    raw.can_dlc = frame.size;
    std::ranges::copy(frame.data, raw.data);
    if (::send(socket_, &raw, sizeof raw, MSG_DONTWAIT | MSG_NOSIGNAL) < 0) {
      // The interface's queue holds 10 frames by default, and ENOBUFS says that it is full.
      if (errno == ENOBUFS || errno == EAGAIN || errno == EINTR) {
        break;
      }
      fail_can(name_, "cannot send");
    }
    ++taken;
  }
  return taken;
}

}  // namespace asigw::hal

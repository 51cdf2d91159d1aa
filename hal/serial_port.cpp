#include "hal/serial_port.hpp"

// The kernel's own termios takes any rate. It cannot be included together with <termios.h>.
#include <asm/termbits.h>
#include <linux/major.h>
#include <linux/serial.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <stdexcept>
#include <utility>

namespace asigw::hal {
namespace {

constexpr unsigned acm_major = 166;
constexpr unsigned usb_serial_major = 188;

}  // namespace

SerialPort::SerialPort(std::string path, const SerialSettings& settings)
    : device_(std::move(path), "a serial port") {
  struct stat info {};
  if (::isatty(descriptor()) == 0 || ::fstat(descriptor(), &info) != 0) {
    throw std::runtime_error(device_.path() + ": this is not a serial port");
  }
  const unsigned driver = major(info.st_rdev);
  pty_ = driver - UNIX98_PTY_SLAVE_MAJOR < UNIX98_PTY_MAJOR_COUNT;
  usb_ = driver == acm_major || driver == usb_serial_major;
  set_format(settings);
  set_direction_control(settings.rs485);
  // USB adapters hold received bytes back for up to 16 ms otherwise. Not every driver has this.
  if (serial_struct serial{}; ::ioctl(descriptor(), TIOCGSERIAL, &serial) == 0) {
    serial.flags |= ASYNC_LOW_LATENCY;
    ::ioctl(descriptor(), TIOCSSERIAL, &serial);
  }
  ::ioctl(descriptor(), TCFLSH, TCIOFLUSH);
}

SerialPort::~SerialPort() {
  if (!drained_) {
    ::ioctl(descriptor(), TCFLSH, TCOFLUSH);
  }
  // Even then a driver waits for its hardware, some for the time of 256 characters.
  if (!pty_) {
    device_.close_aside();
  }
}

void SerialPort::drain() {
  for (int round = 0; round < 10; ++round) {
    int pending = 0;
    drained_ = ::ioctl(descriptor(), TIOCOUTQ, &pending) == 0 && pending == 0;
    if (pending == 0) {
      return;
    }
    ::usleep(200);
  }
}

void SerialPort::set_format(const SerialSettings& settings) {
  const bool parity = settings.parity == Parity::even && !pty_;
  termios2 format{};
  format.c_iflag = IGNBRK | IGNPAR | (parity ? INPCK : 0);
  format.c_cflag = CS8 | CREAD | CLOCAL | BOTHER | (parity ? PARENB : 0);
  // With no minimum, a read could not tell an idle line from a device that has gone.
  format.c_cc[VMIN] = 1;
  format.c_ispeed = format.c_ospeed = settings.baud;
  const bool set = ::ioctl(descriptor(), TCSETS2, &format) == 0;
  // qemu-user has only the older call, which is all that a pty needs.
  if (!set && errno == ENOSYS && pty_ && ::ioctl(descriptor(), TCSETS, &format) == 0) {
    return;
  }
  if (!set || ::ioctl(descriptor(), TCGETS2, &format) != 0) {
    device_.fail("cannot set " + std::to_string(settings.baud) + " bit/s");
  }
  check_rate(settings.baud, format.c_ospeed);
  // The driver of the 8250 family claims any rate, and takes the nearest divisor of its base rate.
  // Some USB adapters pass themselves off as such a UART.
  if (serial_struct uart{}; !usb_ && ::ioctl(descriptor(), TIOCGSERIAL, &uart) == 0 &&
                            uart.type >= PORT_8250 && uart.type <= PORT_MAX &&
                            std::cmp_greater_equal(uart.baud_base, settings.baud)) {
    const auto base = static_cast<unsigned>(uart.baud_base);
    check_rate(settings.baud, base / ((base + settings.baud / 2) / settings.baud));
  }
  if (parity && (format.c_cflag & PARENB) == 0) {
    throw std::runtime_error(device_.path() + ": the port cannot do even parity");
  }
}

void SerialPort::check_rate(unsigned wanted, unsigned made) const {
  if (std::llabs(std::int64_t{made} - wanted) * 50 > wanted) {
    throw std::runtime_error(device_.path() + ": the port makes " + std::to_string(made) +
                             " bit/s when asked for " + std::to_string(wanted));
  }
}

void SerialPort::set_direction_control(Rs485 mode) {
  if (mode == Rs485::leave_alone) {
    return;
  }
  const bool high = mode == Rs485::rts_high_to_send;
  const unsigned wanted =
      SER_RS485_ENABLED | (high ? SER_RS485_RTS_ON_SEND : SER_RS485_RTS_AFTER_SEND);
  serial_rs485 control{};
  control.flags = wanted;
  if (::ioctl(descriptor(), TIOCSRS485, &control) != 0 ||
      ::ioctl(descriptor(), TIOCGRS485, &control) != 0) {
    device_.fail("its driver cannot switch an RS-485 transceiver with RTS");
  }
  // A driver drops what it cannot do. With the wrong level, the transceiver would block the bus.
  if ((control.flags & (SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND)) !=
      wanted) {
    control = {};
    ::ioctl(descriptor(), TIOCSRS485, &control);
    throw std::runtime_error(device_.path() +
                             ": its driver cannot switch an RS-485 transceiver with RTS " +
                             (high ? "high" : "low") + " to send");
  }
}

std::size_t SerialPort::read(std::span<std::uint8_t> buffer) {
  const ssize_t count = ::read(descriptor(), buffer.data(), buffer.size());
  if (count == 0 && !buffer.empty()) {
    throw std::runtime_error(device_.path() + ": the device has gone");
  }
  if (count < 0 && errno != EAGAIN && errno != EINTR) {
    device_.fail("cannot read");
  }
  return count < 0 ? 0 : static_cast<std::size_t>(count);
}

std::size_t SerialPort::write(std::span<const std::uint8_t> bytes) {
  const ssize_t count = ::write(descriptor(), bytes.data(), bytes.size());
  if (count < 0 && errno != EAGAIN && errno != EINTR) {
    device_.fail("cannot write");
  }
  return count < 0 ? 0 : static_cast<std::size_t>(count);
}

}  // namespace asigw::hal

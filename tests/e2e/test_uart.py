"""What a real UART's driver does and a pty does not, by a stand-in for its ioctl."""
import pytest

from dp_master import DpMaster
from harness import PATIENCE, preloading

# A 16550 that can only raise RTS to send. Its flow is stopped, so close waits unless it is flushed.
UART_16550 = """
    #include <asm/ioctls.h>
    #include <linux/serial.h>
    #include <sys/syscall.h>
    #include <unistd.h>
    static struct serial_rs485 rs485;
    static int stuck = -1;
    int ioctl(int fd, unsigned long code, void* argument) {
      struct serial_struct uart = {.type = PORT_16550A, .baud_base = 115200};
      switch (code) {
        case TIOCGSERIAL: *(struct serial_struct*)argument = uart; return 0;
        case TIOCSRS485:
          rs485.flags = SER_RS485_RTS_ON_SEND | (*(unsigned*)argument & SER_RS485_ENABLED);
          /* falls through */
        case TIOCGRS485: *(struct serial_rs485*)argument = rs485; return 0;
        case TIOCOUTQ: *(int*)argument = 5; return 0;
        case TCFLSH: stuck = (long)argument == 2 ? fd : -1;
      }
      return syscall(SYS_ioctl, fd, code, argument);
    }
    int close(int fd) {
      while (fd == stuck) pause();
      return syscall(SYS_close, fd);
    }"""


@pytest.fixture
def port(workspace):
    made = DpMaster(workspace / "port")
    yield made
    made.unplug()


@pytest.mark.parametrize("setting, message", [
    ({"baud": 45450}, "the port makes 38400 bit/s when asked for 45450"),
    ({"baud": 93750}, "the port makes 115200 bit/s when asked for 93750"),
    ({"rs485": "rts_low"}, "cannot switch an RS-485 transceiver with RTS low to send"),
])
def test_what_the_driver_changes_is_refused(make_daemon, workspace, port, setting, message):
    daemon = make_daemon(profibus=port.section(**setting))
    daemon.spawn(env=preloading(workspace, UART_16550)).wait_for_log(message)
    assert daemon.process.wait(PATIENCE) == 69


@pytest.mark.parametrize("fieldbus", ["profibus", "devicenet"])
def test_a_port_with_output_pending_is_closed_at_once(make_daemon, workspace, port, fieldbus):
    section = port.section(baud=19200, rs485="rts_high")
    if fieldbus == "devicenet":
        section = {"driver": "slcan", "device": section["device"]}
    daemon = make_daemon(**{fieldbus: section}).start(env=preloading(workspace, UART_16550))
    assert daemon.stop() == 0 and "outputs cleared; stopped" in daemon.log

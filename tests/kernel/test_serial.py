"""PROFIBUS on the kernel's 8250 driver and QEMU's 16550."""
import os
import termios

import pytest

from machine import wait_for
from service import documented, on_core

TWO_BYTES = bytes.fromhex("C1 01 01 01")
XOFF = b"\x13"


def uart(device="/dev/ttyS1", **options):
    return {"driver": "uart", "device": device, **options}


@pytest.fixture
def plc(service, dp_master):
    service.add_udev_rule(documented("profibus.md", 'KERNEL=="ttyS1"'))
    termios.tcflush(dp_master.fd, termios.TCIOFLUSH)
    dp_master.count_bit = None
    return dp_master


def test_a_master_drives_an_output_until_its_watchdog_expires(service, line_core, plc, core):
    service.start(circuits=on_core(), profibus=uart()).await_normal_operation()
    assert plc.connect(TWO_BYTES)
    wait_for(lambda: plc.exchange(b"\x09\x00")[0] & 0x0F == 9, "the inputs to follow")
    assert core.outputs() == [9, 0]

    def drives_with_a_short_watchdog():
        plc.connect(TWO_BYTES, watchdog=(250, 2))
        return any(plc.exchange(b"\x03\x00") and core.outputs() == [3, 0] for _ in range(50))
    wait_for(drives_with_a_short_watchdog)
    wait_for(lambda: core.outputs() == [0, 0], "the outputs to go off")
    service.wait_for_log("PROFIBUS host 2 fell silent, and its watchdog of 5000 ms expired")


def test_a_port_that_comes_late_is_taken_up(service, plc, guest):
    service.start(profibus=uart("/dev/test-port"))
    service.await_waiting("profibus")
    assert service.plc().word(4225) != 0
    guest.run("ln -s ttyS1 /dev/test-port")
    service.await_waiting()
    assert plc.connect(TWO_BYTES)
    service.assert_never_restarted()


def queued(guest):
    """The bytes that wait to leave ttyS1."""
    return int(guest.run("python3 -", """
import fcntl, os, termios
port = os.open("/dev/ttyS1", os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY)
print(fcntl.ioctl(port, termios.TIOCOUTQ, bytes(4))[0])"""))


def test_output_that_cannot_leave_does_not_hold_up_the_end(service, plc, guest):
    """Closing would wait for 30 s, which is longer than systemd does."""
    service.start(profibus=uart())
    assert plc.connect(TWO_BYTES)
    guest.run("stty -F /dev/ttyS1 ixon stop ^S")
    os.write(plc.fd, XOFF)
    wait_for(lambda: os.write(plc.fd, plc.frame(60, b"")) and queued(guest), "a stuck answer")
    service.stop()


@pytest.mark.parametrize("asked, real", [(45450, 38400), (93750, 115200)])
def test_a_rate_that_the_divisor_cannot_make_is_refused(service, plc, asked, real):
    assert str(real) in service.refusal(profibus=uart(baud=asked))


def test_a_port_without_an_rs485_mode_is_refused(service, plc):
    assert "RS-485" in service.refusal(profibus=uart(rs485="rts_high"))


def test_only_the_sense_of_rts_that_the_driver_has_is_accepted(service, guest):
    guest.run("modprobe board_rs485")
    service.add_udev_rule(documented("profibus.md", 'KERNEL=="ttyS1"').replace("ttyS1", "ttyS2"))
    service.start(profibus=uart("/dev/ttyS2", rs485="rts_high"))
    service.wait_for_log("PROFIBUS station 3 is listening")
    service.stop()
    assert "RTS" in service.refusal(profibus=uart("/dev/ttyS2", rs485="rts_low"))

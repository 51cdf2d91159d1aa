"""DeviceNet on SocketCAN and on USB adapters, with the core's slaves behind it."""
import contextlib
import time

import pytest

from guest_bus import scanner_on
from machine import wait_for
from scanner import POLL, SLAVE, Adapter, Scanner, fragments
from service import documented, on_core

VCAN = "ip link add vcan0 up type vcan"
# Slave 1 has the low half of the first byte.
ON = bytes([9]) + bytes(31)
AGE_LIMIT = 3  # seconds, for a connection without a time limit

pytestmark = pytest.mark.usefixtures("line_core")


def start(service, device, driver="socketcan", **line):
    service.start(circuits=on_core(**line),
                  devicenet={"driver": driver, "device": device, "mac_id": SLAVE})
    service.await_normal_operation()


def connect(service, scanner, times_online=1):
    """With no time limit, so that a slow guest ends nothing."""
    service.wait_for_log("DeviceNet is online", times_online)
    scanner.allocate(0x03)
    scanner.set_rate(1, 0)
    scanner.set_rate(2, 0)


def drive(scanner, core):
    wait_for(lambda: scanner.poll(ON)[0] & 0x0F == 9, "the inputs to follow")
    assert core.outputs() == [9, 0]


def test_an_interface_that_comes_late_is_taken_up_and_may_go_again(service, guest, core):
    assert not guest.succeeds("grep -w can_raw /proc/modules")
    start(service, "vcan0")
    service.await_waiting("devicenet")
    for times in 1, 2:
        guest.run(VCAN)
        scanner = scanner_on(guest, "vcan0")
        connect(service, scanner, times)
        drive(scanner, core)
        service.await_waiting()

        guest.run("systemctl stop test-relay; ip link delete vcan0")
        wait_for(lambda: core.outputs() == [0, 0], "the outputs to go off")
        service.await_waiting("devicenet")
    service.assert_never_restarted()


def test_a_scanner_drives_an_output_through_two_sja1000(service, guest, core):
    guest.run("ip link set can0 down; ip link set can1 down")
    start(service, "can0")
    service.wait_for_log("can0: the interface is down")
    command = documented("devicenet.md", "ip link set can0")
    guest.run(command.replace("can0", "can1"))
    scanner = scanner_on(guest, "can1")
    guest.run(command)
    connect(service, scanner)
    drive(scanner, core)
    guest.run("ip link set can0 down")
    wait_for(lambda: core.outputs() == [0, 0], "the outputs to go off")


@contextlib.contextmanager
def stopped(service):
    service.guest.run(f"kill -STOP {service.pid}")
    wait_for(lambda: service.guest.run(f"ps -o state= {service.pid}") == "T")
    yield
    service.guest.run(f"kill -CONT {service.pid}")


def post_poll(guest, scanner):
    """Returns when the kernel has the frames."""
    def count():
        return int(guest.run("cat /sys/class/net/vcan0/statistics/tx_packets"))
    pieces = fragments(ON, 7)
    goal = count() + len(pieces)
    for piece in pieces:
        scanner.send(POLL, piece, "poll")
    wait_for(lambda: count() >= goal)


def test_the_kernels_time_stamps_tell_an_old_poll_from_a_new_one(service, guest, core):
    """The daemon is stopped for too long twice. One poll comes at the start, one at the end."""
    guest.run(VCAN)
    scanner = scanner_on(guest, "vcan0")
    start(service, "vcan0", watchdog_ms=60000)
    connect(service, scanner)
    changes = core.ask("changes")
    with stopped(service):
        post_poll(guest, scanner)
        time.sleep(AGE_LIMIT + 0.5)
    service.wait_for_log("dropped a write by DeviceNet host")
    goal = service.circuits("cycles")[0] + 20
    wait_for(lambda: service.circuits("cycles")[0] > goal)
    assert core.ask("changes") == changes

    with stopped(service):
        time.sleep(AGE_LIMIT + 0.5)
        post_poll(guest, scanner)
    wait_for(lambda: core.outputs() == [9, 0], "the new poll to take effect")


@contextlib.contextmanager
def usb_adapter(guest, path):
    """An slcan adapter behind an FTDI chip. Gives a scanner on its bus."""
    adapter = Adapter(path)
    guest.qmp("chardev-add", id="usb", backend={"type": "pipe", "data": {"device": str(path)}})
    guest.qmp("device_add", driver="usb-serial", id="adapter", chardev="usb")
    try:
        yield Scanner(interface="slcan", channel=adapter.channel, bitrate=125000,
                      sleep_after_open=0)
    finally:
        guest.qmp("device_del", id="adapter")
        wait_for(lambda: not guest.succeeds("test -e /dev/ttyUSB0"), "the adapter to go")
        wait_for(lambda: "return" in guest.ask_qemu("chardev-remove", id="usb"), "QEMU to let go")
        adapter.unplug()


def test_a_usb_adapter_is_plugged_in_late_and_again(service, guest, core, workspace):
    service.drop_in(documented("devicenet.md", "SupplementaryGroups="))
    start(service, "/dev/ttyUSB0", "slcan")
    for times in 1, 2:
        with usb_adapter(guest, workspace / "slcan") as scanner:
            connect(service, scanner, times)
            drive(scanner, core)
        wait_for(lambda: core.outputs() == [0, 0], "the outputs to go off")
    service.assert_never_restarted()

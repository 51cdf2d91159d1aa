"""Which devices the unit lets the daemon open, when their drivers load after its start."""
import pytest

from machine import wait_for
from service import documented

DENIED = "Operation not permitted"


def slcan(device):
    """At the only rate that the gadget's own end has."""
    return {"driver": "slcan", "device": device, "serial_baud": 9600}


def plug_in_gadget(guest):
    """A USB cable from the guest to itself, with ttyACM0 at one end and ttyGS0 at the other."""
    guest.run("modprobe -a dummy_hcd g_serial")
    wait_for(lambda: guest.succeeds("test -e /dev/ttyACM0"), "the gadget")
    guest.run("udevadm settle")


def await_open(service, device):
    wait_for(lambda: device in service.guest.run(f"ls -l /proc/{service.pid}/fd || true"),
             f"the daemon to open {device}")


def test_an_acm_adapter(service, guest):
    service.drop_in(documented("devicenet.md", "SupplementaryGroups="))
    service.start(devicenet=slcan("/dev/ttyACM0"))
    plug_in_gadget(guest)
    await_open(service, "/dev/ttyACM0")


def test_a_serial_driver_without_a_fixed_number_needs_the_documented_drop_in(service, guest):
    service.drop_in("SupplementaryGroups=dialout")
    service.start(devicenet=slcan("/dev/ttyGS0"))
    plug_in_gadget(guest)
    service.wait_for_log(DENIED)
    guest.run("/opt/tests/reset")

    example = documented("bring-up.md", "modprobe@sc16is7xx")
    service.drop_in("SupplementaryGroups=dialout\n" + example.replace("sc16is7xx", "g_serial"))
    guest.run("modprobe dummy_hcd")
    service.start(devicenet=slcan("/dev/ttyGS0"))
    await_open(service, "/dev/ttyGS0")


@pytest.mark.parametrize("allowed, numbers", [
    (True, {"spidev": "153 9", "ttyAMA": "204 64", "ttymxc": "207 16", "ttyS": "4 99"}),
    (False, {"loop-control": "10 237", "i2c": "89 0", "hidraw": "511 0"})], ids=["ours", "others"])
def test_drivers_that_the_guest_lacks(service, guest, allowed, numbers):
    """The policy is asked before the driver is, so a bare node shows its answer."""
    for name, number in numbers.items():
        guest.run(f"mknod -m 666 /dev/test-{name} c {number}")
    service.start(circuits=[{"line": {"driver": "uio", "device": f"/dev/test-{name}"}}
                            for name in numbers])
    wait_for(lambda: all("cannot open" in each for each in service.circuits("offline_reason")))
    assert [DENIED not in each for each in service.circuits("offline_reason")] == (
        [allowed] * len(numbers))

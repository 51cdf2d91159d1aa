import os
import shutil
import tempfile
from pathlib import Path

import pytest

from dp_master import DpMaster
from machine import WORK, Core, Machine
from service import DROP_INS, Service

# How slow the guest is depends on this machine. The unit's confinement stays as it is.
PATIENT_UNIT = "[Service]\nWatchdogSec=120\nTimeoutStopSec=25\n"


@pytest.fixture(scope="session")
def workspace():
    """pytest's own directories have names too long for a Unix socket."""
    directory = Path(tempfile.mkdtemp(prefix="asigw-"))
    yield directory
    shutil.rmtree(directory)


@pytest.fixture(scope="session")
def dp_master(workspace):
    """At the far end of the guest's ttyS1."""
    master = DpMaster(workspace / "ttyS1")
    yield master
    master.unplug()


@pytest.fixture(scope="session")
def core(workspace):
    made = Core(workspace)
    yield made
    made.close()


@pytest.fixture(scope="session")
def guest(core, dp_master, request):
    for log in "console.log", "commands.log":
        (WORK / log).write_text("")
    package = Path(os.environ["ASIGW_PACKAGE"])
    machine = Machine(core, dp_master.link, package)
    request.addfinalizer(machine.cut_power)
    machine.switch_on()
    machine.write(f"{DROP_INS}/patient.conf", PATIENT_UNIT)
    machine.run(f"head -c {package.stat().st_size} /dev/vdc >/root/asigw.deb")
    # At the worst moment, udev reads our rule before its group has been made.
    machine.run("dpkg --unpack /root/asigw.deb; udevadm control --reload; udevadm control --ping")
    machine.run("dpkg --configure asigw; sync")
    return machine


@pytest.fixture
def service(guest, request):
    if not (guest.running and guest.succeeds("/opt/tests/reset")):
        guest.cut_power()
        guest.switch_on()
        guest.run("/opt/tests/reset")
    made = Service(guest)
    failures = request.session.testsfailed
    yield made
    if guest.running:
        if request.session.testsfailed > failures:
            print(made.journal("--output short-monotonic --unit asigw"))
        assert not int(guest.run("cat /proc/sys/kernel/tainted")) & 0x80, "the kernel had an oops"


@pytest.fixture
def line_core(service, guest):
    """The core's driver is loaded."""
    guest.run("modprobe board_uio; udevadm settle")

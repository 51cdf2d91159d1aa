"""The kernel's UIO driver and udev, with the Verilated core behind them."""
import re

import pytest

from machine import wait_for
from service import on_core


def load(guest, names, core):
    guest.run(f"modprobe board_uio names={','.join(names)} core={core}; udevadm settle")


def interrupts(guest):
    return int(guest.run("cat /sys/class/uio/uio0/event"))


def test_the_packaged_service_drives_the_core_confined_and_with_interrupts(
        service, line_core, guest, core):
    service.start(**service.packaged_config())
    status = guest.run(f"cat /proc/{service.pid}/status")
    assert re.search(r"Uid:\s+(\d+)", status)[1] == guest.run("id -u asigw")
    assert re.search(r"Seccomp:\s+2", status)

    plc = service.switch_on()
    before = interrupts(guest)
    wait_for(lambda: interrupts(guest) > before + 20, "more interrupts")
    service.stop()
    assert core.outputs() == [0, 0]
    plc.close()


def test_a_core_whose_driver_loads_late_is_taken_up_and_may_go_again(service, guest):
    service.start(circuits=on_core())
    wait_for(lambda: "No such file" in str(service.circuits("offline_reason")))
    guest.run("modprobe board_uio")
    service.switch_on().close()

    guest.run("rmmod board_uio")
    service.await_waiting("circuit 1", "circuit 2")
    guest.run("modprobe board_uio")
    service.switch_on().close()
    service.await_waiting()
    service.assert_never_restarted()


def test_the_packaged_configuration_finds_the_core_behind_another_uio_device(service, guest):
    load(guest, ["dp-chip", "asigw-line-core"], core=1)
    assert guest.run("stat -c %G /dev/uio0 /dev/uio1").split() == ["root", "asigw"]
    service.start(**service.packaged_config()).switch_on().close()


@pytest.mark.parametrize("names", [["asigw-line-core", "asigw-line-core-2"],
                                   ["asigw-line-core-2", "asigw-line-core"]], ids=",".join)
def test_each_of_two_cores_has_its_own_name(service, guest, names):
    load(guest, names, core=0)
    for device in "uio0", "uio1":
        guest.run(f"udevadm trigger --settle --action add /dev/{device}")
        assert [guest.run(f"realpath /dev/{name}") for name in names] == ["/dev/uio0", "/dev/uio1"]
    assert guest.run("stat -c %G /dev/uio0 /dev/uio1").split() == ["asigw", "asigw"]


@pytest.mark.parametrize("name, device", [("asigw-line-core", "/dev/uio0"),
                                          ("asigw-line-core@43c00000", "/dev/asigw-line-core")])
def test_the_kernels_own_names_work_too(service, guest, name, device):
    load(guest, [name], core=0)
    service.start(circuits=on_core(device)).switch_on().close()


def test_installing_the_package_takes_up_a_core_that_is_already_there(service, guest):
    guest.run("dpkg --purge asigw; udevadm control --reload")
    try:
        load(guest, ["asigw-line-core"], core=0)
        assert not guest.succeeds("test -e /dev/asigw-line-core")
    finally:
        guest.run("dpkg -i /root/asigw.deb; sync")
    assert guest.run("stat -L -c %G /dev/asigw-line-core") == "asigw"
    guest.run("systemctl start asigw")
    service.switch_on().close()

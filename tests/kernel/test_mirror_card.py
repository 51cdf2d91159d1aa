"""A FAT card as the mirror, mounted and unmounted beside the service's own mount namespace."""
import json

import pytest

from machine import wait_for
from service import STORED_WATCHDOG, documented

CARD = "/media/card"
MOUNT = f"mkdir -p {CARD}; mount -o uid=asigw,gid=asigw /dev/vdb {CARD}"
FOLDER = f"{CARD}/asigw"


@pytest.fixture(autouse=True)
def blank_card(service, guest):
    guest.run(f"mkfs.vfat -I /dev/vdb; {MOUNT}; mkdir {FOLDER}; umount {CARD}")
    service.drop_in(documented("operation.md", "ReadWritePaths="))


def store(service, value):
    service.plc().write(STORED_WATCHDOG, [value])


def is_mirrored(guest, directory):
    return guest.succeeds(f"cmp /var/lib/asigw/settings.json {directory}/settings.json")


def take_out(guest):
    """The kernel lets nobody have a disk to himself that is still mounted in any namespace."""
    guest.run(f"umount {CARD}")
    guest.run("python3 -", "import os; os.open('/dev/vdb', os.O_RDONLY | os.O_EXCL)")


@pytest.mark.parametrize("directory", [CARD, FOLDER])
@pytest.mark.parametrize("at_start", ["mounted", "absent", "no mount point"])
def test_a_card_is_written_whenever_it_is_mounted_and_can_be_taken_out(
        service, guest, directory, at_start):
    guest.run({"mounted": MOUNT, "absent": "true", "no mount point": f"rmdir {CARD}"}[at_start])
    service.start(mirror_dir=directory)
    if at_start != "mounted":
        guest.run(MOUNT)
    store(service, 11)
    wait_for(lambda: is_mirrored(guest, directory), "the settings on the card")
    take_out(guest)
    store(service, 12)
    service.await_waiting("mirror")
    guest.run(MOUNT)
    wait_for(lambda: is_mirrored(guest, directory), "the card to catch up")
    service.await_waiting()
    service.assert_never_restarted()


@pytest.fixture
def card_of_the_old_unit(service, guest):
    """Gives the sums of its files. The guest is a new unit afterwards."""
    guest.run(MOUNT)
    service.start(mirror_dir=FOLDER).await_normal_operation()
    service.ctl("setup")
    store(service, 77)
    wait_for(lambda: is_mirrored(guest, FOLDER))
    service.stop()
    sums = guest.run(f"cksum {FOLDER}/*")
    guest.run(f"umount {CARD}; rm -r /var/lib/asigw/*")
    return sums


def test_a_spare_unit_takes_the_settings_from_a_late_card(service, guest, card_of_the_old_unit):
    service.start(mirror_dir=FOLDER)
    assert service.circuits("mode") == ["configuration"]
    guest.run(MOUNT)
    wait_for(lambda: service.circuits("mode") == ["protected"], "the card's settings")
    assert json.loads(service.ctl("--json", "watchdog"))["stored_ms"] == 770
    service.await_waiting()


def test_a_unit_with_settings_of_its_own_leaves_the_card_alone(
        service, guest, card_of_the_old_unit):
    service.start(mirror_dir=FOLDER)
    store(service, 11)
    absent = service.waiting().get("mirror")
    guest.run(MOUNT)
    store(service, 12)
    assert guest.run(f"cksum {FOLDER}/*") == card_of_the_old_unit
    wait_for(lambda: service.waiting().get("mirror") not in (None, absent), "what to do")
    store(service, 13)
    assert service.circuits("mode") == ["configuration"]
    service.stop()
    assert guest.run(f"cksum {FOLDER}/*") == card_of_the_old_unit

"""The daemon, the kernel or the whole machine goes down. The slaves and the disk remain."""
import contextlib
import random
import threading

import pytest

from machine import WORK, wait_for
from service import STORED_WATCHDOG, on_core

PROTECTED_AND_HEALTHY = 0x0125


@pytest.fixture
def driving(service, line_core, guest):
    """A service that starts with the machine, and has its outputs on."""
    guest.write("/etc/modules-load.d/test.conf", "board_uio\n")
    service.start(circuits=on_core())
    guest.run("systemctl enable --no-reload asigw; sync")
    with contextlib.closing(service.switch_on()):
        yield service


def assert_the_cores_watchdog_switches_off(core):
    wait_for(lambda: core.outputs() == [0, 0], "the outputs to go off")
    delays = core.ask("delay")
    assert 99_000 <= min(delays) and max(delays) <= 105_000


def assert_it_returns_with_the_outputs_off(service, core, changes_before):
    wait_for(lambda: service.show("ActiveState") == "active", "the service")
    service.await_normal_operation()
    assert core.outputs() == [0, 0]
    assert core.ask("changes") == [count + 1 for count in changes_before]
    service.switch_on().close()


def test_outputs_go_off_after_kill_9(driving, guest, core):
    changes = core.ask("changes")
    driving.drop_in("Restart=no")
    assert core.outputs() == [9, 9]
    guest.run(f"kill -9 {driving.pid}")
    assert_the_cores_watchdog_switches_off(core)
    guest.run("systemctl start asigw")
    assert_it_returns_with_the_outputs_off(driving, core, changes)


def test_a_daemon_that_systemd_restarts_after_kill_9_leaves_no_output_on(driving, guest, core):
    changes = core.ask("changes")
    guest.run(f"kill -9 {driving.pid}")
    wait_for(lambda: driving.show("NRestarts") == "1", "the restart")
    assert_it_returns_with_the_outputs_off(driving, core, changes)


def test_outputs_go_off_after_a_kernel_panic(driving, guest, core):
    changes = core.ask("changes")
    guest.post("echo c >/proc/sysrq-trigger")
    wait_for(lambda: "Kernel panic" in (WORK / "console.log").read_text(), "the panic")
    assert_the_cores_watchdog_switches_off(core)
    guest.qmp("system_reset")
    guest.await_boot()
    assert_it_returns_with_the_outputs_off(driving, core, changes)


def test_the_daemon_switches_the_outputs_off_for_a_reboot(driving, guest, core):
    changes = core.ask("changes")
    guest.post("systemctl reboot")
    wait_for(lambda: core.outputs() == [0, 0], "the outputs to go off")
    assert max(core.ask("delay")) < 99_000, "that was the core's watchdog"
    guest.await_boot()
    assert_it_returns_with_the_outputs_off(driving, core, changes)


def store_until_the_power_fails(service, acknowledged, delay):
    """Gives the last value that was acknowledged."""
    plc = service.plc()
    cut = threading.Timer(delay, service.guest.cut_power)
    with contextlib.suppress(ConnectionError):
        for count in range(998):
            plc.write(STORED_WATCHDOG, [acknowledged % 999 + 1])
            acknowledged = acknowledged % 999 + 1
            if count == 5:
                cut.start()
    cut.join()
    return acknowledged


def test_settings_survive_the_machine_dying_during_a_store(service, guest):
    service.start().await_normal_operation()
    guest.run("systemctl enable --no-reload asigw; sync")
    service.plc().commission()
    delays = random.Random(1)
    found = 100
    for _ in range(3):
        acknowledged = store_until_the_power_fails(service, found, delays.uniform(0, 0.2))
        guest.switch_on()
        wait_for(lambda: service.show("ActiveState") == "active", "the service")
        plc = service.plc()
        found = plc.word(STORED_WATCHDOG)
        assert found in (acknowledged, acknowledged % 999 + 1)
        wait_for(lambda: plc.word(4225) == PROTECTED_AND_HEALTHY, "the stored projection")

"""Stored settings on a real file system."""
import resource
import shutil

import pytest

from clients import Raw, Refused
from harness import PATIENCE
from store_kills import kill_during_stores


def test_kill_9_during_a_store_loses_no_acknowledged_setting(daemon):
    kill_during_stores(daemon, 15, seed=1)


def test_a_disk_that_takes_no_more_fails_the_command(daemon):
    plc = Raw(daemon.port)
    plc.commission()
    before = {file: file.read_bytes() for file in daemon.state.glob("settings*")}
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (100, resource.RLIM_INFINITY))
    assert plc.call(1, 1) == 32769
    with pytest.raises(Refused, match="4"):
        plc.write(2087, [5])
    assert plc.word(4225) == 0x0125
    assert {file: file.read_bytes() for file in daemon.state.glob("settings*")} == before


def test_one_damaged_copy_is_repaired_and_two_keep_the_circuit_offline(daemon):
    Raw(daemon.port).commission()
    daemon.stop()
    (daemon.state / "settings.json").write_text("")
    assert daemon.start().circuit()["flags"]["config_ok"]
    daemon.stop()

    for file in daemon.state.glob("settings*"):
        file.write_text(file.read_text().replace("protected", "configuration"))
    circuit = daemon.start().circuit()
    assert (circuit["phase"], circuit["mode"]) == ("offline", "protected")
    assert "no copy of the stored settings is readable" in daemon.ctl("status")
    assert "its checksum is wrong" in daemon.log


def test_the_mirror_restores_a_replacement_unit(make_daemon, workspace):
    card = workspace / "card"
    card.mkdir()
    old = make_daemon(mirror_dir=str(card)).start()
    Raw(old.port).commission()
    old.kill()
    new = make_daemon(mirror_dir=str(card)).start()
    assert Raw(new.port).word(4225) == 0x0125
    new.stop()
    shutil.rmtree(card)
    assert Raw(new.start().port).word(4225) == 0x0125
    new.wait_for_log("a copy of the settings is out of date")


def test_a_second_daemon_on_the_same_state_is_refused(daemon, make_daemon):
    second = make_daemon(state_dir=str(daemon.state), control_socket=str(daemon.socket)).spawn()
    assert second.process.wait(PATIENCE) == 69
    assert second.log.count("\n") == 1 and "another asigwd is already running" in second.log
    assert daemon.circuit()["phase"] == "normal"

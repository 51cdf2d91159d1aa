"""Slow, doubled and undriven slaves, as a user of the real daemon meets them."""
from clients import Raw
from harness import wait_for


def circuit(slaves, line=None, **options):
    return [{"line": {"driver": "simulator", "slaves": slaves, **(line or {})}, **options}]


def test_a_late_slave_of_the_los_is_awaited_after_a_power_failure(make_daemon):
    daemon = make_daemon(circuits=circuit(
        [{"address": 1, "profile": "70FF"},
         {"address": 3, "profile": "80FF", "chip": "asi4u", "ready_after_ms": 500}],
        start_up_ms=10000)).start()
    plc = Raw(daemon.port)
    wait_for(lambda: "3A" in daemon.ctl("status"))
    daemon.ctl("setup")
    daemon.ctl("los", "all")
    daemon.ctl("sim", "power", "off")
    wait_for(lambda: plc.word(4225) & 0x40)
    daemon.ctl("sim", "power", "on")
    daemon.wait_for_log("slaves of the LOS get time to start: 3A")
    wait_for(lambda: plc.word(4225) == 0x0125)


def test_the_status_says_what_to_set_for_an_undriven_slave(make_daemon):
    daemon = make_daemon(circuits=circuit(
        [{"address": 1, "profile": "S-7.A.7"}, {"address": 2, "profile": "73FE"}],
        provisional_codings=["S-7.3"])).start()
    daemon.ctl("setup")
    assert Raw(daemon.port).word(4225) == 0x0124
    status = daemon.ctl("status")
    assert 'add "S-7.A.7" to this circuit\'s provisional_codings' in status
    assert "Slave 2A is not driven" not in status


def test_the_status_names_a_probable_duplicate(make_daemon):
    daemon = make_daemon(circuits=circuit(
        [{"address": 1, "profile": "70FF"}, {"address": 5, "profile": "70FF"}],
        {"collision_detector": False})).start()
    daemon.ctl("sim", "plug", "5", "00FF", "--chip", "asi4u")
    wait_for(lambda: "probably a duplicate at 5" in daemon.ctl("status"))

"""Priority and processors, under the unit's limits and its filter of system calls."""
import base64
import json

from machine import wait_for
from programs import build

IDLE_PROGRAM = """
#include <asigw/control.h>
void asigw_cycle(struct asigw_image* image) { (void)image; }
"""


def policy(guest, pid):
    """Of the process's first thread, which is the daemon's loop."""
    return guest.run(f"ps -o class=,rtprio= {pid}").split()


def processors(guest, pid):
    return guest.run(f"grep Cpus_allowed_list /proc/{pid}/status").split()[1]


def test_a_control_program_gets_all_processors_and_no_priority(service, guest, workspace):
    program = build(workspace, "idle", IDLE_PROGRAM).read_bytes()
    guest.run("base64 -d >/root/idle.asigw", base64.b64encode(program).decode())
    service.start(realtime={"cpus": [1], "priority": 20, "lock_memory": True},
                  control={"watchdog_ms": 60000}).await_normal_operation()
    service.ctl("setup")
    service.ctl("control", "load", "/root/idle.asigw")
    service.ctl("control", "run")
    wait_for(lambda: json.loads(service.ctl("--json", "control", "status"))["state"] == "running")
    child = guest.run(f"pgrep -P {service.pid}")
    assert (processors(guest, service.pid), processors(guest, child)) == ("1", "0-1")
    assert policy(guest, child) == ["TS", "-"]


def share(guest, pid):
    """Of a processor, that the loop takes in the next 3 s of the guest's time."""
    return float(guest.run("python3 -", f"""
import time
def used():
    return int(open("/proc/{pid}/schedstat").read().split()[0]) / 1e9
start, before = time.monotonic(), used()
time.sleep(3)
print((used() - before) / (time.monotonic() - start))"""))


def test_the_packaged_priority_holds_and_a_flood_leaves_time_for_others(service, guest):
    service.start(realtime=service.packaged_config()["realtime"]).await_normal_operation()
    assert policy(guest, service.pid) == ["FF", "20"]

    guest.run("systemd-run --unit test-flood python3 /opt/tests/flood.py")
    wait_for(lambda: service.journal("ASIGW_EVENT=loop_rationed"), "the rationing")
    wait_for(lambda: share(guest, service.pid) > 0.5, "the flood")
    # The kernel by itself would allow 95 %.
    assert share(guest, service.pid) < 0.75
    assert policy(guest, service.pid) == ["FF", "20"]
    service.assert_never_restarted()

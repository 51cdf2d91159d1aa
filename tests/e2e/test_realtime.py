"""The settings that shield the loop from other work."""
import os
import re
import subprocess
from pathlib import Path

import pytest

from harness import PATIENCE, preloading


def workers(daemon):
    return {int(task) for task in os.listdir(f"/proc/{daemon.process.pid}/task")} - {
        daemon.process.pid}


def test_the_loop_alone_is_pinned(make_daemon):
    allowed = os.sched_getaffinity(0)
    daemon = make_daemon(realtime={"cpus": [max(allowed)]}).start()
    assert os.sched_getaffinity(daemon.process.pid) == {max(allowed)}
    assert {frozenset(os.sched_getaffinity(task)) for task in workers(daemon)} == {
        frozenset(allowed)}


def test_the_loop_alone_gets_the_priority(make_daemon):
    if subprocess.run(["chrt", "--fifo", "10", "true"], capture_output=True).returncode != 0:
        pytest.skip("real-time priority is not permitted here")
    daemon = make_daemon(realtime={"priority": 10}).start()
    assert os.sched_getscheduler(daemon.process.pid) == os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
    assert os.sched_getparam(daemon.process.pid).sched_priority == 10
    assert {os.sched_getscheduler(task) for task in workers(daemon)} == {os.SCHED_OTHER}


def test_memory_is_locked(make_daemon, workspace):
    status = Path("/proc/self/status").read_text()
    if not int(re.search(r"CapEff:\s+(\w+)", status)[1], 16) >> 14 & 1:
        pytest.skip("no CAP_IPC_LOCK")
    # AddressSanitizer replaces mlockall with one that does nothing. This puts the call back.
    daemon = make_daemon(realtime={"lock_memory": True}).start(env=preloading(workspace, """
        #include <sys/syscall.h>
        #include <unistd.h>
        int mlockall(int flags) { return syscall(SYS_mlockall, flags); }"""))
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    assert int(re.search(r"VmLck:\s+(\d+)", status)[1]) > 0


def test_a_setting_that_cannot_be_had_stops_the_start(make_daemon):
    daemon = make_daemon(realtime={"cpus": [1023]}).spawn()
    assert daemon.process.wait(PATIENCE) == 69
    assert "realtime.cpus names no processor that the daemon may use" in daemon.log


def test_what_is_not_required_is_a_warning(make_daemon, workspace):
    daemon = make_daemon(realtime={"priority": 20, "cpus": [1023], "required": False})
    daemon.start(env=preloading(workspace, "int sched_setscheduler() { return -1; }"))
    daemon.wait_for_log("realtime.cpus names no processor that the daemon may use; running without")
    daemon.wait_for_log("realtime.priority needs an RLIMIT_RTPRIO of at least as much; running")

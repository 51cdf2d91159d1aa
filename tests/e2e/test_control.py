"""Control programs in C, built by asigwctl and run in their real process."""
import ctypes
import json
import os
import re
import signal
import struct
import subprocess
from pathlib import Path

import pytest

from clients import Libmodbus
from harness import BIN, ROOT, simulated, wait_for
from programs import await_state, build, run_build, start, status

PATIENT = {"watchdog_ms": 60000}  # a busy machine is no fault of the program
LOOPED = [{"address": "1", "profile": "70FF", "loopback": True}]

# It drives D0 of slave 1, and does the deed when flag 0 is set.
TEMPLATE = """
#include <asigw/control.h>
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>
void* volatile kept;
%s
void asigw_init(struct asigw_image* image) { asigw_claim_outputs(0, 1, ASIGW_D0); }
void asigw_cycle(struct asigw_image* image) {
  image->circuits[0].outputs[1] = 15;
  if (image->flags[0]) { %s }
}
"""


def program(workspace, deed="", more="", name="test"):
    return build(workspace, name, TEMPLATE % (more, deed))


def children(daemon):
    found = subprocess.run(["pgrep", "-P", str(daemon.process.pid)], capture_output=True)
    return [int(pid) for pid in found.stdout.split()]


@pytest.fixture
def make_plant(make_daemon):
    def make(popen={}, **control):
        daemon = make_daemon(circuits=[simulated(LOOPED)], control=PATIENT | control).start(**popen)
        daemon.ctl("setup")
        return daemon
    return make


def test_the_example_runs_alone_starts_again_by_itself_and_shares_flags(make_daemon, workspace):
    demo = json.loads((ROOT / "config/demo.json").read_text())["circuits"]
    daemon = make_daemon(circuits=[simulated(c["line"]["slaves"]) for c in demo], control=PATIENT)
    daemon.start()
    daemon.ctl("control", "load",
               build(workspace, "conveyor", (ROOT / "examples/conveyor.c").read_text()))
    daemon.ctl("control", "run")
    daemon.wait_for_log("conveyor waits: circuit 1 is in configuration mode")
    for circuit in 1, 2:
        daemon.ctl("--circuit", circuit, "setup")
    daemon.ctl("control", "auto-start", "on")
    await_state(daemon, "running")

    def sense(inputs):
        daemon.ctl("sim", "inputs", 2, inputs)
        wait_for(lambda: daemon.circuit()["slaves"][1]["inputs"] == inputs)
        cycles = status(daemon)["cycles"]
        wait_for(lambda: status(daemon)["cycles"] > cycles + 2)

    def speed():
        slaves = json.loads(daemon.ctl("--json", "sim", "list"))["slaves"]
        return next(s for s in slaves if s["address"] == "30A")["analog_outputs"][0]

    daemon.ctl("control", "flags", 1, 255)
    for inputs in 0b0011, 0b0111, 0b1011, 0b0011, 0b1011:  # the start button, then two parts
        sense(inputs)
    wait_for(lambda: (daemon.outputs(3), speed()) == (1, 1500))
    daemon.ctl("control", "flags", 1, 1)
    sense(0b0011)
    daemon.wait_for_log("conveyor says: no part for 100 ms, so the belt stops")
    wait_for(lambda: (daemon.outputs(3), speed()) == (0, 0))
    assert daemon.status()["hosts"] == []
    assert "circuit 1, slave 30A, channel 1" in daemon.ctl("control", "status")

    assert daemon.stop() == 0
    assert "has failed" not in daemon.log
    plc = Libmodbus(daemon.start().port)
    wait_for(lambda: plc.word(2304) == 0x89 and plc.word(2307) == 2, "the retained count")
    assert daemon.outputs(3) == 0
    plc.write(2305, [0x01FF])
    wait_for(lambda: plc.word(2306) == 0x0100 and daemon.outputs(3) == 1)
    plc.write(2304, [0x19])
    wait_for(lambda: plc.word(2353) == 2, "the mapped counter")
    plc.write(2305, [0x02FF])
    wait_for(lambda: plc.word(2306) == 0 and daemon.outputs(3) == 0)
    state, time, longest = plc.read(2369, 3)
    assert state == 3 and 0 < time <= longest


def user_ticks(pid):
    return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11])


def expect_failure(daemon, workspace, deed, cause):
    """A PLC drives D1 to D3 of the same slave, before and after."""
    plc = Libmodbus(daemon.port)
    plc.write(61441, [0])
    plc.write(2305, [0])
    start(daemon, program(workspace, deed))
    plc.write(4113, [0x2000])
    wait_for(lambda: daemon.outputs(1) == 0b0011)
    plc.write(2305, [0x0100])
    assert re.search(cause, reason := await_state(daemon, "failed")["reason"])
    daemon.wait_for_log("test has failed and its outputs are off: " + reason)
    wait_for(lambda: daemon.outputs(1) == 0b0010)
    plc.write(4113, [0xD000])
    wait_for(lambda: daemon.outputs(1) == 0b1100 and plc.word(4097) == 0xC000)
    assert plc.word(2304) == 0x01 and plc.word(4225) == 0x0125
    assert daemon.circuit()["slaves"][0]["failed_calls"] == 0
    assert daemon.run_ctl("status", "--check").returncode == 2
    assert "outputs cleared" not in daemon.log
    wait_for(lambda: children(daemon) == [], "the process to be collected")


@pytest.mark.parametrize("deed, cause", [
    ("*(volatile int*)kept = 1;", "crashed: bad memory access at address 0$"),
    ("volatile char deep[4096]; deep[0] = 1; asigw_cycle(image); deep[1] = deep[0];",
     "crashed: stack overflow"),
    ("assert(!image->flags[0]);", "crashed: abort, or a failed assertion"),
    ("for (;;) memset(kept = malloc(50000), 1, 50000);", "out of memory: the limit is 16 MB"),
    ("for (;;) *(char*)mmap(0, 1 << 20, 3, MAP_SHARED | MAP_ANONYMOUS, -1, 0) = 1;", "crashed"),
    ('kept = fopen(__FILE__, "r");', "forbidden system call open"),
    ("socket(AF_UNIX, SOCK_STREAM, 0);", "forbidden system call socket"),
    ("fork();", "forbidden system call clone"),
    ("sleep(1);", r"forbidden system call \w*nanosleep"),
    ("exit(3);", "exited with status 3"),
    ("asigw_claim_outputs(0, 1, 2);", "asigw_claim_outputs may be called from asigw_init only"),
])
def test_a_fault_ends_the_program_and_not_the_plcs_outputs(make_plant, workspace, deed, cause):
    expect_failure(make_plant(), workspace, deed, cause)


def test_an_endless_loop_misses_the_watchdog(make_plant, workspace):
    expect_failure(make_plant(watchdog_ms=5000), workspace, "for (;;) kept = 0;",
                   "missed its watchdog: asigw_cycle did not return within 5000 ms")


def test_a_constructor_is_confined_and_does_not_run_on_loading(make_plant, workspace):
    daemon = make_plant()
    mark = workspace / "mark"
    daemon.ctl("control", "load", program(workspace, more=f"""
        __attribute__((constructor)) static void early(void) {{
          asigw_log("constructed");
          kept = fopen("{mark}", "w");
        }}"""))
    assert "constructed" not in daemon.log
    daemon.ctl("control", "run")
    assert "forbidden system call open" in await_state(daemon, "failed")["reason"]
    daemon.wait_for_log("says: constructed")
    assert not mark.exists()


def test_code_that_the_linker_calls_is_confined_too(make_plant, workspace):
    daemon = make_plant()
    mark = workspace / "mark"
    file = program(workspace, "chosen();", f"""
        static void plain(void) {{}}
        static void* choose(void) {{
          kept = fopen("{mark}", "w");
          unlink("{mark}x");
          return plain;
        }}
        static void chosen(void) __attribute__((ifunc("choose")));""")
    assert "forbidden system call unlink" in daemon.run_ctl("control", "load", file).stderr
    assert not mark.exists()


def test_the_process_holds_nothing_of_the_daemon_and_dies_with_it(make_plant, workspace):
    daemon = make_plant()
    start(daemon, program(workspace))
    child, = wait_for(lambda: len(found := children(daemon)) == 1 and found)
    assert sorted(os.listdir(f"/proc/{child}/fd")) == ["1", "2", "3"]
    assert Path(f"/proc/{child}/environ").read_bytes() == b""
    os.kill(child, signal.SIGKILL)
    assert "was killed" in await_state(daemon, "failed")["reason"]
    daemon.wait_for_log("process was ended by signal 9")

    start(daemon, program(workspace, "for (;;) kept = 0;"))
    daemon.ctl("control", "flags", 0, 1)
    child, = wait_for(lambda: len(found := children(daemon)) == 1 and found)

    def spins():
        cycles, ticks = status(daemon)["cycles"], user_ticks(child)
        wait_for(lambda: user_ticks(child) >= ticks + 20 or status(daemon)["cycles"] != cycles)
        return status(daemon)["cycles"] == cycles

    wait_for(spins)
    daemon.kill()
    wait_for(lambda: not os.path.exists(f"/proc/{child}/exe"), "the program's end")


def test_it_runs_without_writable_code_as_the_service_unit_demands(make_plant, workspace):
    prctl, set_mdwe, get_mdwe = ctypes.CDLL(None).prctl, 65, 66
    if prctl(get_mdwe, 0, 0, 0, 0) != 0:
        pytest.skip("this kernel has no PR_SET_MDWE")
    daemon = make_plant(popen={"preexec_fn": lambda: prctl(set_mdwe, 1, 0, 0, 0)})
    start(daemon, program(workspace))
    wait_for(lambda: daemon.outputs(1) == 1)


def test_timers_commands_the_c_library_and_text(make_plant, workspace):
    daemon = make_plant()
    start(daemon, program(workspace, r"""
        static const uint8_t write_parameter[] = {0x02, 0, 1, 6};
        static struct asigw_timer timer;
        static bool started;
        uint8_t response[8];
        if (!started) {
          started = asigw_command(write_parameter, 4) && !asigw_command(write_parameter, 4);
          struct asigw_image at = {0};
          for (int n = 0; n < 7; ++n, at.time_us += 10000) {
            static struct asigw_timer other;
            image->flags[8 + n] = asigw_on_delay(&timer, &at, n >= 1 && n <= 4, 20) |
                                  asigw_off_delay(&other, &at, n == 1, 30) << 1;
          }
        }
        if (asigw_response(response, sizeof response) == 3) {
          printf("echo %d, root %.2f\n", response[2], sqrt(image->flags[0]));
          asigw_log("%s", "<b>{0} %n\033[2J\nforged \xff end");
        }"""))
    daemon.ctl("control", "flags", 0, 2)
    wait_for(lambda: "forged" in daemon.ctl("history"))
    assert "says: echo 6, root 1.41" in daemon.ctl("history")
    assert re.search(r"says: <b>\{0\} %n \[2J forged . end", daemon.ctl("history"))
    daemon.wait_for_log("forged \ufffd end")
    assert status(daemon)["flag_memory"][8:15] == [0, 2, 2, 3, 1, 0, 0]
    assert daemon.ctl("control", "flags").startswith("  0: 02 00 00 00 00 00 00 00 00 02 02 03")


def test_a_bad_file_is_refused_and_the_previous_program_stays(make_plant, workspace):
    daemon = make_plant()
    good = program(workspace, name="good")
    start(daemon, good)
    library = good.read_bytes()[52:]
    header = (ROOT / "include/asigw/control.h").read_text()
    empty = "void asigw_cycle(struct asigw_image* image) {}"
    cycles = status(daemon)["cycles"]
    for content, reason in [
        (b"", "truncated"),
        (good.read_bytes()[:-1], "truncated: it has"),
        (library[:2000], "truncated: its library"),
        (library[:18] + struct.pack("H", 243) + library[20:], "another processor: .* RISC-V"),
        (build(workspace, "v2", header.replace("VERSION 1", "VERSION 2") + empty).read_bytes(),
         "version 2 of asigw/control.h, and this gateway has version 1"),
        (build(workspace, "idle", header).read_bytes(), "no function asigw_cycle"),
        (program(workspace, "absent();", "void absent(void);").read_bytes(),
         "cannot run here: undefined symbol: absent"),
        (build(workspace, "needy", header + empty, "--cc",
               "cc -Wl,--no-as-needed -lseccomp").read_bytes(), 'needs the library "libseccomp'),
        (header.encode(), "not a control program"),
        (library + bytes(600_000), "expected 52 to 524288"),
    ]:
        (workspace / "bad").write_bytes(content)
        result = daemon.run_ctl("control", "load", workspace / "bad")
        assert result.returncode == 1 and re.search(reason, result.stderr), result.stderr
    after = status(daemon)
    assert (after["name"], after["state"]) == ("good", "running") and after["cycles"] > cycles
    assert daemon.log.count("good is running") == 1
    daemon.ctl("control", "save", workspace / "copy")
    assert (workspace / "copy").read_bytes() == good.read_bytes()


def test_asigwctl_control_explains_itself(make_plant, workspace):
    daemon = make_plant()
    (workspace / "wrong.c").write_text("void asigw_cycle() { asigw_lgo(); }")
    result = run_build(workspace / "wrong.c")
    assert result.returncode == 65 and "wrong.c:1" in result.stderr
    assert not (workspace / "wrong.asigw").exists()
    assert "Install gcc" in run_build(workspace / "wrong.c", "--cc", "no-such-cc").stderr
    for arguments, message in [("control run", "no control program is loaded"),
                               ("control save x", "no control program is loaded"),
                               ("control load none", "there is no such file"),
                               ("control flags 128 0", "0 to 127"),
                               ("control flags 127 0 0", "bytes"),
                               ("control flags 0 256", "0 to 255")]:
        result = daemon.run_ctl(*arguments.split())
        assert result.returncode != 0 and message in result.stderr, result
    start(daemon, program(workspace))
    assert "a control program is running; --force" in daemon.run_ctl("control", "erase").stderr
    daemon.ctl("control", "stop")
    daemon.ctl("control", "erase")
    assert status(daemon)["state"] == "empty"
    assert subprocess.run([BIN / "asigw-control"], capture_output=True).returncode == 64


def test_a_program_is_not_pinned_with_the_loop(make_daemon, workspace):
    allowed = os.sched_getaffinity(0)
    if len(allowed) == 1:
        pytest.skip("there is only one processor")
    daemon = make_daemon(circuits=[simulated(LOOPED)], control=PATIENT,
                         realtime={"cpus": [max(allowed)]}).start()
    daemon.ctl("setup")
    start(daemon, program(workspace))
    assert os.sched_getaffinity(children(daemon)[-1]) == allowed

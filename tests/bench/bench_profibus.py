"""The answer time of the PROFIBUS UART link, against the MaxTsdr of its GSD file.

A master on a pty exchanges 32 bytes each way and a 36-byte mailbox for each of two full circuits,
back to back. Each time runs from before the request is written until the whole answer has been
read, so it includes this script's own time and the 11 bit times that a slave must wait. A pty has
no line: a real UART adds its receive timeout of about 4 characters, and a USB adapter 1 ms or more.

The daemon and this script run with real-time priority, which needs root or a raised RLIMIT_RTPRIO.
A rate that the shipped GSD files do not offer is measured without a goal.
"""
import os
import re
import tempfile
import time
from pathlib import Path

from dp_master import DpMaster
from harness import ROOT
from measuring import CORES, Figure, full_circuit, running

SECONDS = 15
PRIORITY = 40
MODULES = bytes.fromhex("C1 1F 1F 01 C1 1F 1F 02 C1 A3 A3 03 C1 A3 A3 03")


def max_tsdr_ms(baud):
    gsd = (ROOT / "config/gsd/asigw-3.0-uart.gsd").read_text()
    offered = re.search(rf"MaxTsdr_{baud / 1000:g}=(\d+)", gsd)
    return offered and int(offered[1]) / baud * 1e3


def answer_times_ms(plc):
    assert plc.connect(MODULES)
    times = []
    end = time.monotonic() + SECONDS
    while time.monotonic() < end:
        image = b"\x00" + bytes([0x11 * (len(times) % 8)]) * 31
        frame = plc.frame(None, image * 2 + bytes(72))
        start = time.perf_counter()
        answer = plc.transact(frame)
        times.append((time.perf_counter() - start) * 1e3)
        assert len(answer) == len(frame)
    return sorted(times)


def in_real_time(work):
    os.sched_setaffinity(0, CORES[-1:])
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
    try:
        return work()
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
        os.sched_setaffinity(0, CORES)


def measure():
    for baud in (9600, 19200, 45450, 93750, 187500):
        with tempfile.TemporaryDirectory(prefix="asigw-") as directory:
            plc = DpMaster(Path(directory) / "dp")
            with running(circuits=[full_circuit(), full_circuit()],
                         profibus=plc.section(baud=baud),
                         realtime={"priority": PRIORITY}):
                times = in_real_time(lambda: answer_times_ms(plc))
            plc.unplug()
        name, limit = f"PROFIBUS UART at {baud} bit/s", max_tsdr_ms(baud)
        yield Figure(f"{name}: median answer", times[len(times) // 2], "ms")
        yield Figure(f"{name}: 99.9 %", times[len(times) * 999 // 1000], "ms", most=limit and 5)
        yield Figure(f"{name}: slowest of {len(times)}", times[-1], "ms", most=limit)

"""The packaged real-time settings on a machine that has other work.

Intervals are measured as for EtherNet/IP, with no process pinned. For the share, the daemon and one
busy process have the same core, and the flood comes from another.
"""
import contextlib
import json
import os
import subprocess
import sys
from statistics import quantiles

from bench_enip import input_intervals
from harness import ROOT
from measuring import (ON_SERVER_CORE, Figure, full_circuit, modbus_load, prepared,
                       processor_seconds, rate)

SECONDS = 5


@contextlib.contextmanager
def busy_processes(count, prefix=()):
    processes = [subprocess.Popen([*prefix, "sh", "-c", "while :; do :; done"])
                 for _ in range(count)]
    try:
        yield processes
    finally:
        for process in processes:
            process.kill()


@contextlib.contextmanager
def packaged(prefix=()):
    realtime = json.loads((ROOT / "config/asigw.json").read_text())["realtime"]
    with prepared(circuits=[full_circuit(), full_circuit()], realtime=realtime,
                  ethernet_ip={"listen": "127.0.0.1:0"}) as daemon:
        daemon.start(prefix=prefix)
        if os.sched_getparam(daemon.process.pid).sched_priority == 0:
            print("real-time priority is not permitted here", file=sys.stderr)
        yield daemon


def measure():
    with packaged() as daemon, busy_processes(4):
        for label, clients, most in ("", 0, 1.1), (" and a flood", 16, 1.5):
            intervals = input_intervals(daemon, clients)
            label = f"RPI 1 ms beside 4 busy processes{label}"
            yield Figure(f"{label}: 99 %", quantiles(intervals, n=100)[98], "ms", most=most)
            yield Figure(f"{label}: longest", max(intervals), "ms")
    with packaged(ON_SERVER_CORE) as daemon, busy_processes(1, ON_SERVER_CORE) as [other]:
        before = processor_seconds(other.pid)
        rate(modbus_load(daemon.port, 16, SECONDS))
        yield Figure("Left for other work on the core of a flooded daemon",
                     (processor_seconds(other.pid) - before) / SECONDS * 100, "%", least=33)

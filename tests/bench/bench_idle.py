"""What the daemon costs while no host talks to it, and how soon it exchanges data."""
import json
import time

from clients import Raw
from harness import ROOT, wait_for
from measuring import (Figure, full_circuit, prepared, processor_seconds, resident_megabytes,
                       running)

SECONDS = 10


def idle(name, circuits, most_percent=3, most_megabytes=16):
    with running(circuits=circuits) as daemon:
        pid = daemon.process.pid
        before = processor_seconds(pid)
        time.sleep(SECONDS)
        share = (processor_seconds(pid) - before) / SECONDS
        yield Figure(f"Idle, {name}: processor", share * 100, "%", most=most_percent)
        yield Figure(f"Idle, {name}: resident", resident_megabytes(pid), "MB", most=most_megabytes)


def start_up():
    """Until the last of 124 slaves has delivered its inputs to a Modbus client."""
    circuits = [full_circuit(), full_circuit()]
    for circuit in circuits:
        circuit["line"]["slaves"][-1].update(loopback=False, inputs=1)
    with prepared(circuits=circuits) as daemon:
        start = time.monotonic()
        daemon.spawn().wait_for_log("is ready")
        plc = Raw(daemon.port)
        wait_for(lambda: plc.word(17) and plc.word(34))
        return time.monotonic() - start


def measure():
    yield from idle("one full circuit", [full_circuit()])
    yield from idle("two full circuits", [full_circuit()] * 2, 1)
    yield from idle("eight full circuits", [full_circuit()] * 8, 10, 24)
    yield from idle("the demo", json.loads((ROOT / "config/demo.json").read_text())["circuits"])
    yield Figure("Start to data exchange, slowest of 10",
                 max(start_up() for _ in range(10)) * 1e3, "ms", most=250)

"""Reading 34 registers, from asigwd with two full circuits and from a plain libmodbus server."""
import contextlib
import socket
import subprocess
import time
from statistics import median

from harness import BIN, wait_for
from measuring import (ON_CLIENT_CORE, ON_SERVER_CORE, Figure, full_circuit, modbus_load, rate,
                       running)

# Short turns, because a virtual machine's speed drifts by a third within seconds.
PACED_ROUNDS = 61
PACED_REQUESTS = 250
ROUNDS = 21
SECONDS = 0.25


def accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def libmodbus(*options):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = subprocess.Popen([*ON_SERVER_CORE, BIN / "libmodbus_server", str(port), *options])
    try:
        wait_for(lambda: accepts(port))
        yield port
    finally:
        server.kill()


def answer_time(port):
    """The median of one turn, in microseconds."""
    command = [*ON_CLIENT_CORE, BIN / "paced_load", str(port), str(PACED_REQUESTS)]
    return median(map(float, subprocess.check_output(command).split()))


def compare_paced(port):
    ours, theirs, least = [], [], []
    with libmodbus("fixed") as fixed_port:
        for _ in range(PACED_ROUNDS):
            with running(circuits=[full_circuit(), full_circuit()]) as daemon:
                ours.append(answer_time(daemon.port))
            theirs.append(answer_time(port))
            least.append(answer_time(fixed_port))
    label = "Answer time, a request each ms"
    yield Figure(f"{label}: asigwd", median(ours), "us")
    yield Figure(f"{label}: libmodbus", median(theirs), "us")
    yield Figure(f"{label}: a fixed answer", median(least), "us")
    yield Figure(f"{label}: ratio", median(a / b for a, b in zip(ours, theirs)), "x", most=1.05)


def compare(clients, port):
    ours, theirs = [], []
    for _ in range(ROUNDS):
        # Each server has the core to itself while it is measured.
        with running(circuits=[full_circuit(), full_circuit()]) as daemon:
            ours.append(rate(modbus_load(daemon.port, clients, SECONDS)))
        theirs.append(rate(modbus_load(port, clients, SECONDS)))
    label = f"Modbus reads, {clients} client{'s' * (clients > 1)}"
    yield Figure(f"{label}: asigwd", median(ours), "/s")
    yield Figure(f"{label}: libmodbus", median(theirs), "/s")
    yield Figure(f"{label}: ratio", median(a / b for a, b in zip(ours, theirs)), "x")


def cycle_under_load():
    with running(circuits=[full_circuit("A"), full_circuit("A")]) as daemon:
        load = modbus_load(daemon.port, 16, 6)
        first, start = daemon.circuit()["cycles"], time.monotonic()
        samples = []
        while time.monotonic() < start + 5:
            time.sleep(0.05)
            samples.append(daemon.circuit())
        mean = (time.monotonic() - start) / (samples[-1]["cycles"] - first)
        rate(load)
    yield Figure("Cycle of 31 slaves under that load: mean", mean * 1e3, "ms", most=5)
    yield Figure("Cycle of 31 slaves under that load: longest sampled",
                 max(sample["cycle_time_us"] for sample in samples) / 1e3, "ms", most=5)


def measure():
    with libmodbus() as port:
        yield from compare_paced(port)
        yield from compare(1, port)
        yield from compare(16, port)
    yield from cycle_under_load()

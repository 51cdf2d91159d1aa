"""A DeviceNet poll of 92 bytes each way, with two circuits of 62 slaves, over slcan on a pty.

A pty has no wire time. The clock runs from before the write of the poll's 14 fragments until the
last of the answer's 14 has been read, so it includes the pty twice and this script's own waking.
There are 3000 polls, 2 ms apart, with the daemon on one core and the scanner on another.
"""
import os
import time
import tty
from statistics import median, quantiles

from measuring import CORES, Figure, full_circuit, running
from scanner import MASTER, POLL, REQUEST, SLAVE, UNCONNECTED, fragments

POLLS = 3000


def text(identifier, data):
    return f"t{identifier:03X}{len(data)}{bytes(data).hex()}\r".encode()


def exchange(adapter, request, lines=1):
    os.write(adapter, request)
    answer = b""
    while answer.count(b"\r") < lines:
        answer += os.read(adapter, 4096)
    return answer


def answer_times(adapter):
    """In milliseconds."""
    exchange(adapter, b"", 6)  # the commands that open the channel, and both checks
    assert b"0ACB00" in exchange(adapter, text(UNCONNECTED, [MASTER, 0x4B, 3, 1, 3, MASTER]))
    for setting in [0x0F, 1, 1, 114, 150], [5, 2, 9, 0xE8, 3]:
        assert b"0A90" in exchange(adapter, text(REQUEST, [MASTER, 0x10, *setting]))
    times = []
    for n in range(POLLS):
        outputs = bytes([n % 16] * 32).ljust(92, b"\0")
        poll = b"".join(text(POLL, piece) for piece in fragments(outputs, 7))
        time.sleep(0.002)
        start = time.perf_counter()
        answer = exchange(adapter, poll, 14)
        times.append((time.perf_counter() - start) * 1e3)
        assert answer.count(b"t3C9") == 14
    return times


def measure():
    adapter, device = os.openpty()
    tty.setraw(device)
    section = {"driver": "slcan", "device": os.ttyname(device), "mac_id": SLAVE}
    with running(circuits=[full_circuit(), full_circuit()], devicenet=section) as daemon:
        daemon.wait_for_log("has had no word from its adapter")
        os.sched_setaffinity(0, CORES[-1:])
        try:
            times = answer_times(adapter)
        finally:
            os.sched_setaffinity(0, CORES)
    for end in adapter, device:
        os.close(end)
    yield Figure("DeviceNet poll of 92 bytes answered: median", median(times), "ms")
    yield Figure("DeviceNet poll of 92 bytes answered: 99th percentile",
                 quantiles(times, n=100)[98], "ms", most=1)

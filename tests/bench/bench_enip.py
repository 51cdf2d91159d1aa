"""EtherNet/IP with two circuits of 62 slaves, the daemon on one core and its clients on another.

Intervals: an exclusive owner exchanges assemblies 135 and 171 (150 bytes) at an RPI of 1 ms for
8 s, while 16 Modbus clients read as fast as they can. Each input packet has the kernel's time stamp
of its arrival on loopback, so the receiver's own delays do not count.

Round trips: one client reads assembly 127 (64 bytes) unconnected, and one reads 34 Modbus registers
(68 bytes) from the same daemon, in turns of 1 s. The ratio is the median of 7 such pairs.
"""
import socket
import struct
import time
from statistics import mean, median, quantiles

from measuring import Figure, full_circuit, modbus_load, rate, running
from originator import Originator

SECONDS = 8
ROUNDS = 7
SO_TIMESTAMPNS = 35


def input_intervals(daemon, modbus_clients):
    """In milliseconds."""
    plc = Originator(socket.socket, "127.0.0.1", "127.0.0.3", daemon.port_of("EtherNet/IP"))
    connection = plc.open(171, 135, 150, 150, rpi_us=1000)
    connection.socket.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    load = modbus_clients and modbus_load(daemon.port, modbus_clients, SECONDS + 1)
    start, stamps = time.time() + 0.5, []
    while not stamps or stamps[-1] < (start + SECONDS) * 1e9:
        _, [(_, _, stamp)], _, _ = connection.socket.recvmsg(600, 64)
        seconds, nanoseconds = struct.unpack("qq", stamp)
        if seconds + nanoseconds / 1e9 > start:
            stamps.append(seconds * 10**9 + nanoseconds)
        connection.send(bytes([len(stamps) % 16]) + bytes(149))
    connection.close()
    if load:
        rate(load)
    return [(b - a) / 1e6 for a, b in zip(stamps, stamps[1:])]


def measure():
    with running(circuits=[full_circuit(), full_circuit()],
                 ethernet_ip={"listen": "127.0.0.1:0"}) as daemon:
        intervals = input_intervals(daemon, 16)
        ours, modbus = [], []
        for _ in range(ROUNDS):
            ours.append(rate(modbus_load(daemon.port_of("EtherNet/IP"), 1, 1, "enip_load")))
            modbus.append(rate(modbus_load(daemon.port, 1, 1)))
    label = "EtherNet/IP, RPI 1 ms beside Modbus load"
    yield Figure(f"{label}: mean", mean(intervals) * 1e3, "us", least=990, most=1010)
    yield Figure(f"{label}: 99th percentile", quantiles(intervals, n=100)[98], "ms", most=1.5)
    yield Figure(f"{label}: longest", max(intervals), "ms")
    yield Figure("EtherNet/IP explicit reads, 1 client", median(ours), "/s")
    yield Figure("EtherNet/IP explicit reads: ratio to our Modbus",
                 median(a / b for a, b in zip(ours, modbus)), "x", least=0.9)

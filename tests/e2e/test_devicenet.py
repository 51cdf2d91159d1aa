"""DeviceNet on the real daemon, with python-can as the scanner's link."""
import os
import socket
import struct
import subprocess

import pytest

from eds import shipped_sheet
from harness import simulated, wait_for
from network import tshark, write_pcap
from scanner import CHECK, MASTER, REQUEST, SLAVE, Adapter, Scanner

SLAVES = [
    {"address": "2", "profile": "00FF", "inputs": 3},
    {"address": "3", "profile": "70FF", "loopback": True},
    {"address": "5B", "profile": "0A70", "inputs": 5},
    {"address": "31", "profile": "73FE", "analog_inputs": [100, -200, 300, 4000]},
]
OUR_CHECK = struct.pack("<BHI", 0, 0xFFFF, 0x12345678)
SOCKETCAN_LINK_TYPE = 227
TSHARK_NAMES = {
    "check": "Duplicate MAC ID Check Messages",
    "unconnected request": "Group 2 Only Unconnected Explicit Request Messages",
    "request": "Master's Explicit Request Messages",
    "answer": "Slave's Explicit/Unconnected Response Messages",
    "poll": "Master's I/O Poll Command/COS/Cyclic Messages",
    "poll answer": "Slave's I/O Poll Response or COS/Cyclic Ack Message",
    "change": "Slave's I/O Change of State or Cyclic Message",
    "acknowledge": "Master's Change of State or Cyclic Acknowledge Message",
}


def outputs(value, mailbox=b""):
    """Assembly 150. Slave 3 has the low half of byte 1."""
    return bytes([0, value]).ljust(56, b"\0") + mailbox.ljust(36, b"\0")


@pytest.fixture
def plug_in(workspace):
    """Plugs in an adapter, and gives it with a scanner on its bus."""
    adapters = []

    def plug(**manners):
        adapters.append(Adapter(workspace / "ttyACM0", **manners))
        return adapters[-1], Scanner(interface="slcan", channel=adapters[-1].channel,
                                     bitrate=125000, sleep_after_open=0)

    yield plug
    for adapter in adapters:
        adapter.unplug()


@pytest.fixture
def start(make_daemon, workspace):
    def start_daemon(circuits=1, prefix=(), **section):
        return make_daemon(circuits=[simulated(SLAVES)] * circuits, devicenet={
            "driver": "slcan", "device": str(workspace / "ttyACM0"), "mac_id": SLAVE,
            "identity": {"serial": "0x12345678"}, **section}).start(prefix=prefix)
    return start_daemon


def connect(gateway, scanner, choice=0x03, times_online=1):
    """Waits for the daemon's two checks, allocates, and selects assemblies 114 and 150."""
    assert [scanner.receive(CHECK, "check") for _ in range(2)] == [OUR_CHECK] * 2
    wait_for(lambda: gateway.log.count("DeviceNet is online") == times_online)
    scanner.allocate(choice)
    scanner.set_rate(1, 20000)
    assert scanner.ask(0x10, 0x0F, 1, 1, 114, 150) == b"\x90"


def drive(gateway, scanner):
    scanner.set_rate(2, 20000)
    wait_for(lambda: scanner.poll(outputs(9))[1] == 0x39)
    assert gateway.outputs(3) == 9


def test_a_scanner_runs_the_manuals_example_and_tshark_names_every_frame(plug_in, start, workspace):
    _, scanner = plug_in()
    gateway = start()
    connect(gateway, scanner, 0x13)
    assert [scanner.ask(0x0E, 5, 2, size) for size in (7, 8)] == [b"\x8e\x5c\0"] * 2
    assert scanner.ask(0x0E, 1, 1, 7) == b"\x8e\x12asigw AS-i gateway"
    assert scanner.ask(0x10, 5, 4, 14, 0x20, 4, 0x24, 100, 0x30, 3) == b"\x90"

    drive(gateway, scanner)
    assert scanner.poll(outputs(9))[32:40] == struct.pack("<4h", 100, -200, 300, 4000)
    get_las = outputs(9, b"\x45\x80")
    assert scanner.poll(get_las)[56:66].hex() == "45800c00008020000000"

    assert scanner.ask(0x10, 0x2B, 1, 2, 0) == b"\x90"
    scanner.set_rate(4, 60000)
    assert scanner.change()[1] == 0x39
    gateway.ctl("sim", "inputs", 2, 12)
    assert scanner.change()[1] == 0xC9

    assert gateway.outputs(3) == 9
    scanner.set_rate(2, 10)
    assert scanner.change()[1] == 0xC0
    assert gateway.outputs(3) == 0
    assert scanner.ask(0x0E, 5, 2, 1) == b"\x8e\4"
    gateway.wait_for_log(f"outputs cleared: DeviceNet host {MASTER} fell silent")

    assert scanner.waiting == []
    write_pcap(workspace / "can.pcap", SOCKETCAN_LINK_TYPE, [
        (n, struct.pack(">IB3x", identifier, len(data)) + data)
        for n, (identifier, data, _) in enumerate(scanner.frames)])
    assert tshark(workspace / "can.pcap", ["_ws.col.Info", "devicenet.src_mac_id", "_ws.malformed"],
                  "-d", "can.subdissector,devicenet") == [
        [TSHARK_NAMES[meaning], str(SLAVE), ""] for _, _, meaning in scanner.frames]
    assert {meaning for _, _, meaning in scanner.frames} == set(TSHARK_NAMES)


def test_idle_unplugging_and_bus_off_clear_the_outputs_and_the_link_returns(plug_in, start):
    gateway = start()
    gateway.wait_for_log("ttyACM0: cannot open the device: No such file or directory")
    adapter, scanner = plug_in()
    connect(gateway, scanner)
    drive(gateway, scanner)
    wait_for(lambda: scanner.poll(b"")[1] == 0x30)
    drive(gateway, scanner)
    adapter.unplug()
    gateway.wait_for_log("outputs cleared: DeviceNet host 10 was cut off, because the CAN link")
    wait_for(lambda: gateway.outputs(3) == 0)

    adapter, scanner = plug_in()
    connect(gateway, scanner, times_online=2)
    drive(gateway, scanner)
    os.write(adapter.to_daemon, b"sb256256\r")
    gateway.wait_for_log("outputs cleared: DeviceNet host 10 was cut off by bus-off")
    wait_for(lambda: gateway.outputs(3) == 0)
    assert scanner.receive(CHECK, "check") == OUR_CHECK
    scanner.send(CHECK, struct.pack("<BHI", 0x80, 5, 1), "check")
    gateway.wait_for_log("DeviceNet stays silent: another node (vendor 5")
    assert gateway.stop() == 0


@pytest.mark.parametrize("command", [b"S", b"O"])
def test_an_adapter_that_refuses_a_command_is_asked_until_it_opens(plug_in, start, command):
    adapter, scanner = plug_in(refuses=[command])
    gateway = start()
    gateway.wait_for_log(f"ttyACM0: the adapter refuses the command {command.decode()}")
    assert "DeviceNet is online" not in gateway.log
    adapter.refuses = []
    connect(gateway, scanner)
    drive(gateway, scanner)


def test_an_adapter_that_restarts_by_itself_is_opened_again(plug_in, start):
    adapter, scanner = plug_in()
    gateway = start()
    connect(gateway, scanner)
    drive(gateway, scanner)
    adapter.refuses = [b"t"]
    scanner.send(REQUEST, [MASTER, 0x0E, 1, 1, 1], "request")
    gateway.wait_for_log("has lost a frame, which its adapter refused to send")
    adapter.refuses, adapter.open = [], False
    gateway.wait_for_log("outputs cleared: DeviceNet host 10 was cut off, because the CAN adapter")
    wait_for(lambda: gateway.outputs(3) == 0)
    connect(gateway, scanner, times_online=2)


def test_an_adapter_that_is_booting_is_not_online_until_it_opens(plug_in, start):
    adapter, scanner = plug_in(booting=True)
    gateway = start()
    gateway.wait_for_log("has had no word from its adapter")
    assert "DeviceNet is online" not in gateway.log
    adapter.booting = False
    gateway.wait_for_log("DeviceNet is online")
    assert adapter.rate == b"S4"
    assert [scanner.receive(CHECK, "check") for _ in range(2)] == [OUR_CHECK] * 2
    scanner.allocate(0x03)


@pytest.mark.parametrize("booting", [False, True])
def test_an_adapter_that_never_acknowledges_works(plug_in, start, booting):
    adapter, scanner = plug_in(acknowledges=False, booting=booting)
    gateway = start()
    gateway.wait_for_log("has had no word from its adapter")
    adapter.booting = False
    # Each check follows an opening, and the next of those is seconds away.
    for _ in range(1 if booting else 3):
        assert scanner.receive(CHECK, "check") == OUR_CHECK
    scanner.allocate(0x03)
    gateway.wait_for_log("DeviceNet is online")
    assert scanner.ask(0x10, 0x0F, 1, 1, 114, 150) == b"\x90"
    drive(gateway, scanner)


def test_every_choice_of_the_shipped_eds_has_its_sizes(plug_in, start):
    sheet = shipped_sheet("devicenet")
    _, scanner = plug_in()
    connect(start(circuits=2), scanner)
    assert scanner.ask(0x0E, 1, 1, 3) == struct.pack("<BH", 0x8E, int(sheet["ProdCode"][0]))
    choices = sheet["Enum1"][::2]
    assert len(choices) == 36 + 6
    for number, value in enumerate(choices, 1):
        assert scanner.ask(0x10, 0x0F, 1, 1, *struct.pack("<H", int(value))) == b"\x90"
        for name, size, path in ("Input", 7, 14), ("Output", 8, 16):
            entry = sheet[f"{name}{number}"]
            assert scanner.ask(0x0E, 5, 2, size) == struct.pack("<BH", 0x8E, int(entry[0]))
            assert scanner.ask(0x0E, 5, 2, path)[1:] == bytes.fromhex(entry[5])


@pytest.mark.parametrize("section, message", [
    ({"baud": 100000}, "devicenet.baud: expected 125000, 250000 or 500000"),
    ({"mac_id": 64}, "devicenet.mac_id: expected"),
    ({"driver": "socketcan", "device": "/dev/can0"}, 'such as "can0"'),
])
def test_a_bad_section_is_named(make_daemon, section, message):
    daemon = make_daemon(devicenet={"driver": "slcan", "device": "tty", **section}).spawn()
    assert daemon.process.wait() == 78
    assert message in daemon.log


def test_a_missing_can_interface_is_logged_and_stops_nothing_else(start):
    gateway = start(driver="socketcan", device="asigw-none")
    gateway.wait_for_log("DeviceNet has no link, and keeps trying: asigw-none: cannot")
    assert gateway.circuit()["phase"] == "normal"


def test_socketcan_on_vcan(start, network):
    add = ["ip", "link", "add", "name", "vcan0", "up", "type", "vcan"]
    if not network.private or subprocess.run([*network.prefix, *add]).returncode != 0:
        pytest.skip("this kernel gives the tests no vcan interface")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("can.interfaces.socketcan.socketcan.create_socket",
                      lambda: network.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW))
        scanner = Scanner(interface="socketcan", channel="vcan0")
    gateway = start(prefix=network.prefix, driver="socketcan", device="vcan0")
    connect(gateway, scanner)
    drive(gateway, scanner)
    network.run("ip", "link", "set", "vcan0", "down")
    gateway.wait_for_log("was cut off, because the CAN link has failed")
    wait_for(lambda: gateway.outputs(3) == 0)

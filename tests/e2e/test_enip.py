"""EtherNet/IP on the real daemon. The last test reads the capture of all the others."""
import os
import socket
import struct
import subprocess

import pytest

import clients
from eds import shipped_sheet
from harness import BIN, PATIENCE, ROOT, simulated, wait_for
from network import tshark
from originator import INPUT_ONLY, LISTEN_ONLY, Originator, Refused, header

GATEWAY, PLC, OTHER = "127.0.0.2", "127.0.0.3", "127.0.0.4"
SLAVES = [
    {"address": "2", "profile": "00FF", "inputs": 3},
    {"address": "3", "profile": "70FF", "loopback": True},
    {"address": "5B", "profile": "0A70", "inputs": 5},
    {"address": "7", "profile": "73FE", "analog_inputs": [100, -200, 300, 4000]},
]
NODE = ["node", ROOT / "tests/e2e/node/client.js"]
NODE_ENVIRONMENT = {"NODE_PATH": str(BIN.parents[1] / "node/node_modules"), **os.environ}


def image(outputs):
    """Slave 3 has the low half of byte 1."""
    return bytes([0, outputs]) + bytes(14)


def refusal(action, *arguments, **options):
    with pytest.raises(Refused) as caught:
        action(*arguments, **options)
    return caught.value.args


@pytest.fixture
def start(make_daemon, network):
    def start_daemon(circuits=1, **section):
        return make_daemon(circuits=[simulated(SLAVES)] * circuits, ethernet_ip={
            "listen": GATEWAY, "explicit_watchdog_ms": 60000, **section,
        }).start(prefix=network.prefix)
    return start_daemon


@pytest.fixture
def gateway(start):
    return start()


@pytest.fixture
def plc(gateway, network):
    return Originator(network.socket, GATEWAY, PLC)


@pytest.fixture
def other(gateway, network):
    return Originator(network.socket, GATEWAY, OTHER)


def drive(gateway, connection):
    connection.send(image(9))
    wait_for(lambda: gateway.outputs(3) == 9)


@pytest.mark.parametrize("mode", ["unconnected", "connected"])
def test_st_ethernet_ip_runs_the_manuals_examples(gateway, plc, network, mode):
    channels = struct.pack("<4h", 100, -200, 300, 4000)
    wait_for(lambda: plc.get(0x66, 1, 0x6E) == channels)
    assert network.run(*NODE, mode, GATEWAY, env=NODE_ENVIRONMENT).split() == [
        "8c00000020000000", channels.hex(), "0100020003000400"]
    assert "refused" not in gateway.log


def test_st_ethernet_ip_drives_an_output_over_class_1(gateway, network):
    with subprocess.Popen([*network.prefix, *NODE, "io", GATEWAY, PLC], env=NODE_ENVIRONMENT,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as scanner:
        assert scanner.stdout.readline() == b"echoed\n"
        assert gateway.outputs(3) == 5
    assert scanner.returncode == 0
    wait_for(lambda: gateway.outputs(3) == 0)
    gateway.wait_for_log(f"outputs cleared: EtherNet/IP host {PLC} closed its I/O connection")


@pytest.mark.parametrize("scan", ["-sT", "-sU"])
def test_nmap_identifies_the_gateway(start, network, scan):
    if scan == "-sU" and not network.private and os.geteuid() != 0:
        pytest.skip("nmap's UDP scan needs a network namespace, or root")
    start(identity={"vendor": 5, "product_code": 2386, "serial": "0x1234ABCD", "name": "Line 4"})
    # Left to itself, the port scan sends probes of other protocols, which would spoil the capture.
    report = network.run("nmap", "-n", "-Pn", scan, "-p", 44818, "--data", header(0x63).hex(),
                         "--script", "enip-info", GATEWAY)
    for line in ["type: Communications Adapter (12)", "(5)", "productName: Line 4", "revision: 1.1",
                 "serialNumber: 0x1234abcd", "productCode: 2386", f"deviceIp: {GATEWAY}"]:
        assert line in report


def test_idle_time_out_and_sigterm_clear_the_outputs(gateway, plc):
    connection = plc.open(large=True)
    drive(gateway, connection)
    connection.send(image(9), run=False)
    wait_for(lambda: gateway.outputs(3) == 0)
    gateway.wait_for_log("is idle")
    connection.close()

    connection = plc.open(rpi_us=10_000, multiplier=5)
    wait_for(lambda: connection.send(image(9)) or connection.receive()[1] & 15 == 9)
    gateway.wait_for_log(f"outputs cleared: EtherNet/IP host {PLC} fell silent")
    wait_for(lambda: gateway.outputs(3) == 0)
    assert refusal(connection.close) == (1, 0x0107)

    drive(gateway, plc.open())
    assert gateway.stop() == 0
    assert gateway.log.endswith("outputs cleared; stopped\n")


def test_multicast_reaches_an_owner_and_a_listener(gateway, plc, other):
    assert refusal(other.open, LISTEN_ONLY, multicast=True) == (1, 0x0119)
    owner = plc.open(multicast=True)
    listener = other.open(LISTEN_ONLY, multicast=True)
    assert owner.group == listener.group == "239.192.1.32"
    listener.send()
    drive(gateway, owner)
    for connection in owner, listener:
        wait_for(lambda: connection.receive()[1] == 0x39)
    owner.close()
    assert refusal(listener.close) == (1, 0x0107)


def test_input_only_hears_a_change_of_state(gateway, plc):
    connection = plc.open(INPUT_ONLY, rpi_us=400_000, transport=0x11)
    assert connection.receive()[1] == 0x30
    gateway.ctl("sim", "inputs", 2, 12)
    wait_for(lambda: connection.receive()[1] == 0xC0)


def test_a_refusal_tells_what_to_change(gateway, plc):
    assert refusal(plc.open, 150, 114, 92, 94) == (1, 0x0127, 100)
    assert refusal(plc.open, key=struct.pack("<HHHBB", 5, 12, 2386, 1, 1)) == (1, 0x0114)
    plc.open(key=struct.pack("<HHHBB", 0xFFFF, 12, 1, 0x81, 1)).close()
    gateway.wait_for_log("set the size of instance 150 to 94 bytes")
    gateway.wait_for_log("its electronic key asks for vendor 5, and ours is 65535")


def test_modbus_and_cip_share_inputs_and_refuse_each_others_outputs(gateway, plc, network):
    modbus = clients.Raw(gateway.port, make_socket=network.socket)
    gateway.ctl("sim", "inputs", 2, 6)
    wait_for(lambda: plc.get(4, 100, 3)[1] == 0x60)
    assert modbus.word(4097) == 0x0006

    connection = plc.open()
    drive(gateway, connection)
    with pytest.raises(clients.Refused, match="6"):
        modbus.write(4113, [0x0010])
    assert modbus.word(4113) == 0x0090
    connection.close()

    modbus.write(61441, [6000])
    modbus.write(4113, [0x0010])
    assert refusal(plc.open) == (1, 0x0106)
    assert refusal(plc.set, 0x66, 1, 102, image(9)) == (0x10,)
    wait_for(lambda: gateway.outputs(3) == 1)
    gateway.wait_for_log("Modbus host 127.0.0.1 owns the outputs of circuit 1")


def test_32_sessions_and_16_connections_run_together(gateway, network):
    plcs = [Originator(network.socket, GATEWAY, f"127.0.1.{n}") for n in range(1, 33)]
    connections = [each.open(INPUT_ONLY, rpi_us=100_000) for each in plcs[:16]]
    assert [each.receive()[1] for each in connections] == [0x30] * 16
    assert [each.get(0x64, 1, 105)[0] for each in plcs] == [0x8C] * 32


def test_a_silent_socket_is_closed(plc):
    plc.set(0xF5, 1, 13, b"\1\0")
    assert plc.stream.read(1) == b""


def test_qos_is_stored_and_marks_packets(gateway, plc, network):
    plc.set(0x48, 1, 5, bytes([46]))
    assert gateway.stop() == 0
    gateway.start(prefix=network.prefix)
    connection = Originator(network.socket, GATEWAY, PLC).open()
    connection.socket.setsockopt(socket.IPPROTO_IP, socket.IP_RECVTOS, 1)
    assert connection.socket.recvmsg(600, 64)[1][0][2][0] == 46 << 2


def test_the_standard_services_work_on_every_object(plc):
    for class_id in 1, 0x47, 0xF5, 0xF6:
        assert plc.ask(0x01, class_id, 1)
    assert plc.get(0xF5, 1, 6)[2:].rstrip(b"\0").decode() == socket.gethostname()
    assert plc.command(0x04)[10:24] == b"Communications"
    assert plc.command(0x64) == b"\0\0"
    request = bytes.fromhex("0e03200124013002")
    assert plc.ask(0x0A, 2, 1, data=struct.pack("<3H", 2, 6, 14) + 2 * request)[-2:] == b"\x0c\0"
    assert plc.ask(0x52, 6, 1, data=b"\x0a\x0e\x08\0" + request + b"\0\0") == b"\x0c\0"


def test_a_real_interface_is_described_and_hears_broadcasts(start, network):
    if not network.private:
        pytest.skip("no network namespaces")
    for command in ["link add name asi0 address 02:00:00:00:00:2a type veth peer name asi1",
                    "address add 192.0.2.10/24 dev asi0", "link set asi0 up", "link set asi1 up",
                    "route add default via 192.0.2.1"]:
        network.run("ip", *command.split())
    start(listen="192.0.2.10")
    plc = Originator(network.socket, "192.0.2.10", "192.0.2.10")
    assert struct.unpack_from("<3I", plc.get(0xF5, 1, 5)) == (0xC000020A, 0xFFFFFF00, 0xC0000201)
    assert plc.get(0xF6, 1, 3).hex() == "02000000002a"
    assert plc.get(0xF6, 1, 1) == struct.pack("<I", 10000)
    assert plc.get(0xF6, 1, 10) == b"\4asi0"
    with network.socket(kind=socket.SOCK_DGRAM) as browser:
        browser.settimeout(PATIENCE)
        browser.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        request = header(0x63)[:12] + struct.pack("<H10x", 500)
        for address in "192.0.2.255", "255.255.255.255":
            browser.sendto(request, (address, 44818))
            answer, source = browser.recvfrom(600)
            assert (source, answer[36:40]) == (("192.0.2.10", 44818), bytes([192, 0, 2, 10]))
    network.run("ip", "link", "delete", "asi0")


def test_every_connection_of_the_shipped_eds_opens(start, network):
    sheet = shipped_sheet("ethernet_ip")
    start(circuits=2)
    plc = Originator(network.socket, GATEWAY, PLC)
    key = struct.pack("<HHHBB", *(int(sheet[name][0]) for name in [
        "VendCode", "ProdType", "ProdCode", "MajRev", "MinRev"]))
    entries = [fields for name, fields in sheet.items() if name.startswith("Connection")]
    assert len(entries) == 3 * (36 + 6) + 2
    for _, _, _, _, out_format, _, _, in_format, *_, path in entries:
        *_, outputs, _, inputs = bytes.fromhex(path)
        sizes = int(sheet[out_format][2]) if out_format else 0, int(sheet[in_format][2])
        company = plc.open(INPUT_ONLY, inputs, *sizes)
        plc.open(outputs, inputs, *sizes, key=key).close()
        company.close()


def test_the_eds_names_its_variant_and_every_byte():
    sheet = shipped_sheet("ethernet_ip")
    assert sheet["Catalog"] == ["asigw-EN-2C-M38-HI"]
    assert sheet["Connection1"][12] == "I/O 114: 1 AB, 1 analog 29-31, long mailbox"
    names = {}
    for key in filter(lambda key: key.startswith("Assem"), sheet):
        members = [sheet[each] for each in sheet[key][7::2]]
        names[key] = [member[6] for member in members]
        assert [8 * int(member[5]) for member in members] == list(map(int, sheet[key][6::2]))
        assert sum(int(member[5]) for member in members) == int(sheet[key][2])
        assert len(set(names[key])) == len(members)
    assert [names["Assem114"][n] for n in (0, 1, 17, 32, 55, 56)] == [
        "C1_Flags_1A", "C1_2A_3A", "C1_2B_3B", "C1_31_Ch1_High", "C1_29_Ch4_Low", "Mailbox_Command"]
    bits = sheet[sheet["Assem150"][7].replace("Param", "Enum")]
    assert bits[:2] + bits[8:10] == ["0", "C1_1A_D0", "4", "C1_Offline"]
    text = (ROOT / "config/asigw-ethernet-ip.eds").read_text()
    assert "[TCP/IP Interface Class]" in text and "[Ethernet Link Class]" in text


def test_tshark_finds_nothing_malformed(gateway, plc, network, workspace):
    if not network.private:
        pytest.skip("no network namespaces to capture in")
    connection = plc.open(multicast=True)
    drive(gateway, connection)
    connection.receive()
    network.save_capture(workspace / "all.pcap")
    packets = tshark(workspace / "all.pcap", [
        "frame.protocols", "ip.src", "ip.dst", "ip.dsfield.dscp", "ip.ttl", "_ws.expert.group",
        "_ws.malformed", "_ws.col.Info"], "-Y", "enip")
    malformed_group = str(0x07000000)
    assert [each for each in packets if malformed_group in each[5] or each[6]] == []
    ours = {(protocols.split(":")[3], target, dscp, ttl)
            for protocols, source, target, dscp, ttl, *_ in packets if source == GATEWAY}
    assert {("tcp", PLC, "27", "64"), ("udp", "239.192.1.32", "47", "1")} <= ours
    assert any("cipio" in each[0] for each in packets)

"""Commissioning with asigwctl."""
import csv
import json
import re
import signal
import socket
import socketserver
import subprocess
import threading

import pytest

from clients import Raw
from harness import BIN, PATIENCE, WORKED_EXAMPLE, simulated, wait_for


def test_from_new_slaves_to_protected_operation(daemon):
    assert daemon.run_ctl("status", "--check").returncode == 2
    daemon.ctl("sim", "plug", 0, "7A70")
    daemon.ctl("id1", 0, 3)
    daemon.ctl("address", 0, "7b")
    daemon.ctl("parameter", 1, 5)
    daemon.ctl("store", "parameters")
    daemon.ctl("permanent-parameter", 2, 6)
    daemon.ctl("setup", "--stay")
    daemon.ctl("project", 9, "none")
    daemon.ctl("project", 9, "S-7.3.E")
    daemon.ctl("mode", "protected")
    daemon.ctl("los", 1, "7B")
    daemon.ctl("auto-address", "off")
    daemon.ctl("name", "7B", "Förderband")
    daemon.ctl("status", "--check")
    plc = Raw(daemon.port)
    assert plc.read(4225, 2) == [0x0121, 1]
    assert (plc.word(4385), plc.word(4401 + 39)) == (0x5FF6, 0x0BA7)
    assert plc.read(4677, 4) == [0x0200, 0, 0x8000, 0]
    tags = list(csv.DictReader(daemon.ctl("tags", "--csv").lstrip("\ufeff").splitlines()))
    assert {tag["name"] for tag in tags if tag["slave"] == "7B"} == {"Förderband"}
    assert "4106.12" in daemon.ctl("tags")

    daemon.ctl("factory-reset", "--yes")
    assert daemon.circuit()["lps"] == []


def free_udp_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_import_and_restore_give_identical_projection_registers(make_daemon, workspace):
    circuits = [simulated(WORKED_EXAMPLE), simulated([{"address": "31B", "profile": "BA70"}])]
    old, new = (make_daemon(circuits=circuits).start() for _ in range(2))
    plc = Raw(old.port)
    plc.write(4385, [0x1F23, 0x4567])
    plc.write(8496, [0x89AB])
    plc.commission(1)
    plc.call(4, circuit=2)
    plc.write(4677, [0x0402, 0, 0x2000, 0x0001])
    plc.write(8322, [1])
    plc.write(2087, [42])
    old.ctl("sim", "drop", 1, 2)
    wait_for(lambda: old.circuit()["slaves"][0]["failed_calls"] == 2)
    stored = (old.state / "settings.json").read_text()

    new.ctl("import", f"127.0.0.1:{old.port}", workspace / "old.json")
    new.ctl("restore", workspace / "old.json")
    wait_for(lambda: all(c["phase"] == "normal" for c in new.status()["circuits"]))
    for reference, count in [(4385, 84), (4677, 4), (4225, 2), (8481, 84), (8321, 2), (2087, 1)]:
        assert Raw(new.port).read(reference, count) == plc.read(reference, count), reference
    assert json.loads(new.ctl("backup")) == json.loads(old.ctl("backup"))
    assert (old.state / "settings.json").read_text() == stored and plc.word(4610) == 2

    port = old.port
    old.stop()
    assert new.run_ctl("import", f"127.0.0.1:{port}").returncode == 69


def test_import_over_ethernet_ip_gives_the_same_and_the_identity(make_daemon, workspace):
    identity = {"vendor": 645, "device_type": 12, "product_code": 2386, "major_revision": 2,
                "minor_revision": 7, "name": 'VBG "ENX"'}
    section = {"identity": identity, "long_mailbox": 36}
    old = make_daemon(circuits=[simulated(WORKED_EXAMPLE)] * 5, ethernet_ip={
        "listen": "127.0.0.1:0", "io_port": free_udp_port(), **section}).start()
    for circuit in 1, 5:
        old.ctl("--circuit", circuit, "permanent-parameter", "5B", circuit)
        old.ctl("--circuit", circuit, "setup")
    old.ctl("los", "2")
    old.ctl("--circuit", 2, "auto-address", "off")
    host = re.search(r"EtherNet/IP.* (127.0.0.1:\d+)", old.log)[1]
    told = old.ctl("import", "--via", "ethernet-ip", host, workspace / "old.json")
    assert json.loads((workspace / "old.json").read_text()) == json.loads(old.ctl("backup"))
    assert "Circuit 1: protected mode, automatic addressing on, 4 projected slave(s)" in told
    assert "  2A: profile 00FF, parameter 15, in the LOS" in told
    assert json.loads("{" + told.splitlines()[-1] + "}") == {"ethernet_ip": section}


@pytest.mark.parametrize("byte", [b"\x00", b"\xFF"])
def test_import_refuses_a_device_that_answers_everything_alike(daemon, workspace, byte):
    class Device(socketserver.StreamRequestHandler):
        def handle(self):
            while request := self.rfile.read(12):
                size = 2 * request[11]
                self.wfile.write(request[:5] + bytes([3 + size, request[6], 3, size]) + byte * size)

    with socketserver.TCPServer(("127.0.0.1", 0), Device) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        result = daemon.run_ctl("import", f"127.0.0.1:{server.server_address[1]}", workspace / "no")
    assert result.returncode == 1 and "is not an AS-i gateway" in result.stderr
    assert not (workspace / "no").exists()


def test_a_bad_backup_changes_nothing(daemon, workspace):
    daemon.ctl("setup")
    good = daemon.ctl("backup")
    (workspace / "bad.json").write_text(good.replace('"73FE"', '"73F"').replace("true", "false"))
    result = daemon.run_ctl("restore", workspace / "bad.json")
    assert result.returncode == 65 and "profiles.9A: expected a profile" in result.stderr
    assert daemon.ctl("backup") == good


def start_ctl(daemon, *arguments):
    return subprocess.Popen([BIN / "asigwctl", "--socket", daemon.socket, *arguments],
                            stdout=subprocess.PIPE, text=True)


def test_an_output_test_ends_with_its_tool_and_yields_to_a_plc_unless_forced(daemon):
    for ending, reason in [(signal.SIGINT, "has ended the output test"),
                           (signal.SIGKILL, "the output test has lapsed")]:
        tool = start_ctl(daemon, "test", "1", "6")
        wait_for(lambda: daemon.outputs(1) == 6)
        tool.send_signal(ending)
        tool.wait(PATIENCE)
        daemon.wait_for_log(reason)
        wait_for(lambda: daemon.outputs(1) == 0)

    plc = Raw(daemon.port)
    plc.write(61441, [0])
    plc.write(4113, [0x1000])
    result = daemon.run_ctl("address", 2, 3)
    assert result.returncode == 77 and "--force" in result.stderr
    daemon.ctl("--force", "address", 2, 3)
    daemon.wait_for_log("change the address of slave 2A to 3A (forced")


def test_the_history_survives_a_restart_with_its_telegrams(daemon):
    daemon.ctl("setup")
    daemon.ctl("sim", "unplug", 2)
    daemon.wait_for_log("slave 2A missing")
    daemon.stop()
    history = daemon.start().ctl("history", "--telegrams")
    assert "slave 2A missing\n    #" in history
    assert "2A data out=0000 (repeat) -> no answer" in history
    assert history.count("is ready") == 2


def test_watch_trace_and_panel(daemon):
    watch = start_ctl(daemon, "--json", "watch")
    assert json.loads(watch.stdout.readline())["circuits"][0]["phase"] == "normal"
    watch.terminate()
    assert watch.wait(PATIENCE) == 0
    trace = daemon.ctl("trace", "--slave", "5b", "--count", 50)
    assert trace.count("5B data out=0000 -> in=0101") > 40
    daemon.ctl("panel", "ok")
    wait_for(lambda: "| QUICK SETUP    |" in daemon.ctl("panel"))


def test_completion():
    def complete(*words):
        script = (f'source <({BIN}/asigwctl completion); COMP_WORDS=(asigwctl "$@"); '
                  'COMP_CWORD=$#; _asigwctl; echo "${COMPREPLY[*]}"')
        return subprocess.check_output(["bash", "-c", script, "bash", *words], text=True).split()
    assert complete("st") == ["status", "store"]
    assert complete("--circuit", "2", "sim", "un") == ["unplug"]
    assert complete("mode", "p") == ["protected"]

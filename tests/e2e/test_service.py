"""The daemon and its tool as systemd and an administrator see them."""
import json
import os
import re
import socket
import subprocess

import jsonschema
import pytest

from harness import BIN, PATIENCE, ROOT, wait_for

SCHEMA = json.loads((ROOT / "config/asigw.schema.json").read_text())


def check(file):
    command = [BIN / "asigwd", "--config", file, "--check"]
    return subprocess.run(command, capture_output=True, text=True)


def datagram_socket(path):
    receiver = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    receiver.bind(str(path))
    receiver.settimeout(PATIENCE)
    return receiver


def test_a_bad_configuration_is_one_line_and_status_78(workspace):
    file = workspace / "bad.json"
    file.write_text('{"circuts": []}')
    for path, message in [(file, 'circuts: unknown key; did you mean "circuits"?'),
                          (workspace / "none", "there is no such file"),
                          (workspace, "Is a directory")]:
        result = check(path)
        assert (result.returncode, result.stderr) == (78, f"asigwd: {path}: {message}\n")


@pytest.mark.parametrize("name", ["asigw.json", "demo.json"])
def test_the_shipped_configurations_satisfy_daemon_and_schema(name):
    jsonschema.validate(json.loads((ROOT / "config" / name).read_text()), SCHEMA)
    assert check(ROOT / "config" / name).returncode == 0


def schema_objects(node, wrap):
    """Each object in the schema, with a function that puts a value in its place."""
    node = SCHEMA["$defs"][node["$ref"].split("/")[-1]] if "$ref" in node else node
    for option in node.get("oneOf", []):
        yield from schema_objects(option, wrap)
    if "items" in node:
        yield from schema_objects(node["items"], lambda value: wrap([value]))
    if "properties" in node:
        base = {key: sub["const"] for key, sub in node["properties"].items() if "const" in sub}
        if "circuits" in node["properties"]:
            base["circuits"] = [{"line": {"driver": "simulator"}}]
        if "bumpless_mode_change" in node["properties"]:
            base["line"] = {"driver": "simulator"}
        if "profile" in node["properties"]:
            base.update(address=1, profile="7FFF")
        yield node, base, wrap
        for key, child in node["properties"].items():
            yield from schema_objects(child, lambda value, key=key: wrap({**base, key: value}))


def test_schema_daemon_and_manual_know_the_same_keys(workspace):
    file = workspace / "probe.json"
    manual = "".join((ROOT / "docs" / name).read_text()
                     for name in ["configuration.md", "slaves.md"])
    known = {}
    for node, base, wrap in schema_objects(SCHEMA, lambda value: value):
        file.write_text(json.dumps(wrap({**base, "?" * 30: 0})))
        place, accepted = check(file).stderr.split("?" * 30)
        # The variants of an object, such as the kinds of line, are first checked as one.
        known.setdefault(place, [set(re.findall(r'"([^"]+)"', accepted)), set()])[1].update(
            node["properties"])
    assert len(known) >= 6
    for place, (in_daemon, in_schema) in known.items():
        assert in_daemon == in_schema, place
        assert [key for key in in_schema if f"`{key}`" not in manual] == []


def test_a_port_or_socket_in_use_is_one_clear_line(daemon, make_daemon):
    for config, message in [
        ({"modbus": {"listen": f"127.0.0.1:{daemon.port}"}},
         f"Modbus TCP cannot listen on 127.0.0.1:{daemon.port}: Address already in use"),
        ({"control_socket": str(daemon.socket)},
         f"cannot open the control socket {daemon.socket}: Address already in use"),
    ]:
        second = make_daemon(**config).spawn()
        assert second.process.wait(PATIENCE) == 69
        assert second.log.count("\n") == 1 and message in second.log
    assert daemon.circuit()["phase"] == "normal"


def test_systemd_hears_ready_watchdog_and_stopping(make_daemon, workspace):
    systemd = datagram_socket(workspace / "notify")
    daemon = make_daemon().spawn(
        env={**os.environ, "NOTIFY_SOCKET": str(workspace / "notify"), "WATCHDOG_USEC": "200000"})
    assert [systemd.recv(100) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
    daemon.process.terminate()
    wait_for(lambda: systemd.recv(100) == b"STOPPING=1")
    assert daemon.process.wait(PATIENCE) == 0
    assert daemon.log.endswith("outputs cleared; stopped\n")
    assert not daemon.socket.exists()


def test_the_journal_gets_fields(make_daemon, workspace):
    # The journal's socket has a fixed path, so the daemon gets a /run of its own.
    private = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*private, "true"]).returncode != 0:
        pytest.skip("no mount namespaces")
    (workspace / "run/systemd/journal").mkdir(parents=True)
    journal = datagram_socket(workspace / "run/systemd/journal/socket")
    daemon = make_daemon(log={"target": "journal"}).spawn(
        prefix=[*private, "sh", "-c", 'mount --bind "$0" /run && exec "$@"', workspace / "run"])

    def entry(event):
        fields = dict(line.split("=", 1) for line in journal.recv(9000).decode().splitlines())
        return fields if fields["ASIGW_EVENT"] == event else None

    wait_for(lambda: entry("normal_operation"))
    daemon.ctl("sim", "fault", "5B", "on")
    assert wait_for(lambda: entry("peripheral_fault")) == {
        "MESSAGE": "circuit 1: slave 5B reports a peripheral fault", "PRIORITY": "4",
        "SYSLOG_IDENTIFIER": "asigwd", "ASIGW_EVENT": "peripheral_fault",
        "ASIGW_CIRCUIT": "1", "ASIGW_SLAVE": "5B"}


def test_the_unit_is_valid_and_hardened(workspace):
    unit = workspace / "asigw.service"
    unit.write_text(re.sub(r"ExecStart=\S+", f"ExecStart={BIN}/asigwd",
                           (BIN.parent / "asigw.service").read_text()))
    verify = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (verify.returncode, verify.stderr) == (0, "")
    security = ["systemd-analyze", "security", "--offline=true", "--threshold=25", unit]
    assert subprocess.run(security, capture_output=True).returncode == 0


def test_asigwctl_explains_itself(daemon):
    assert re.search(r"5B +0AF0 +0101 +0000 +0 +0 +unprojected",
                     wait_for(lambda: daemon.circuit()["cycles"] > 2 and daemon.ctl("status")))
    assert re.search(r"5B +0AF0 +0101", daemon.ctl("sim", "list"))
    for arguments, status, message in [
        ("sim outputs 7", 1, "there is no simulated slave at 7A"),
        ("sim inputs 1 16", 1, "expected a whole number from 0 to 15"),
        ("sim plug 3B 70FF", 1, "expected ID code A"),
        ("status --circuit 2", 1, "there is no circuit"),
        ("sim unplug 32", 64, "expected 0 to 31"),
        ("sim power maybe", 64, "maybe"),
    ]:
        result = daemon.run_ctl(*arguments.split())
        assert result.returncode == status and message in result.stderr, result
    daemon.stop()
    result = daemon.run_ctl("status")
    assert result.returncode == 69 and "Is it running?" in result.stderr

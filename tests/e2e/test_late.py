"""Addresses, devices and cards that come after the start, or go away."""
import re
import select
import socket
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from clients import Raw
from dp_master import DpMaster
from harness import BIN, PATIENCE, preloading, wait_for
from web import Web

LIST_IDENTITY = struct.pack("<HHII8sI", 0x63, 0, 0, 0, b"\1\0", 0)


@pytest.fixture
def cable(network):
    if not network.private:
        pytest.skip("no network namespace")
    network.run("ip", "link", "add", "late0", "type", "veth", "peer", "name", "late1")
    for end in "late0", "late1":
        network.run("ip", "link", "set", end, "up")
    yield lambda action, address: network.run("ip", "address", action, address, "dev", "late0")
    network.run("ip", "link", "delete", "late0")


def answers_broadcast(network, address):
    with network.socket(kind=socket.SOCK_DGRAM) as browser:
        browser.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        browser.sendto(LIST_IDENTITY, (address, 44818))
        return select.select([browser], [], [], 1)[0] and browser.recvfrom(999)[1][1] == 44818


def test_servers_wait_for_their_address_each_time_it_is_gone(make_daemon, network, cable):
    daemon = make_daemon(modbus={"listen": "192.0.2.7:502"}, ethernet_ip={"listen": "192.0.2.7"},
                         http={"listen": "192.0.2.7:80"}).start(prefix=network.prefix)
    assert daemon.circuit()["phase"] == "normal"
    for turn in 1, 2:
        wait_for(lambda: set(daemon.waiting()) == {"modbus", "ethernet_ip", "http"})
        check = daemon.run_ctl("status", "--check")
        assert "Modbus TCP waits for its address: no interface has 192.0.2.7" in check.stdout
        cable("add", "192.0.2.7/24")
        wait_for(lambda: not daemon.waiting())
        with network.socket() as plc:
            plc.connect(("192.0.2.7", 502))
            plc.send(bytes.fromhex("0001 0000 0006 01 03 0000 0001"))
            assert plc.recv(99)[7] == 3
        with network.socket() as page:
            page.connect(("192.0.2.7", 80))
            page.send(b"GET /metrics HTTP/1.0\r\nHost: 192.0.2.7\r\n\r\n")
            assert b'asigw_waiting{part="http"} 0' in page.makefile("rb").read()
        wait_for(lambda: answers_broadcast(network, "192.0.2.255"))
        wait_for(lambda: daemon.log.count("HTTP is listening on 192.0.2.7:80") == turn)
        cable("delete", "192.0.2.7/24")
    assert daemon.stop() == 0


def test_broadcasts_follow_an_address_that_moves_without_a_gap(make_daemon, network, cable):
    cable("add", "192.0.2.7/25")
    make_daemon(ethernet_ip={"listen": "192.0.2.7"}).start(prefix=network.prefix)
    network.run("ip", "address", "add", "192.0.2.7/24", "dev", "late1")
    cable("delete", "192.0.2.7/25")
    wait_for(lambda: answers_broadcast(network, "192.0.2.255"))


def test_a_port_in_use_is_an_error_even_before_its_address_comes(make_daemon, network, cable):
    modbus = {"listen": "192.0.2.8:502"}
    make_daemon(modbus=modbus).start(prefix=network.prefix)
    second = make_daemon(modbus=modbus).spawn(prefix=network.prefix)
    assert second.process.wait(PATIENCE) == 69 and "Address already in use" in second.log


def test_every_device_may_be_missing_at_once(make_daemon, workspace):
    plc = DpMaster(workspace / "dp")
    plc.unplug()
    daemon = make_daemon(
        profibus=plc.section(), mirror_dir=str(workspace / "card"),
        devicenet={"driver": "slcan", "device": str(workspace / "can")},
        panel={"gpio_chip": str(workspace / "gpio"), "lcd": str(workspace / "lcd")})
    daemon.config["circuits"].append({"line": {"driver": "uio", "device": str(workspace / "uio")}})
    daemon.start()
    late = {"circuit 2": "uio", "profibus": "dp", "devicenet": "can", "panel": "gpio",
            "display": "lcd", "mirror": "card"}
    wait_for(lambda: set(daemon.waiting()) == set(late))
    for part, reason in daemon.waiting().items():
        assert str(workspace / late[part]) in reason
        daemon.wait_for_log(reason)
    Raw(daemon.port).commission()

    plc.plug()
    (workspace / "card").mkdir()
    (workspace / "lcd").touch()
    wait_for(lambda: set(daemon.waiting()) == {"circuit 2", "devicenet", "panel"})
    assert plc.connect(bytes.fromhex("C1 01 01 01"))
    assert (workspace / "card/settings.json").read_text() == (
        daemon.state / "settings.json").read_text()
    assert re.search(r"PROFIBUS has its device, after waiting \d+ s", daemon.log)
    assert daemon.stop() == 0
    plc.unplug()


def test_a_spare_takes_a_late_card_and_a_commissioned_unit_leaves_it(make_daemon, workspace):
    (workspace / "card").mkdir()
    old = make_daemon(mirror_dir=str(workspace / "card")).start()
    Raw(old.port).commission()
    old.stop()
    files = {file: file.read_bytes() for file in (workspace / "card").iterdir()}
    spare, other = (make_daemon(mirror_dir=str(workspace / "slot")).start() for _ in range(2))
    other.ctl("name", 1, "Clamp")
    (workspace / "slot").symlink_to("card")
    other.ctl("name", 1, "Press")
    assert {file: file.read_bytes() for file in (workspace / "card").iterdir()} == files
    wait_for(lambda: "the settings of another gateway" in other.waiting()["mirror"])
    wait_for(lambda: Raw(spare.port).word(4225) == 0x0125)


def test_a_card_that_hangs_at_the_start_counts_as_late(make_daemon, workspace):
    (workspace / "card").mkdir()
    old = make_daemon(mirror_dir=str(workspace / "card")).start()
    Raw(old.port).commission()
    old.stop()
    (workspace / "hang").touch()
    spare = make_daemon(mirror_dir=str(workspace / "card")).start(env=preloading(workspace, f"""
        #include <string.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        int open(const char* path, int flags, int mode) {{
          while (strstr(path, "/card/") && access("{workspace}/hang", F_OK) == 0) usleep(10000);
          return syscall(SYS_openat, -100, path, flags, mode);
        }}
        int open64(const char* path, int flags, int mode) {{ return open(path, flags, mode); }}"""))
    wait_for(lambda: "has not answered" in spare.waiting().get("mirror", ""))
    assert spare.circuit()["mode"] == "configuration"
    (workspace / "hang").unlink()
    wait_for(lambda: Raw(spare.port).word(4225) == 0x0125)


def test_randomness_that_is_late_holds_up_only_a_login(make_daemon, workspace):
    daemon = make_daemon(ethernet_ip={"listen": "127.0.0.1:0"},
                         http={"listen": "127.0.0.1:0"}).start()
    password = "a long password"
    subprocess.run([BIN / "asigwctl", "--socket", daemon.socket, "password"], input=password,
                   text=True, check=True)
    daemon.stop()
    daemon.start(env=preloading(workspace, f"""
        #include <errno.h>
        #include <fcntl.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        long getrandom(void* bytes, size_t count, unsigned flags) {{
          while (access("{workspace}/ready", F_OK) != 0) {{
            if (flags != 0) return errno = EAGAIN, -1;
            close(creat("{workspace}/asked", 0600));
            usleep(10000);
          }}
          return syscall(SYS_getrandom, bytes, count, flags);
        }}"""))
    with ThreadPoolExecutor() as pool:
        try:
            login = pool.submit(Web(daemon).ask, "POST", "/session", {"password": password})
            wait_for((workspace / "asked").exists)
            assert daemon.circuit()["phase"] == "normal"
        finally:
            (workspace / "ready").touch()
        assert login.result()[0] == 200


def test_a_card_that_is_pulled_leaves_nothing_in_its_mount_point(make_daemon, workspace):
    unshare = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*unshare, "true"], capture_output=True).returncode != 0:
        pytest.skip("no mount namespace")
    card = workspace / "card"
    card.mkdir()
    daemon = make_daemon(mirror_dir=str(card)).start(
        prefix=[*unshare, "sh", "-c", f'mount -t tmpfs card {card} && exec "$@"', "sh"])
    daemon.ctl("name", 1, "Clamp")
    subprocess.run(["nsenter", f"--target={daemon.process.pid}", "--user", "--mount",
                    "--preserve-credentials", "umount", "--lazy", card], check=True)
    wait_for(lambda: "is not mounted" in daemon.waiting().get("mirror", ""))
    daemon.ctl("name", 1, "Press")
    assert daemon.stop() == 0 and not list(card.iterdir())

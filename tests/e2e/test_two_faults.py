"""A second host, a disk that hangs and a process that is stopped, on the real daemon.

Slave 3 has no watchdog. The verdicts come from its own record of what it has driven.
"""
import contextlib
import json
import signal
import socket
import threading
import time

import pytest

import originator
from clients import Raw
from dp_master import DpMaster
from harness import preloading, simulated, wait_for
from scanner import POLL, Adapter, Scanner, fragments
from web import HTTP, Web

ON = (4113, 0x00F0)
SLAVE = {"address": "3", "profile": "70FF"}

# fsync waits while the file "hang" exists, if its path has the word that is in that file.
HANGING_DISK = r"""
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
static int hangs(int descriptor) {
  char link[64], path[512] = "", word[64] = "";
  FILE* file = fopen(DIRECTORY "/hang", "r");
  if (!file) return 0;
  fgets(word, sizeof word, file);
  fclose(file);
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  readlink(link, path, sizeof path - 1);
  return strstr(path, word) != NULL;
}
int fsync(int descriptor) {
  while (hangs(descriptor)) {
    fclose(fopen(DIRECTORY "/hung", "w"));
    usleep(2000);
  }
  return syscall(SYS_fsync, descriptor);
}
"""


@pytest.fixture
def start(make_daemon, workspace):
    def start_daemon(prefix=(), **config):
        circuits = [simulated([SLAVE]), simulated([{"address": "5", "profile": "00FF"}])]
        source = HANGING_DISK.replace("DIRECTORY", f'"{workspace}"')
        daemon = make_daemon(circuits=circuits, **config)
        daemon.start(prefix=prefix, env=preloading(workspace, source)).ctl("setup")
        return daemon
    return start_daemon


@contextlib.contextmanager
def hanging(workspace, word="state"):
    (workspace / "word").write_text(word)
    (workspace / "word").rename(workspace / "hang")
    yield
    (workspace / "hang").unlink()


@contextlib.contextmanager
def stopped(daemon, seconds):
    """What is sent in here waits for at least so long."""
    daemon.process.send_signal(signal.SIGSTOP)
    with open(f"/proc/{daemon.process.pid}/stat") as stat:
        wait_for(lambda: stat.seek(0) == 0 and stat.read().split()[2] == "T")
    yield
    time.sleep(seconds)
    daemon.process.send_signal(signal.SIGCONT)


@contextlib.contextmanager
def scanning(daemon, write=ON):
    plc, end = Raw(daemon.port), threading.Event()

    def scan():
        while not end.wait(0.01):
            plc.write(write[0], write[1:])
    thread = threading.Thread(target=scan)
    thread.start()
    try:
        wait_for(lambda: daemon.outputs(3) == 15)
        yield
    finally:
        end.set()
        thread.join()


def await_cycles(daemon, count=20):
    goal = daemon.circuit(2)["cycles"] + count
    wait_for(lambda: daemon.circuit(2)["cycles"] > goal)


def driven(daemon):
    """Every value that slave 3 has taken."""
    await_cycles(daemon)
    with socket.socket(socket.AF_UNIX) as link:
        link.connect(str(daemon.socket))
        link.sendall(b"GET /api/v1/circuits/1/sim/changes HTTP/1.0\r\n\r\n")
        answer = json.loads(link.makefile("rb").read().split(b"\r\n\r\n")[1])
    return [change["outputs"] for change in answer["changes"]]


def switched_on(daemon):
    """By a host whose watchdog cannot be what switches off."""
    plc = Raw(daemon.port)
    plc.write(61441, [6000])
    plc.write(ON[0], ON[1:])
    wait_for(lambda: daemon.outputs(3) == 15)
    return plc


def test_stop_resume_and_stop_in_one_segment_end_off(start):
    daemon = start()
    plc = switched_on(daemon)
    plc.post((4226, 4), (4226, 5), (4226, 4))
    assert all(plc.receive()[0] == 16 for _ in range(3))
    assert driven(daemon) == [15, 0]


def test_a_slave_that_misses_its_off_call_is_reset_while_offline(start):
    daemon = start()
    daemon.ctl("los", "all")
    plc = switched_on(daemon)
    daemon.ctl("sim", "drop", 3, 30)
    wait_for(lambda: daemon.circuit()["phase"] == "offline")
    assert driven(daemon) == [15, 0]
    plc.close()


def test_one_hosts_zeros_undo_no_flag_of_another_and_store_nothing(start):
    daemon = start(outputs="shared")
    first, second = Raw(daemon.port), Raw(daemon.port, "127.0.0.2")

    def generation():
        return json.loads((daemon.state / "settings.json").read_text())["generation"]
    before = generation()
    for _ in range(100):
        first.write(1, [0x6000, 0x000F])
        second.write(1, [0])
    assert second.word(4226) & 2 and driven(daemon) == []
    wait_for(lambda: generation() > before)
    assert daemon.stop() == 0 and generation() == before + 1


def test_a_stop_does_not_wait_for_the_disk_and_the_later_write_wins(start, workspace):
    daemon = start()
    other, third = Raw(daemon.port, "127.0.0.2"), Raw(daemon.port, "127.0.0.3")
    with scanning(daemon):
        with hanging(workspace):
            other.post((4226, 2))
            wait_for((workspace / "hung").exists)
            assert driven(daemon) == [15, 0]
            third.post((4226, 5))
        assert other.receive()[0] == third.receive()[0] == 16
        assert other.word(4226) == 5


@pytest.mark.parametrize("closes_late", [False, True])
def test_a_write_that_waited_for_a_stopped_daemon_never_comes_on(start, closes_late):
    daemon = start()
    with stopped(daemon, 0 if closes_late else 2):
        plc = Raw(daemon.port)
        plc.post(ON)
        time.sleep(2 if closes_late else 0)
        plc.close()
    assert driven(daemon) == []
    daemon.wait_for_log("dropped a write by Modbus host 127.0.0.1")


def test_a_write_at_the_end_of_a_stall_and_one_that_closes_at_once_come_on(start):
    daemon = start()
    daemon.ctl("watchdog", 2000)
    with stopped(daemon, 0):
        time.sleep(2.5)
        plc = Raw(daemon.port)
        plc.post(ON)
        plc.close()
    wait_for(lambda: driven(daemon) == [15, 0])
    plc = Raw(daemon.port)
    plc.post(ON)
    plc.close()
    wait_for(lambda: driven(daemon) == [15, 0, 15, 0])


def test_a_write_that_waited_for_the_disk_never_comes_on(start, workspace):
    daemon = start()
    with hanging(workspace):
        plc = Raw(daemon.port)
        plc.post((2087, 99), ON)
        plc.close()
        time.sleep(1.5)
    wait_for(lambda: Raw(daemon.port).word(61441) == 99)
    assert driven(daemon) == []


def test_waiting_for_an_answer_is_no_silence(start):
    daemon = start()
    plc = switched_on(daemon)
    # In one segment, so that this machine's scheduler cannot be the silence.
    plc.post((61441, 3), (8961, 2, 5, 9), (61441, 6000))
    assert all(plc.receive()[0] == 16 for _ in range(3))
    assert plc.word(8961) == 0 and driven(daemon) == [15]


@pytest.mark.parametrize("restoring", [False, True])
def test_a_factory_reset_or_a_restore_puts_the_stored_watchdog_into_force(
        start, workspace, restoring):
    daemon = start()
    daemon.ctl("backup", workspace / "backup.json")
    plc = Raw(daemon.port)
    plc.write(2087, [0])
    command = ["restore", workspace / "backup.json"] if restoring else ["factory-reset", "--yes"]
    daemon.ctl(*command)
    assert plc.word(61441) == 100


def test_in_a_pool_an_hmi_that_writes_once_takes_nothing_with_it(start):
    daemon = start(outputs="shared", modbus={"listen": "127.0.0.1:0", "pool_hosts": True})
    daemon.ctl("watchdog", 2000)
    with scanning(daemon):
        Raw(daemon.port, "127.0.0.2").write(4114, [0])
        time.sleep(2.5)
        assert driven(daemon) == [15]
    wait_for(lambda: daemon.outputs(3) == 0)


def test_a_disk_that_hangs_does_not_keep_the_daemon_from_ending(start, workspace):
    daemon = start()
    plc = switched_on(daemon)
    with hanging(workspace):
        plc.post((2087, 99))
        wait_for((workspace / "hung").exists)
        assert daemon.stop() == 0
    assert "outputs cleared; stopped without waiting any longer" in daemon.log
    assert daemon.start().circuit()["mode"] == "protected"


def test_a_mirror_that_hangs_holds_up_no_store(start, workspace):
    (workspace / "card").mkdir()
    daemon = start(mirror_dir=str(workspace / "card"))
    with hanging(workspace, "card"):
        for value in 10, 20, 30:
            Raw(daemon.port).write(2087, [value])
        assert (workspace / "hung").exists() and daemon.stop() == 0
    assert Raw(daemon.start().port).word(61441) == 30


def test_asigwctl_shows_checks_and_stores_the_watchdog(start):
    daemon = start()
    assert daemon.ctl("watchdog") == "1000 ms\n"
    assert "a multiple of 10" in daemon.run_ctl("watchdog", 255).stderr
    assert daemon.ctl("watchdog", 0).startswith("off")
    assert json.loads(daemon.ctl("--json", "watchdog", 250)) == {
        "watchdog_ms": 250, "stored_ms": 250}
    assert Raw(daemon.port).read(2087, 1) == [25] == Raw(daemon.port).read(61441, 1)


def test_an_output_test_and_a_press_that_waited_for_a_stopped_daemon_are_refused(start):
    daemon = start(http=HTTP)
    pages = [Web(daemon).log_in() for _ in range(2)]
    requests = [("/circuits/1/test", {"address": "3", "outputs": 15}),
                ("/panel/buttons/ok", {"down": True})]
    with stopped(daemon, 3.1):
        for page, (path, body) in zip(pages, requests):
            page.connection.request("PUT", "/api/v1" + path, json.dumps(body), page.headers)
    assert [page.connection.getresponse().status for page in pages] == [409, 409]
    assert driven(daemon) == []


def test_an_io_packet_that_waited_for_a_stopped_daemon_never_comes_on(start, network):
    daemon = start(prefix=network.prefix, ethernet_ip={"listen": "127.0.0.2"})
    plc = originator.Originator(network.socket, "127.0.0.2", "127.0.0.3")
    connection = plc.open(multiplier=2)
    with stopped(daemon, 2):
        connection.send(bytes([0, 15]) + bytes(14))
    assert driven(daemon) == []
    daemon.wait_for_log("dropped a write by EtherNet/IP host")
    connection.socket.close()


def test_a_poll_that_waited_for_a_stopped_daemon_never_comes_on(start, workspace):
    adapter = Adapter(workspace / "can")
    daemon = start(devicenet={"driver": "slcan", "device": str(adapter.path), "mac_id": 9})
    scanner = Scanner(interface="slcan", channel=adapter.channel, bitrate=125000,
                      sleep_after_open=0)
    daemon.wait_for_log("DeviceNet is online")
    scanner.allocate(3)
    scanner.set_rate(2, 200)
    with stopped(daemon, 2):
        for piece in fragments(bytes([0, 15]) + bytes(30), 7):
            scanner.send(POLL, piece, "poll")
    assert driven(daemon) == []
    daemon.wait_for_log("dropped a write by DeviceNet host")
    adapter.unplug()


def test_a_dp_telegram_that_waited_for_a_stopped_daemon_never_comes_on(start, workspace):
    master = DpMaster(workspace / "dp")
    daemon = start(profibus=master.section())
    assert master.connect(bytes.fromhex("C1 01 01 01"), watchdog=(200, 1))
    with stopped(daemon, 2.1), open(master.fd, "wb", 0, closefd=False) as line:
        line.write(master.frame(None, bytes([0, 15])))
    assert driven(daemon) == []
    daemon.wait_for_log("dropped a write by PROFIBUS host")
    master.unplug()

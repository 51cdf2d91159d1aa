"""Starts the real daemon, and talks to it as its users do."""
import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("ASIGW_BIN", ROOT / "build/bin"))
PATIENCE = 30  # seconds; only a failing test waits this long

WORKED_EXAMPLE = [
    {"address": "1", "profile": "70FF", "inputs": 1},
    {"address": "2", "profile": "00FF", "inputs": 3},
    {"address": "9", "profile": "73FE"},
    {"address": "5B", "profile": "0A70", "inputs": 5},
]


def wait_for(condition, what="the condition"):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.005)
    return value


def preloading(directory, source):
    """An environment in which the functions of this C source replace the C library's."""
    library = directory / "preloaded.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", library], input=source, text=True,
                   check=True)
    return os.environ | {"LD_PRELOAD": str(library)}


def simulated(slaves, **options):
    """A circuit whose line does not give up on a daemon that a busy machine has held up."""
    slaves = [{"watchdog": False, **slave} for slave in slaves]
    return {"line": {"driver": "simulator", "watchdog_ms": 60000, "slaves": slaves}, **options}


class Daemon:
    def __init__(self, directory, **config):
        self.directory = Path(directory)
        self.directory.mkdir(exist_ok=True)
        self.config_file = self.directory / "asigw.json"
        self.log_file = self.directory / "log"
        self.state = self.directory / "state"
        self.socket = self.directory / "control.sock"
        self.config = {
            "state_dir": str(self.state),
            "control_socket": str(self.socket),
            "circuits": [simulated(WORKED_EXAMPLE)],
            "modbus": {"listen": "127.0.0.1:0"},
            **config,
        }
        self.process = None

    def spawn(self, prefix=(), **popen):
        self.config_file.write_text(json.dumps(self.config))
        with self.log_file.open("w") as log:
            command = [*prefix, BIN / "asigwd", "--config", self.config_file]
            self.process = subprocess.Popen(command, stderr=log, **popen)
        return self

    def start(self, **options):
        """Returns when every circuit is in normal operation, or offline for a reason."""
        self.spawn(**options)
        self.wait_for_log("is ready")
        wait_for(lambda: all(c["phase"] == "normal" or "restarting" not in (
            c["offline_reason"] or "restarting") for c in self.status()["circuits"]))
        return self

    def stop(self, sent=signal.SIGTERM):
        self.process.send_signal(sent)
        return self.process.wait(PATIENCE)

    def kill(self):
        if self.process and self.process.poll() is None:
            self.stop(signal.SIGKILL)

    @property
    def log(self):
        return self.log_file.read_text()

    def wait_for_log(self, text):
        def found():
            ended = self.process.poll() is not None
            assert text in self.log or not ended, f"the daemon has ended:\n{self.log}"
            return text in self.log
        wait_for(found, f"'{text}' in the log")

    def port_of(self, front_end):
        return int(re.search(front_end + r" is listening on \S+:(\d+)", self.log)[1])

    @property
    def port(self):
        return self.port_of("Modbus TCP")

    def run_ctl(self, *arguments):
        command = [BIN / "asigwctl", "--socket", self.socket, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)

    def ctl(self, *arguments):
        result = self.run_ctl(*arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def status(self):
        return json.loads(self.ctl("--json", "status"))

    def waiting(self):
        return {wait["part"]: wait["reason"] for wait in self.status()["waiting"]}

    def circuit(self, number=1):
        return self.status()["circuits"][number - 1]

    def outputs(self, address, circuit=1):
        return int(self.ctl("--circuit", circuit, "sim", "outputs", address))

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

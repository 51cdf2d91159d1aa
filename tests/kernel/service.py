"""The packaged service in the guest, as its administrator and its PLC see it."""
import json
import re

from clients import Raw
from harness import ROOT, simulated
from machine import wait_for

CONFIG = "/etc/asigw/asigw.json"
DROP_INS = "/etc/systemd/system/asigw.service.d"
ONE_SLAVE = [simulated([{"address": "1", "profile": "70FF", "loopback": True}])]
# The core's two slaves, 1 on circuit 1 and 2 on circuit 2, in the circuits' output images.
OUTPUT_WORDS = {1: (4113, 0x9000), 2: (8209, 0x0009)}
WATCHDOG, STORED_WATCHDOG = 61441, 2087


def on_core(device="/dev/asigw-line-core", **line):
    return [{"line": {"driver": "uio", "device": device, "channel": n, **line}} for n in range(2)]


def documented(page, containing):
    """The first piece of code on a page of the docs that has this text in it."""
    text = (ROOT / "docs" / page).read_text()
    pieces = map("".join, re.findall(r"```\w*\n(.*?)```|`(.*?)`", text, re.S))
    return next(piece for piece in pieces if containing in piece)


class Service:
    def __init__(self, guest):
        self.guest = guest
        self.cursor = guest.run("journalctl -q -n 0 --show-cursor").split()[-1]

    def drop_in(self, text):
        """As `systemctl edit asigw` does."""
        self.guest.write(f"{DROP_INS}/test.conf", f"[Service]\n{text}\n")
        self.guest.run("/opt/tests/reload")

    def add_udev_rule(self, text):
        self.guest.write("/etc/udev/rules.d/70-test.rules", text)
        self.guest.run(documented("bring-up.md", "udevadm trigger").replace("sudo ", ""))

    def configure(self, circuits=ONE_SLAVE, **sections):
        config = {"circuits": circuits, "modbus": {"listen": "0.0.0.0:502"}, **sections}
        self.guest.write(CONFIG, json.dumps(config))

    def packaged_config(self):
        return json.loads(self.guest.run("cat /usr/share/asigw/asigw.json"))

    def start(self, **config):
        self.configure(**config)
        self.guest.run("systemctl start asigw")
        self.pid = int(self.show("MainPID"))
        return self

    def refusal(self, **config):
        """The log of a start that must end with status 69."""
        self.drop_in("Restart=no")
        self.configure(**config)
        assert not self.guest.succeeds("systemctl start asigw"), "the service has started"
        assert self.show("ExecMainStatus") == "69"
        self.guest.run("journalctl --sync")
        return self.log

    def stop(self):
        self.guest.run("systemctl stop asigw")
        assert self.show("Result") == "success"

    def assert_never_restarted(self):
        assert int(self.show("MainPID")) == self.pid

    def show(self, name):
        return self.guest.run(f"systemctl show --value --property {name} asigw")

    def journal(self, match):
        # --after-cursor would skip the first entry that matches.
        return self.guest.run(f"journalctl -q -o cat --cursor '{self.cursor}' {match}")

    @property
    def log(self):
        return self.journal("--unit asigw")

    def wait_for_log(self, text, times=1):
        wait_for(lambda: self.log.count(text) >= times, f"'{text}' in the log")

    def ctl(self, *arguments):
        return self.guest.run(" ".join(["asigwctl", *map(str, arguments)]))

    def status(self):
        return json.loads(self.ctl("--json", "status"))

    def circuits(self, key):
        return [circuit[key] for circuit in self.status()["circuits"]]

    def waiting(self):
        return {entry["part"]: entry["reason"] for entry in self.status().get("waiting", [])}

    def await_waiting(self, *parts):
        """Until it waits for just these."""
        wait_for(lambda: set(self.waiting()) == set(parts), f"the daemon to wait for just {parts}")

    def await_normal_operation(self):
        wait_for(lambda: set(self.circuits("phase")) == {"normal"}, "normal operation")

    def plc(self):
        return Raw(self.guest.port)

    def switch_on(self):
        """The core's slaves, by a host without a watchdog. They stay on while the result lives."""
        self.await_normal_operation()
        plc = self.plc()
        plc.write(WATCHDOG, [0])
        for circuit, (reference, word) in OUTPUT_WORDS.items():
            plc.write(reference, [word])
            wait_for(lambda: plc.word(4096 * circuit + 1) == word, "the inputs to follow")
        assert self.guest.core.outputs() == [9, 9]
        return plc

"""The real daemon on the real libgpiod, above a stand-in for the kernel's driver."""
import os
import re

import pytest

from harness import BIN, wait_for

CHIP = """P: /devices/platform/test/gpiochip0
N: gpiochip0
E: DEVNAME=/dev/gpiochip0
E: SUBSYSTEM=gpio
A: dev=254:0\\n
"""
LEDS = {"power": 0, "config_error": 1, "prj_mode": 2, "net": 3}
BUTTONS = {"mode": 8, "set": 9, "ok": 10, "esc": 11}


class Board:
    def __init__(self, directory):
        self.directory = directory
        self.lcd = directory / "lcd"
        self.lcd.touch()
        (directory / "chip").write_text(CHIP)

    def start(self, make_daemon):
        daemon = make_daemon(panel={"gpio_chip": "/dev/gpiochip0", "leds": LEDS, "buttons": BUTTONS,
                                    "lcd": str(self.lcd)})
        preload = f'LD_PRELOAD="{BIN}/libgpio_shim.so $LD_PRELOAD" exec "$@"'
        return daemon.start(prefix=["umockdev-run", "--device", self.directory / "chip", "--",
                                    "sh", "-c", preload, "sh"],
                            env=os.environ | {"GPIO_DIR": str(self.directory)})

    def lit(self):
        return {name for name, line in LEDS.items()
                if (self.directory / f"line-{line}").read_text() == "1"}

    def screen(self):
        rows = dict(re.findall(r"\x1b\[Lx0y(\d);(.{16})", self.lcd.read_text()))
        return "|".join(row.strip() for row in rows.values())

    def set(self, button, down):
        """The buttons pull their lines low, and bounce. They have no resistors."""
        line = self.directory / f"line-{BUTTONS[button]}"
        line.write_text("0") if down else line.unlink()
        for pipe in self.directory.glob("edges-*"):
            pipe.write_bytes(bytes(3 * int(pipe.name.split("-")[2])))


@pytest.mark.parametrize("interrupts", [True, False])
def test_leds_buttons_and_display(make_daemon, workspace, interrupts):
    board = Board(workspace)
    if not interrupts:
        (workspace / "no-interrupts").touch()
    daemon = board.start(make_daemon)
    try:
        wait_for(lambda: board.lit() == {"power", "config_error", "prj_mode"})
        board.set("mode", True)
        wait_for(lambda: board.lit() == {"power"})
        board.set("mode", False)
        wait_for(lambda: board.screen() == "AS-i 1||no error|")
        board.set("ok", True)
        wait_for(lambda: board.screen().startswith(">FIELDBUS|QUICK SETUP"))
    finally:
        daemon.stop()
    wait_for(lambda: (board.lit(), board.screen()) == (set(), "|STOPPED||"))


def test_a_chip_that_is_late_and_later_lost_is_taken_up(make_daemon, workspace):
    board = Board(workspace)
    (workspace / "absent").touch()
    daemon = board.start(make_daemon)
    try:
        for button, screen in ("ok", ">FIELDBUS"), ("esc", "AS-i 1"):
            wait_for(lambda: "panel" in daemon.waiting())
            (workspace / "line-0").write_text("0")
            (workspace / "absent").unlink()
            wait_for(lambda: not daemon.waiting())
            wait_for(lambda: board.lit() == {"power", "config_error", "prj_mode"})
            board.set(button, True)
            wait_for(lambda: board.screen().startswith(screen))
            (workspace / "absent").touch()
    finally:
        daemon.stop()


def test_the_gateway_runs_without_its_panel(make_daemon, workspace):
    daemon = make_daemon(panel={"gpio_chip": str(workspace / "none"), "leds": LEDS,
                                "lcd": str(workspace / "none")}).start()
    daemon.wait_for_log(f"no LEDs and buttons: cannot open {workspace}/none")
    daemon.wait_for_log(f"no display: there is no {workspace}/none")
    assert daemon.circuit()["phase"] == "normal"

"""The panel on the kernel's GPIO and character LCD drivers."""
import pytest

from harness import ROOT
from machine import wait_for

LEDS = {"power": 0, "config_error": 1, "prj_mode": 2}
BUTTONS = {"mode": 8, "set": 9, "ok": 10, "esc": 11}
GPIO = {"gpio_chip": "/dev/asigw-gpio", "leds": LEDS, "buttons": BUTTONS}
CONFIGURATION_MODE = set(LEDS)


class SimulatedChip:
    """gpio-sim. Its lines are low until something pulls them up, as a floating one may be."""
    SETUP = "/sys/kernel/config/gpio-sim/panel"
    LINES = "/sys/devices/platform/gpio-sim.*/gpiochip*/sim_gpio"

    def __init__(self, guest):
        self.guest = guest

    def plug(self):
        self.guest.run(f"modprobe gpio_sim; mkdir -p {self.SETUP}/bank; cd {self.SETUP};"
                       "echo 16 >bank/num_lines; echo 1 >live")

    def unplug(self):
        self.guest.run(f"echo 0 >{self.SETUP}/live")

    def read(self, lines, what):
        return self.guest.run("cat " + " ".join(f"{self.LINES}{n}/{what}" for n in lines)).split()

    def lit(self):
        levels = self.read(LEDS.values(), "value")
        return {name for name, level in zip(LEDS, levels) if level == "1"}

    def pull(self, line, direction):
        self.guest.run(f"tee {self.LINES}{line}/pull", f"pull-{direction}")

    def hold(self, button):
        self.pull(BUTTONS[button], "down")


class Expander:
    """modules/board_gpio.c"""
    PARAMETERS = "/sys/module/board_gpio/parameters"

    def __init__(self, guest):
        self.guest = guest

    def plug(self):
        self.guest.run("modprobe board_gpio")

    def lit(self):
        driven = int(self.guest.run(f"cat {self.PARAMETERS}/driven"))
        return {name for name, line in LEDS.items() if driven >> line & 1}

    def hold(self, button):
        self.guest.run(f"echo {0xFF00 ^ 1 << BUTTONS[button]} >{self.PARAMETERS}/applied")


def screen(guest):
    text = guest.run("cat /sys/module/board_lcd/parameters/glass")
    return "|".join(text[n:n + 16].strip() for n in range(0, 64, 16))


def await_lit(chip, leds):
    wait_for(lambda: chip.lit() == leds, f"the LEDs {leds}")


@pytest.fixture(autouse=True)
def rules(service, guest):
    shipped = (ROOT / "config/board/70-asigw-panel.rules").read_text()
    service.add_udev_rule(shipped.replace('"gpiochip0"', '"gpiochip*"'))


def test_leds_buttons_and_display(service, guest):
    chip = SimulatedChip(guest)
    chip.plug()
    guest.run("modprobe board_lcd; udevadm settle")
    service.start(panel={**GPIO, "lcd": "/dev/lcd"})
    assert chip.read(BUTTONS.values(), "pull") == ["pull-up"] * 4
    service.await_normal_operation()
    await_lit(chip, CONFIGURATION_MODE)
    chip.hold("mode")
    await_lit(chip, {"power"})
    wait_for(lambda: screen(guest) == "AS-i 1||no error|", "the display")
    service.stop()
    assert screen(guest) == "|STOPPED||"


def test_buttons_that_are_active_high_are_pulled_down(service, guest):
    chip = SimulatedChip(guest)
    chip.plug()
    for line in BUTTONS.values():
        chip.pull(line, "up")
    guest.run("udevadm settle")
    service.start(panel={**GPIO, "buttons_active_low": False})
    assert chip.read(BUTTONS.values(), "pull") == ["pull-down"] * 4


def test_a_chip_without_interrupts_is_polled(service, guest):
    chip = Expander(guest)
    chip.plug()
    guest.run("udevadm settle")
    service.start(panel=GPIO).await_normal_operation()
    await_lit(chip, CONFIGURATION_MODE)
    chip.hold("mode")
    await_lit(chip, {"power"})


def test_a_chip_that_comes_late_is_taken_up_and_may_go_again(service, guest):
    chip = SimulatedChip(guest)
    service.start(panel=GPIO).await_normal_operation()
    service.await_waiting("panel")
    chip.plug()
    await_lit(chip, CONFIGURATION_MODE)
    service.await_waiting()
    chip.unplug()
    service.await_waiting("panel")
    chip.plug()
    await_lit(chip, CONFIGURATION_MODE)
    chip.hold("mode")
    await_lit(chip, {"power"})
    service.assert_never_restarted()


def test_a_display_whose_driver_loads_late_is_taken_up(service, guest):
    service.start(panel={"lcd": "/dev/lcd"}).await_normal_operation()
    service.ctl("setup")
    service.await_waiting("display")
    guest.run("modprobe board_lcd")
    wait_for(lambda: screen(guest) == "AS-i 1||no error|", "the display")
    service.await_waiting()
    service.assert_never_restarted()

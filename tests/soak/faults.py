"""Seeded faults on the cables, and blows to the daemon."""
import contextlib
import random
import time

from plant import ADDRESSES, CIRCUITS, WRONG_PROFILE, slave
from referee import Span


class Faults:
    """One at a time, each mended before the next. There are no kills after `last_kill`, so that
    one process runs long enough to show a leak."""

    def __init__(self, plant, seed, last_kill):
        self.plant, self.last_kill = plant, last_kill
        self.chance = random.Random(f"{seed} faults")
        self.web = plant.web()
        self.deck = []

    def step(self):
        if not self.deck:
            self.deck = [self.unplugged_slave, self.wrong_slave, self.duplicate_address,
                         self.missed_calls, self.corrupt_answers, self.peripheral_fault, self.noise,
                         self.power_failure, self.earth_fault, self.overvoltage, self.sigstop] * 2
            self.deck.append(self.kill)
            self.chance.shuffle(self.deck)
        fault = self.deck.pop()
        self.circuit, self.address = self.chance.choice(CIRCUITS), self.chance.choice(ADDRESSES)
        self.seconds = self.chance.uniform(0.01, 0.6)
        if fault != self.kill or time.monotonic() < self.last_kill:
            fault()
            self.plant.count("fault: " + fault.__name__.replace("_", " "))
        time.sleep(self.chance.uniform(0, 0.2))

    def ask(self, method, path, body=None):
        status, answer = self.web.ask(method, f"/circuits/{self.circuit}/sim{path}", body)
        assert status == 200, answer

    def plug(self, *profile):
        self.ask("POST", "/slaves", slave(self.address, *profile))

    def unplug(self):
        self.ask("DELETE", f"/slaves/{self.address}")

    def hold(self, path, key, value, usual):
        self.ask("PATCH", path, {key: value})
        time.sleep(self.seconds)
        self.ask("PATCH", path, {key: usual})

    @contextlib.contextmanager
    def disturbing(self, addresses):
        span = Span(time.monotonic())
        for address in addresses:
            self.plant.referees[self.circuit].disturbances[address].append(span)
        yield
        span.end = time.monotonic()

    def unplugged_slave(self):
        self.unplug()
        time.sleep(self.seconds)
        self.plug()

    def wrong_slave(self):
        self.unplug()
        self.plug(WRONG_PROFILE)
        time.sleep(self.seconds)
        self.unplug()
        self.plug()

    def duplicate_address(self):
        with self.disturbing([self.address]):
            self.plug(WRONG_PROFILE)
            time.sleep(self.seconds)
            self.unplug()

    def missed_calls(self):
        with self.disturbing([self.address]):
            self.hold(f"/slaves/{self.address}", "drop", self.chance.randint(1, 20), 0)

    def corrupt_answers(self):
        with self.disturbing([self.address]):
            self.hold(f"/slaves/{self.address}", "corrupt", self.chance.randint(1, 20), 0)

    def peripheral_fault(self):
        self.hold(f"/slaves/{self.address}", "peripheral_fault", True, False)

    def noise(self):
        with self.disturbing(ADDRESSES):
            self.hold("", "noise", True, False)

    def power_failure(self):
        self.hold("", "power", False, True)

    def earth_fault(self):
        self.hold("", "earth_fault", True, False)

    def overvoltage(self):
        self.hold("", "overvoltage", True, False)

    def sigstop(self):
        self.plant.freeze(self.seconds)

    def kill(self):
        self.plant.kill_and_restart()
        self.web = self.plant.web()

"""A DeviceNet scanner on python-can, and a simulated slcan adapter that joins it to the daemon."""
import os
import select
import threading
import time
import tty

import can

from harness import PATIENCE

SLAVE, MASTER = 9, 10
CHANGE, POLL_ANSWER = 0x340 + SLAVE, 0x3C0 + SLAVE
ACKNOWLEDGE, ANSWER, REQUEST, POLL, UNCONNECTED, CHECK = range(0x402 + 8 * SLAVE, 0x408 + 8 * SLAVE)


class Adapter:
    """Two ptys, back to back. The daemon finds its end at `path` while this is plugged in.

    Frames pass while its channel is open. It hears nothing while it is `booting`, answers the
    commands in `refuses` with the bell, and sends no answer at all unless it `acknowledges`.
    """

    def __init__(self, path, acknowledges=True, booting=False, refuses=()):
        self.path = path
        self.acknowledges, self.booting, self.refuses = acknowledges, booting, refuses
        self.rate, self.open = None, False
        self.ends = [*os.openpty(), *os.openpty()]
        self.to_daemon, daemon_end, self.to_scanner, scanner_end = self.ends
        for end in daemon_end, scanner_end:
            tty.setraw(end)
        self.channel = os.ttyname(scanner_end)
        self.plugged = True
        self.relay = threading.Thread(target=self.run, daemon=True)
        self.relay.start()
        path.symlink_to(os.ttyname(daemon_end))

    def run(self):
        rests = {self.to_daemon: b"", self.to_scanner: b""}
        while self.plugged:
            for end in select.select(rests, [], [], 0.02)[0]:
                *lines, rests[end] = (rests[end] + os.read(end, 4096)).split(b"\r")
                for line in lines:
                    if end == self.to_scanner:
                        if self.open and line.startswith(b"t"):
                            os.write(self.to_daemon, line + b"\r")
                    elif not self.booting:
                        answer = self.obey(line)
                        if self.acknowledges:
                            os.write(self.to_daemon, answer)

    def obey(self, line):
        command = line[:1]
        if command in self.refuses:
            return b"\a"
        if command == b"t" and self.open:
            os.write(self.to_scanner, line + b"\r")
            return b"z\r"
        if command == b"S" and not self.open:
            self.rate = line
        elif command == b"O" and self.rate and not self.open:
            self.open = True
        elif command == b"C" and self.open:
            self.open = False
        else:
            return b"\a"
        return b"\r"

    def unplug(self):
        if self.plugged:
            self.plugged = False
            self.relay.join()
            self.path.unlink()
            for end in self.ends:
                os.close(end)


def fragments(data, size):
    pieces = [data[n:n + size] for n in range(0, len(data), size)]
    return [bytes([(0 if n == 0 else 0x80 if n == len(pieces) - 1 else 0x40) + n]) + piece
            for n, piece in enumerate(pieces)]


class Scanner:
    def __init__(self, patience=PATIENCE, **bus):
        self.patience = patience
        self.instance_bytes = 1
        self.bus = can.Bus(**bus)
        self.frames = []  # each is its identifier, its data, and what it is meant to be
        self.waiting = []

    def send(self, identifier, data, meaning):
        self.frames.append((identifier, bytes(data), meaning))
        self.bus.send(can.Message(arbitration_id=identifier, data=data, is_extended_id=False))

    def receive(self, identifier, meaning):
        deadline = time.monotonic() + self.patience
        while not (found := [each for each in self.waiting if each.arbitration_id == identifier]):
            assert time.monotonic() < deadline, f"waited in vain for: {meaning}"
            # This takes one line at a time, and gives None for one that is no frame.
            self.waiting += filter(None, [self.bus.recv(0.05)])
        self.waiting.remove(found[0])
        self.frames.append((identifier, bytes(found[0].data), meaning))
        return bytes(found[0].data)

    def allocate(self, choice, wide=False):
        """`wide` expects the format 8/16."""
        self.send(UNCONNECTED, [MASTER, 0x4B, 3, 1, choice, MASTER], "unconnected request")
        assert self.receive(ANSWER, "answer") == bytes([MASTER, 0xCB, wide])
        self.instance_bytes = 1 + wide

    def release(self, choice):
        """Starts afresh, whether or not the connections were there."""
        self.send(UNCONNECTED, [MASTER, 0x4C, 3, 1, choice], "unconnected request")
        self.receive(ANSWER, "answer")
        while self.bus.recv(0.05):
            pass
        self.waiting.clear()

    def ask(self, *body):
        """Gives the body of the answer."""
        if len(body) <= 7:
            self.send(REQUEST, [MASTER, *body], "request")
        else:
            for count, piece in enumerate(fragments(bytes(body), 6)):
                self.send(REQUEST, bytes([0x80 + MASTER]) + piece, "request")
                assert self.receive(ANSWER, "answer") == bytes([0x80 + MASTER, 0xC0 + count, 0])
        answer = b""
        while (frame := self.receive(ANSWER, "answer"))[0] & 0x80:
            self.send(REQUEST, [0x80 + MASTER, 0xC0 | frame[1], 0], "request")
            answer += frame[2:]
            if frame[1] & 0x80:
                return answer
        return frame[1:]

    def set(self, class_id, instance, attribute, *data):
        instance = instance.to_bytes(self.instance_bytes, "little")
        answer = self.ask(0x10, class_id, *instance, attribute, *data)
        assert answer[0] == 0x90
        return answer[1:]

    def set_rate(self, instance, milliseconds):
        rate = milliseconds.to_bytes(2, "little")
        assert self.set(5, instance, 9, *rate) == rate

    def inputs(self, identifier, meaning):
        pieces = [self.receive(identifier, meaning)]
        while not pieces[-1][0] & 0x80:
            pieces.append(self.receive(identifier, meaning))
        data = b"".join(piece[1:] for piece in pieces)
        assert pieces == fragments(data, 7)
        return data

    def poll(self, outputs):
        for piece in fragments(outputs, 7) or [b""]:
            self.send(POLL, piece, "poll")
        return self.inputs(POLL_ANSWER, "poll answer")

    def change(self):
        data = self.inputs(CHANGE, "change")
        self.send(ACKNOWLEDGE, b"", "acknowledge")
        return data

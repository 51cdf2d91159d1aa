"""A CAN interface of the guest, for the scanner of tests/e2e."""
import select
import socket
import struct

import can

from scanner import Scanner

FRAME = struct.Struct("<IB3x8s")


class GuestBus:
    """The part of python-can's bus that the scanner uses, through guest/can_relay.py."""

    def __init__(self, guest, interface):
        self.socket = guest.can.socket
        guest.run(f"systemd-run --unit test-relay python3 /opt/tests/can_relay.py {interface}")
        # The relay greets with a frame of zeros. What comes before that is an earlier relay's.
        while any(self.read()):
            pass

    def read(self):
        return self.socket.recv(FRAME.size, socket.MSG_WAITALL)

    def send(self, message):
        self.socket.sendall(FRAME.pack(message.arbitration_id, message.dlc, bytes(message.data)))

    def recv(self, timeout):
        if not select.select([self.socket], [], [], timeout)[0]:
            return None
        identifier, size, data = FRAME.unpack(self.read())
        return can.Message(arbitration_id=identifier, data=data[:size], is_extended_id=False)


def scanner_on(guest, interface):
    scanner = Scanner(interface="virtual")
    scanner.bus.shutdown()
    scanner.bus = GuestBus(guest, interface)
    return scanner

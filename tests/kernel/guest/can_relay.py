"""can_relay.py INTERFACE: passes frames between a CAN interface and the port named "can"."""
import errno
import os
import select
import socket
import sys
import time

FRAME = 16

port = os.open("/dev/virtio-ports/can", os.O_RDWR)
bus = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
bus.bind((sys.argv[1],))
os.write(port, bytes(FRAME))
frame = b""
while True:
    ready = select.select([port, bus], [], [])[0]
    if bus in ready:
        os.write(port, bus.recv(FRAME))
    if port in ready:
        frame += os.read(port, FRAME - len(frame))
    while len(frame) == FRAME:
        try:
            bus.send(frame)
            frame = b""
        except OSError as error:
            if error.errno != errno.ENOBUFS:
                raise
            time.sleep(0.001)

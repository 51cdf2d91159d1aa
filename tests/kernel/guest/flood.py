"""A Modbus client that always has hundreds of requests waiting."""
import socket
import struct
import threading

link = socket.create_connection(("127.0.0.1", 502))


def discard_answers():
    while link.recv(1 << 20):
        pass


threading.Thread(target=discard_answers, daemon=True).start()
while True:
    link.sendall(struct.pack(">HHHBBHH", 1, 0, 6, 1, 3, 4096, 16) * 500)

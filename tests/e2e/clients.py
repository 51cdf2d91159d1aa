"""Three independent Modbus clients behind one interface, and a raw one. References count from 1."""
import ctypes
import re
import socket
import struct
import subprocess

from pymodbus.client import ModbusTcpClient

from harness import PATIENCE


class Refused(Exception):
    pass


class Client:
    def word(self, reference):
        return self.read(reference, 1)[0]

    def call(self, opcode, first=0, second=0, circuit=1):
        reference = 4096 * circuit + 769
        self.write(reference, [opcode, first, second])
        return self.word(reference)

    def commission(self, circuit=1):
        assert self.call(4, circuit=circuit) == 0
        assert self.call(1, 0, circuit=circuit) == 0


class Libmodbus(Client):
    def __init__(self, port):
        self.lib = ctypes.CDLL("libmodbus.so.5", use_errno=True)
        self.lib.modbus_new_tcp.restype = ctypes.c_void_p
        self.context = ctypes.c_void_p(self.lib.modbus_new_tcp(b"127.0.0.1", port))
        self.lib.modbus_set_response_timeout(self.context, PATIENCE, 0)
        assert self.lib.modbus_connect(self.context) == 0

    def _transfer(self, function, reference, words):
        if function(self.context, reference - 1, len(words), words) != len(words):
            raise Refused(ctypes.get_errno())
        return list(words)

    def read(self, reference, count):
        words = (ctypes.c_uint16 * count)()
        return self._transfer(self.lib.modbus_read_registers, reference, words)

    def write(self, reference, values):
        words = (ctypes.c_uint16 * len(values))(*values)
        self._transfer(self.lib.modbus_write_registers, reference, words)


class Pymodbus(Client):
    def __init__(self, port):
        self.client = ModbusTcpClient("127.0.0.1", port=port, timeout=PATIENCE)
        assert self.client.connect()

    @staticmethod
    def _checked(response):
        if response.isError():
            raise Refused(response)
        return response

    def read(self, reference, count):
        response = self.client.read_holding_registers(reference - 1, count=count, slave=1)
        return self._checked(response).registers

    def write(self, reference, values):
        self._checked(self.client.write_registers(reference - 1, values, slave=1))


class Mbpoll(Client):
    def __init__(self, port):
        self.port = port

    def run(self, options, values=()):
        command = ["mbpoll", "-1", "-o", 10, "-p", self.port, *options, "127.0.0.1", *values]
        result = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        if result.returncode != 0:
            raise Refused(result.stderr)
        return [int(value, 0) for value in re.findall(r"^\[\d+\]:\s+(\w+)", result.stdout, re.M)]

    def read(self, reference, count):
        return self.run(["-t", "4:hex", "-r", reference, "-c", count])

    def write(self, reference, values):
        self.run(["-r", reference], values)


class Raw(Client):
    """For what the others cannot do: another source address, and broken requests."""

    def __init__(self, port, source="127.0.0.1", make_socket=socket.socket):
        self.socket = make_socket()
        self.socket.settimeout(PATIENCE)
        self.socket.bind((source, 0))
        self.socket.connect(("127.0.0.1", port))
        self.stream = self.socket.makefile("rb")

    def close(self):
        self.stream.close()
        self.socket.close()

    @staticmethod
    def frame(pdu, transaction=1):
        return struct.pack(">HHHB", transaction, 0, len(pdu) + 1, 1) + pdu

    def receive(self):
        """The next answer's PDU, or None when the connection has closed."""
        try:
            header = self.stream.read(7)
        except ConnectionResetError:
            return None
        return self.stream.read(header[5] - 1) if header else None

    def ask(self, pdu):
        self.socket.sendall(self.frame(pdu))
        answer = self.receive()
        if answer is None:
            raise ConnectionError
        if answer[0] & 0x80:
            raise Refused(answer[1])
        return answer

    def read(self, reference, count):
        return list(struct.unpack(f">{count}H", self.ask(
            struct.pack(">BHH", 3, reference - 1, count))[2:]))

    @staticmethod
    def writing(reference, values):
        count = len(values)
        return struct.pack(f">BHHB{count}H", 16, reference - 1, count, 2 * count, *values)

    def write(self, reference, values):
        self.ask(self.writing(reference, values))

    def post(self, *writes):
        """Sends (reference, value, ...) tuples in one segment, and waits for no answer."""
        self.socket.sendall(b"".join(self.frame(self.writing(w[0], w[1:])) for w in writes))

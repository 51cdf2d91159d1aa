"""The guest under QEMU, and the line core beside it."""
import json
import os
import re
import socket
import subprocess
import time
from pathlib import Path

WORK = Path(os.environ["ASIGW_KERNEL"])
PATIENCE = 180  # seconds; only a failing test waits this long
# With fixed addresses, QEMU need not translate each new process's code again.
KERNEL_ARGUMENTS = ("root=/dev/vda rw console=ttyS0 quiet net.ifnames=0 panic=0 mitigations=off "
                    "norandmaps nokaslr init_on_alloc=0 cryptomgr.notests no_timer_check "
                    "tsc=reliable")


def wait_for(condition, what="the condition", patience=PATIENCE / 3):
    """Returns the condition's first true value. Asking is work for the guest, so it is rare."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.1)
    return value


class Core:
    """Runs qemu_core.cpp, which lists its commands."""

    def __init__(self, directory):
        self.directory = directory
        self.process = subprocess.Popen([WORK / "core/bin/qemu_core", directory], text=True,
                                        bufsize=1, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.outputs()

    def close(self):
        self.process.communicate(timeout=PATIENCE)

    def ask(self, command):
        """Gives the answer for each line."""
        def ask_about(line):
            print(command, line, file=self.process.stdin)
            return int(self.process.stdout.readline())
        return [ask_about(0), ask_about(1)]

    def outputs(self):
        return self.ask("outputs")


class Channel:
    """Lines of JSON on a socket."""

    def __init__(self):
        self.socket, self.far_end = socket.socketpair()
        self.socket.settimeout(PATIENCE)
        self.lines = self.socket.makefile("rb")

    def send(self, message):
        self.socket.sendall(json.dumps(message).encode() + b"\n")

    def receive(self):
        line = self.lines.readline()
        assert line, "QEMU has ended"
        return json.loads(line)


class Machine:
    """Two processors, a 16550 on `serial` as ttyS1, two CAN cards on one bus, a USB controller, and
    a blank card as /dev/vdb. Its only network is a port on our loopback that leads to its 502."""

    def __init__(self, core, serial, package):
        self.core, self.serial, self.package = core, serial, package
        self.disk, self.card = core.directory / "disk.img", core.directory / "card.img"
        subprocess.run(["cp", "--sparse=always", WORK / "disk.img", self.disk], check=True)
        self.card.write_bytes(bytes(8 << 20))
        self.process = None
        self.running = False

    def switch_on(self):
        self.agent, self.monitor, self.can = Channel(), Channel(), Channel()
        registers = socket.socket(socket.AF_UNIX)
        registers.connect(str(self.core.directory / "registers"))
        ends = [self.agent.far_end, self.monitor.far_end, self.can.far_end, registers]
        descriptors = [end.fileno() for end in ends]
        self.process = subprocess.Popen(self.command(*descriptors), pass_fds=descriptors,
                                        stdin=subprocess.DEVNULL)
        for end in ends:
            end.close()
        self.monitor.receive()
        self.qmp("qmp_capabilities")
        forwards = self.qmp("human-monitor-command", **{"command-line": "info usernet"})
        self.port = int(re.search(r"127\.0\.0\.1 +(\d+)", forwards)[1])
        self.await_boot()

    def command(self, agent, monitor, can, registers):
        options = [
            ("machine", "q35,memory-backend=ram,sata=off,smbus=off,i8042=off"),
            ("accel", "tcg"), ("smp", 2), ("m", "1G"), ("display", "none"),
            # The proxy device insists on memory that it could share.
            ("object", "memory-backend-memfd,id=ram,size=1G"),
            ("kernel", WORK / "system/boot/kernel"), ("initrd", WORK / "system/boot/initrd"),
            ("append", KERNEL_ARGUMENTS),
            ("drive", f"file={self.disk},if=virtio,format=raw"),
            ("drive", f"file={self.card},if=virtio,format=raw"),
            ("drive", f"file={self.package},if=virtio,format=raw,readonly=on"),
            ("netdev", "user,id=net,restrict=on,ipv6=off,hostfwd=tcp:127.0.0.1:0-:502"),
            ("device", "virtio-net-pci,netdev=net,romfile="),
            ("chardev", f"socket,id=monitor,fd={monitor}"), ("mon", "monitor,mode=control"),
            ("device", "virtio-serial-pci,max_ports=3"),
            ("chardev", f"socket,id=agent,fd={agent}"),
            ("device", "virtserialport,chardev=agent,name=agent"),
            ("chardev", f"socket,id=can,fd={can}"),
            ("device", "virtserialport,chardev=can,name=can"),
            ("chardev", f"file,id=console,path={WORK}/console.log,append=on"),
            ("serial", "chardev:console"), ("serial", f"pipe:{self.serial}"), ("serial", "null"),
            ("object", "can-bus,id=bus"), *[("device", "kvaser_pci,canbus=bus")] * 2,
            ("device", "qemu-xhci"),
            ("device", f"x-pci-proxy-dev,id=core,fd={registers}"),
            ("qtest", f"unix:{self.core.directory}/interrupt"), ("qtest-log", "none")]
        return ["setpriv", "--pdeathsig", "KILL",
                "qemu-system-x86_64", "-nodefaults", "-no-user-config",
                *(word for name, value in options for word in (f"-{name}", str(value)))]

    def await_boot(self):
        while self.agent.receive() != "ready":
            pass
        self.running = True

    def cut_power(self):
        self.running = False
        if self.process:
            self.process.kill()
            self.process.wait()

    def ask_qemu(self, command, **arguments):
        self.monitor.send({"execute": command, "arguments": arguments})
        while "event" in (answer := self.monitor.receive()):
            pass
        return answer

    def qmp(self, command, **arguments):
        answer = self.ask_qemu(command, **arguments)
        assert "return" in answer, answer
        return answer["return"]

    def post(self, command, text=""):
        """For a command after which the guest may say no more."""
        self.running = False
        self.agent.send({"command": command, "input": text})

    def attempt(self, command, text=""):
        start = time.monotonic()
        self.post(command, text)
        done = subprocess.CompletedProcess(command, *self.agent.receive())
        self.running = True
        with (WORK / "commands.log").open("a") as log:
            print(f"{time.monotonic() - start:.2f} s, {done.returncode}: {command}", file=log)
        return done

    def succeeds(self, command):
        return self.attempt(command).returncode == 0

    def run(self, command, text=""):
        """Runs a shell command in the guest, with `text` as its input, and gives its output."""
        done = self.attempt(command, text)
        assert done.returncode == 0, f"{command}: {done.stdout}{done.stderr}"
        return done.stdout.rstrip("\n")

    def write(self, path, text):
        self.run(f"mkdir -p {os.path.dirname(path)}; cat >{path}", text)

"""Runs the tests' shell commands in the guest. Requests and answers are lines of JSON."""
import json
import subprocess

with open("/dev/virtio-ports/agent", "r+b", buffering=0) as port:
    def say(message):
        rest = json.dumps(message).encode() + b"\n"
        while rest:
            rest = rest[port.write(rest):]

    say("ready")
    for line in open(port.fileno(), closefd=False):
        request = json.loads(line)
        done = subprocess.run(["sh", "-ec", request["command"]], input=request["input"],
                              capture_output=True, text=True, errors="replace")
        say([done.returncode, done.stdout, done.stderr])

"""The fuzzers' first inputs."""
import re
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
FILE_SEEDS = {
    "configuration": [*sorted(ROOT.glob("config/*.json")), HERE / "seeds/configuration.json"],
    "store": sorted(ROOT.glob("tests/store/samples/settings-*")),
    "backup": sorted(ROOT.glob("tests/store/samples/backup-*")),
    "slcan": [HERE / "seeds/slcan.log"],
}


def step(text):
    """'3D: 88 00*4' is the kind 3D, with the bytes 88 00 00 00 00."""
    kind, data = text.split(":")
    data = bytes.fromhex(re.sub(r"(\w\w)\*(\d+)", lambda run: run[1] * int(run[2]), data))
    return bytes([int(kind, 16), len(data)]) + data


def seeds():
    """In a .steps file, each line is one input, with its steps between semicolons."""
    found = {name: [file.read_bytes().replace(b"\n", b"\r") for file in files]
             for name, files in FILE_SEEDS.items()}
    for file in sorted(HERE.glob("seeds/*.steps")):
        lines = [line for line in file.read_text().splitlines() if not line.startswith("#")]
        found[file.stem] = [b"".join(map(step, line.split(";"))) for line in lines]
    return found

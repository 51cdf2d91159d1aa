"""A fixed set of the simulation's seeds, under the sanitizers. scripts/simulate runs the rest."""
import os
import re
import subprocess
from pathlib import Path

BIN = Path(os.environ["ASIGW_BIN"])


def simulate(*arguments):
    result = subprocess.run([BIN / "asigw-simulate", *arguments], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_the_first_seeds_pass_and_hold_outputs_on_for_every_kind_of_host():
    counts = re.findall(r"^(?!digest|passed).*: (\d+)$", simulate("--hours", "0.5"), re.M)
    assert len(counts) == 7 and min(map(int, counts)) > 0


def test_a_seed_replays_exactly():
    assert simulate("--seed", "7") == simulate("--seed", "7") != simulate("--seed", "8")

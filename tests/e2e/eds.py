"""Reads an electronic data sheet."""
import csv
import re
import subprocess

from harness import BIN, ROOT


def shipped_sheet(network):
    """The entries of the file in config/, which must be what the tool makes for the sample."""
    text = (ROOT / f"config/asigw-{network.replace('_', '-')}.eds").read_text()
    assert text == subprocess.check_output(
        [BIN / "asigw-eds", network, ROOT / "config/asigw.json"], text=True)
    return {key: next(csv.reader([fields.replace("\n   ", "")], skipinitialspace=True))
            for key, fields in re.findall(r"^  (\w+) = (.*?);$", text, re.M | re.S)}

"""The device-tree overlay applies, and agrees with the udev rule and the configuration."""

import fnmatch
import json
import re
import subprocess
from pathlib import Path

BOARD = Path(__file__).parents[2] / "config" / "board"
NODE = "/asigw-line-core@43c00000"
BASE_TREE = """/dts-v1/;
/ {
    #address-cells = <1>;
    #size-cells = <1>;
    intc: interrupt-controller {
        interrupt-controller;
        #interrupt-cells = <3>;
        #address-cells = <0>;
    };
};
"""


def run(*command, text=None):
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_the_overlay_gives_a_node_that_the_rule_matches(tmp_path):
    base, overlay, merged = (tmp_path / name for name in ("base", "overlay", "merged"))
    run("dtc", "-@", "-I", "dts", "-O", "dtb", "-o", base, text=BASE_TREE)
    run("dtc", "-@", "-I", "dts", "-O", "dtb", "-o", overlay, BOARD / "asigw-line-core.dtso")
    run("fdtoverlay", "-i", base, "-o", merged, overlay)

    def value(name, node=NODE):
        return run("fdtget", merged, node, name)

    assert "generic-uio" in value("compatible").split()
    assert int(value("reg").split()[1]) >= 9 * 0x2000
    assert value("interrupt-parent") == value("phandle", "/interrupt-controller")
    assert value("interrupts").split()[2] == "4", "the interrupt must be a high level"

    rule = (BOARD / "70-asigw-line-core.rules").read_text()
    assert fnmatch.fnmatch(value("linux,uio-name"), re.search(r'ATTR{name}=="(.+?)"', rule)[1])
    circuits = json.loads((BOARD.parent / "asigw.json").read_text())["circuits"]
    assert {each["line"]["device"] for each in circuits} == {"/dev/" + value("linux,uio-name")}

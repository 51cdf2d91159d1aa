"""The real daemon as a DP slave on a pty, and its GSD files."""
import json
import os
import re
import subprocess

import pytest

from dp_master import DpMaster
from harness import BIN, PATIENCE, ROOT, WORKED_EXAMPLE, simulated, wait_for

GSD = ROOT / "config/gsd"
TWO_BYTES = bytes.fromhex("C1 01 01 01")


@pytest.fixture
def plc(workspace):
    master = DpMaster(workspace / "dp")
    yield master
    master.unplug()


def drive(daemon, plc, value):
    wait_for(lambda: plc.exchange(bytes([value, 0])) and daemon.outputs(1) == value)


def test_a_master_drives_an_output_until_its_watchdog_expires(make_daemon, plc):
    daemon = make_daemon(profibus=plc.section()).start()
    assert plc.connect(TWO_BYTES)
    drive(daemon, plc, 5)
    # Configuration mode and a configuration error, and the inputs of slaves 1 and 2.
    assert plc.exchange(b"\x05\x00") == b"\x91\x30"

    os.write(plc.fd, bytes.fromhex("10 03 02 49 00 16 FF FF"))
    daemon.wait_for_log("damaged PROFIBUS frame (1 so far)")
    drive(daemon, plc, 10)

    def drives_with_a_short_watchdog():
        plc.connect(TWO_BYTES, watchdog=(30, 1))
        return plc.exchange(b"\x03\x00") and any(daemon.outputs(1) == 3 for _ in range(5))
    wait_for(drives_with_a_short_watchdog)
    wait_for(lambda: daemon.outputs(1) == 0)
    daemon.wait_for_log("PROFIBUS host 2 fell silent, and its watchdog of 300 ms expired")
    assert plc.exchange(b"\x03\x00") is None
    assert daemon.stop() == 0


def test_a_port_that_goes_away_clears_the_outputs_and_is_opened_again(make_daemon, plc):
    daemon = make_daemon(profibus=plc.section()).start()
    assert plc.connect(TWO_BYTES)
    drive(daemon, plc, 5)
    plc.unplug()
    wait_for(lambda: daemon.outputs(1) == 0)
    daemon.wait_for_log("PROFIBUS is down")
    plc.plug()
    wait_for(lambda: daemon.log.count("PROFIBUS station 3 is listening") == 2)
    assert plc.connect(TWO_BYTES)
    drive(daemon, plc, 6)


def test_a_device_that_cannot_be_used_is_one_clear_line(make_daemon, plc, workspace):
    make_daemon(profibus=plc.section()).start()
    (workspace / "file").touch()
    spare = DpMaster(workspace / "spare")
    for section, message in [
        (plc.section(), "the device is already in use"),
        (plc.section(device=str(workspace / "file")), "this is not a serial port"),
        (spare.section(rs485="rts_high"), "cannot switch an RS-485 transceiver with RTS"),
        (spare.section(driver="spc3"), "cannot map it as a UIO device"),
        (spare.section(driver="vpc3", bus="spi"), "cannot set it up as a spidev device"),
    ]:
        daemon = make_daemon(profibus=section).spawn()
        assert daemon.process.wait(PATIENCE) == 69
        last = daemon.log.splitlines()[-1]
        assert f"PROFIBUS cannot start: {section['device']}: " in last and message in last
    spare.unplug()


@pytest.mark.parametrize("section, message", [
    ({"baud": 500000}, "higher rates need a DP chip"),
    ({"address": 127}, "profibus.address: expected"),
    ({"poll_us": 500}, 'profibus.poll_us: this setting is only for the drivers "spc3" and "vpc3"'),
    ({"driver": "vpc3", "baud": 19200}, "a chip finds the rate by itself"),
    ({"driver": "spc3", "bus": "spi"}, "an SPC3 has no SPI"),
    ({"driver": "spc3", "input_bytes": 100}, "expected a multiple of 8"),
])
def test_a_bad_setting_is_named(make_daemon, section, message):
    daemon = make_daemon(profibus={"driver": "uart", "device": "none", **section}).spawn()
    assert daemon.process.wait(PATIENCE) == 78
    assert message in daemon.log


def test_the_shipped_gsd_files_are_the_generated_ones(workspace):
    subprocess.run([BIN / "asigw-gsd", workspace], check=True, capture_output=True)
    made, shipped = ({file.name: file.read_bytes() for file in directory.iterdir()}
                     for directory in (workspace, GSD))
    assert made == shipped, "run: asigw-gsd config/gsd"
    assert b"C2_Read_Write_supp=1" in made["asigw-3.0-uart.gsd"]
    assert b"C2_" not in made["asigw-3.0-chip.gsd"]


def max_tsdr_by_rate(file):
    text = file.read_text()
    values = dict(re.findall(r"^MaxTsdr_(\S+)=(\d+)", text, re.M))
    assert re.findall(r"^([\d.M]+)_supp=1", text, re.M) == list(values)
    return {rate: int(value) for rate, value in values.items()}


@pytest.mark.parametrize("file", sorted(GSD.iterdir()), ids=lambda file: file.name)
def test_a_shipped_gsd_file_has_no_max_tsdr_that_step_7_refuses(file):
    values = max_tsdr_by_rate(file)
    assert max(values.values()) <= 1023
    if "uart" in file.name:
        assert values == {"9.6": 192, "19.2": 384, "45.45": 909, "93.75": 1023}


def test_a_rate_that_is_not_offered_still_runs_and_gets_a_gsd_file(make_daemon, plc, workspace):
    daemon = make_daemon(profibus=plc.section(baud=187500)).start()
    assert plc.connect(TWO_BYTES)
    drive(daemon, plc, 5)
    subprocess.run([BIN / "asigw-gsd", workspace / "new", daemon.config_file], check=True,
                   capture_output=True)
    assert max_tsdr_by_rate(workspace / "new/asigw-3.0-uart.gsd")["187.5"] == 3750


def test_a_gsd_file_follows_the_configuration(workspace):
    config = workspace / "asigw.json"
    config.write_text(json.dumps(
        {"profibus": {"driver": "spc3", "device": "none", "ident": "0xBEEF", "input_bytes": 224}}))
    subprocess.run([BIN / "asigw-gsd", workspace / "new", config], check=True, capture_output=True)
    lines = (workspace / "new/asigw-3.0-chip.gsd").read_text().splitlines()
    assert {"Ident_Number=0xBEEF", "Max_Input_Len=224", "Max_Output_Len=80"} <= set(lines)


def read_gsd(name):
    """The default user parameters, and each module's identifier and parameters by its name."""
    text = (GSD / name).read_text().replace("\\\n", "")

    def parameters(part):
        found = re.search(r"^Ext_User_Prm_Data_Const\(0\)=(.*)", part, re.M)
        return values(found[1]) if found else b""

    def values(numbers):
        return bytes(int(number, 16) for number in numbers.split(","))
    modules = re.findall(r'^Module="([^"]+)" (\S+)\n(.*?)^EndModule', text, re.M | re.S)
    return parameters(text), {title: (values(code), parameters(rest))
                              for title, code, rest in modules}


def test_the_daemon_accepts_every_module_of_the_3_0_gsd(make_daemon, plc):
    make_daemon(circuits=[simulated(WORKED_EXAMPLE)] * 2, profibus=plc.section()).start()
    user, modules = read_gsd("asigw-3.0-uart.gsd")
    assert user[:6] == bytes.fromhex("80 00 00 0B 06 00")
    assert modules["C1 digital in/out 0-31"][0] == bytes.fromhex("C1 0F 0F 01")
    assert modules["Mailbox, 12 bytes"][0] == bytes.fromhex("C1 8B 8B 03")
    assert modules["C1 analog out 29-31"][0] == bytes.fromhex("81 4B 12")
    assert [name for name, (code, extra) in modules.items()
            if not plc.connect(code, user + extra)] == []


def test_the_daemon_accepts_the_defaults_of_each_1999_gsd(make_daemon, plc):
    make_daemon(circuits=[simulated(WORKED_EXAMPLE)] * 2,
                profibus=plc.section(layout="1999")).start()
    professional = ["16 bytes in/out", "Empty slot", "Management channel, 5 bytes"]
    for mode, names in [("easy", ["One circuit"] * 2), ("advanced", ["1 byte in/out"]),
                        *((f"professional-{n}", professional) for n in range(3))]:
        user, modules = read_gsd(f"asigw-1999-uart-{mode}.gsd")
        assert plc.connect(b"".join(modules[name][0] for name in names), user, 0x1742), mode

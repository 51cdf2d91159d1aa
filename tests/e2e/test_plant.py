"""A plant's life, through each independent Modbus client."""
import json
import os
import signal
import time

import pytest

from clients import Libmodbus, Mbpoll, Pymodbus, Raw, Refused
from harness import ROOT, WORKED_EXAMPLE, wait_for


@pytest.mark.parametrize("connect", [Libmodbus, Mbpoll, Pymodbus])
def test_commission_lose_replace_expire_restart(daemon, connect):
    plc = connect(daemon.port)
    assert plc.word(4225) == 0x0130
    plc.commission()
    wait_for(lambda: plc.read(1, 2) == [0x0000, 0x08C0])
    worked = {11: 0x0A00, 4097: 0x1003, 4106: 0x5000, 4146: 0xFF07, 4154: 0xEF37,
              4209: 0x0602, 4211: 0x2000, 4225: 0x0125, 4226: 0x0005}
    assert {reference: plc.word(reference) for reference in worked} == worked
    with pytest.raises(Refused):
        plc.write(4465, [0])

    daemon.ctl("sim", "unplug", "5b")
    wait_for(lambda: plc.word(4225) == 0x012C)
    assert plc.read(4681, 4) == [0, 0, 0x2000, 0]
    daemon.wait_for_log("circuit 1: slave 5B missing")

    daemon.ctl("sim", "plug", "0", "S-0.A.0")
    wait_for(lambda: plc.word(4225) == 0x0125)
    assert plc.read(4673, 4) == [0, 0, 0x2000, 0]
    assert plc.read(4673, 4) == [0, 0, 0, 0]

    plc.write(61441, [60000])
    plc.write(4113, [0x9000])
    wait_for(lambda: daemon.outputs(1) == 9)
    plc.write(61441, [3])
    wait_for(lambda: daemon.outputs(1) == 0)
    daemon.wait_for_log("its watchdog expired")

    assert daemon.stop() == 0
    assert connect(daemon.start().port).read(4225, 2) == [0x0125, 0x0005]


def test_the_demo_as_the_readme_drives_it(make_daemon):
    demo = json.loads((ROOT / "config/demo.json").read_text())
    mbpoll = Mbpoll(make_daemon(circuits=demo["circuits"]).start().port)

    def switch_and_read():
        mbpoll.run(["-t", 0, "-r", 21], [1])
        return mbpoll.run(["-t", 1, "-r", 21]) == [1]

    assert mbpoll.run(["-t", 1, "-r", 21]) == [0]
    wait_for(switch_and_read)


def test_the_other_functions_through_pymodbus(daemon):
    client = Pymodbus(daemon.port).client
    client.write_register(61440, 0)
    assert not client.write_coils(20, [True, False, True]).isError()
    assert client.read_coils(20, count=4).bits[:4] == [True, False, True, False]
    wait_for(lambda: client.read_discrete_inputs(24, count=4).bits[:4] == [1, 1, 0, 0])
    assert client.read_input_registers(4208, count=1).registers == [0x0602]
    assert not client.mask_write_register(address=4112, and_mask=0xEFFF, or_mask=0x0000).isError()
    if hasattr(client, "read_device_information"):
        values, identity = "values", client.read_device_information(read_code=2)
    else:  # pymodbus 3.0
        from pymodbus.mei_message import ReadDeviceInformationRequest
        values, identity = "write_registers", client.execute(ReadDeviceInformationRequest(2))
    assert client.readwrite_registers(
        read_address=4112, read_count=2, write_address=4113, **{values: [0x0102]}
    ).registers == [0x4000, 0x0102]
    assert identity.information[4] == b"asigw AS-i gateway"


def test_each_injected_fault_reaches_the_plc(daemon):
    plc = Raw(daemon.port)
    plc.commission()
    for inject, repair, flags in [
        ("fault 2 on", "fault 2 OFF", 0x0025),
        ("power off", "power on", 0x01C4),
        ("plug 2 00FF", "unplug 2", 0x8120),
        ("earth-fault on", "earth-fault off", 0x1125),
        ("overvoltage on", "overvoltage off", 0x2125),
        ("noise on", "noise off", 0x4125),
    ]:
        daemon.ctl("sim", *inject.split())
        wait_for(lambda: plc.word(4225) == flags, inject)
        daemon.ctl("sim", *repair.split())
        wait_for(lambda: plc.word(4225) == 0x0125, repair)

    plc.word(4610)
    before = daemon.circuit()["slaves"][0]["failed_calls"]
    daemon.ctl("sim", "drop", 1, 3)
    wait_for(lambda: daemon.circuit()["slaves"][0]["failed_calls"] == before + 3)
    assert plc.word(4610) == 3
    daemon.ctl("sim", "inputs", 2, 12)
    wait_for(lambda: plc.word(4097) == 0x100C)


def test_a_stopped_daemon_loses_its_outputs(make_daemon):
    slaves = [{**slave, "watchdog": False} for slave in WORKED_EXAMPLE]
    daemon = make_daemon(circuits=[{"line": {"driver": "simulator", "slaves": slaves}}]).start()
    plc = Raw(daemon.port)
    plc.write(61441, [0])
    wait_for(lambda: plc.write(4113, [0xF000]) or daemon.outputs(1) == 15)
    # The simulated line runs on the real clock, so the stop has to outlast its 100 ms watchdog.
    os.kill(daemon.process.pid, signal.SIGSTOP)
    time.sleep(0.2)
    os.kill(daemon.process.pid, signal.SIGCONT)
    daemon.wait_for_log("the line's watchdog expired")
    wait_for(lambda: daemon.circuit()["phase"] == "normal")
    assert daemon.outputs(1) == 0

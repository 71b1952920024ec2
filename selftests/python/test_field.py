# SPDX-License-Identifier: GPL-2.0-or-later
"""import fiplab: a plant's handlers, the field side in the guest, and the fixtures."""

import ast
import subprocess
import time
from pathlib import Path

import pytest

import fip
import fiplab

SETTINGS = Path(__file__).with_name("station.ini")
left_running = []


def notes(lab):
    return ast.literal_eval(lab.tell("helper", "recall"))


@pytest.mark.parametrize("turn", ["first", "second"])
def test_each_test_starts_clean(lab, fip0, binio0, start, turn):
    assert [info.name for info in fip.devices()] == ["arc0", "binio0", "fip0"]
    assert fip0.info().state is fip.State.STOPPED and binio0.channels()[0].name == "1.1"
    assert not binio0.get("3.1") and lab.binio().trace(signal="pin") == [] and notes(lab) == []
    assert lab.part("bus0").stats()["frames"] > 0
    assert len(lab.labctl("ring0 nodes").split("\n")) == 2
    assert all(process.poll() is not None for process in left_running)

    fip0.configure(SETTINGS)
    binio0.configure(SETTINGS)
    lab.tell("helper", "set_timers")
    for command in "binio0 drive 3.1=1", "bus0 cut", "ring0 join 5", "arc0 pull", "fip0 pull":
        lab.labctl(command)
    left_running.append(start("sleep", 1000))
    # The first time, the kernel forgets the pulled cards. The second time it has not noticed.
    time.sleep(1 if turn == "first" else 0)


def test_commands_and_their_errors(lab, tmp_path):
    words = ["", "a b", "back\\x41slash", "new\nline", "é"]
    assert ast.literal_eval(lab.tell("helper", "echo", *words)) == ["first", "second word", *words]
    for command, message in (("helper tell dance", "no command 'dance'; it has echo, recall"),
                             ("helper tell recall 1", "too many"),
                             ("binio0 drive 9.9=1", "9.9"), ("nobody stats", "no part 'nobody'")):
        with pytest.raises(fiplab.LabError, match=message):
            lab.labctl(command)
    with pytest.raises(fiplab.LabError, match="no f403 'fip0', only binio0"):
        lab.binio("fip0")
    with pytest.raises(fiplab.LabError, match="no variable 'presure'"):
        lab.master().read("presure")
    with pytest.raises(fiplab.LabError, match="only a plant"):
        lab.binio().on_pin("1.1")(print)
    with pytest.raises(fiplab.LabError, match="started by the lab"):
        fiplab.Plant()
    with pytest.raises(TimeoutError) as caught:
        lab.wait_until(lambda: lab.master().read("pressure"), timeout=0.05)
    assert "never received" in str(caught.value.__cause__)

    lab.part("bus0").labctl("record start")
    lab.part("bus0").labctl("record stop", tmp_path / "a b.pcap")
    assert (tmp_path / "a b.pcap").stat().st_size >= 24


def test_timers_are_exact(lab):
    lab.tell("helper", "set_timers")
    time.sleep(0.05)
    assert notes(lab) == [("first", 1000), ("second", 1000), ("tick", 10_000_000),
                          ("tick", 20_000_000)]


def test_what_a_plant_writes_at_a_poll_is_the_answer(lab, fip0):
    fip0.configure(SETTINGS)
    events = fip0.events(fip.ValueReceived, timeout=1)
    lab.tell("helper", "count_polls")
    assert [next(events).reading.value for _ in range(3)] == [1, 2, 3]
    polls = notes(lab)
    assert (len(polls), polls[2] - polls[1]) == (3, 20_000_000)


def test_a_plant_answers_values_messages_packets_and_pins(lab, fip0, arc0):
    bus = lab.master()
    fip0.configure(SETTINGS)
    fip0.write("pressure", (40, 2))
    fip0.send("report", 1)
    assert (bus.receive()[:4], bus.receive()) == (("report", "%L", 0x0101, 0x0100), None)
    assert bus.read("pressure") == (40, 2) and bus.read(0x0601, format="%V") == 0x42200000

    lab.tell("helper", "answer")
    fip0.send("report", 6)
    assert fip0.receive(1).value == (7, "next") and fip0.read("setpoint").value == 42
    fip0.stop()
    packets = arc0.events(fip.PacketReceived, timeout=1)
    arc0.send(10, b"\x7fabc\x7e")
    assert next(packets).data == b"\x7ecba\x7f"
    assert lab.ring().received(10) == [(1, 10, b"\x7fabc\x7e")]

    # Nothing else would wake the emulator at this edge.
    lab.labctl("master stop")
    lab.binio().labctl("pulse", "4.1", width="1s", delay="30ms")
    assert next(packets).data == b"\x7f\x3f\xc0\0\0" and lab.binio().get("4.1")
    assert lab.time_ns() - lab.binio().trace("4.1", "pin")[0].time_ns < 5_000_000


def test_a_program_can_rest_while_the_watchdogs_are_off(lab, fip0, binio0):
    fip0.configure(SETTINGS)
    binio0.configure_channel("1.1", direction="output", watchdog="40ms")
    subprocess.run(["labctl", "--watchdogs", "off"], check=True)
    binio0.claim("1.1")
    binio0.set("1.1", True)
    fip0.write("pressure", (1, 2))
    time.sleep(0.5)
    assert binio0.get("1.1") and lab.master().read("pressure") == (1, 2)

    before = lab.time_ns()
    lab.labctl("--watchdogs on")
    after = lab.time_ns()
    time.sleep(0.3)
    assert before <= lab.binio().trace("1.1", "watchdog")[0].time_ns - 40_000_000 <= after
    with pytest.raises(fiplab.LabError, match="not refreshed"):
        lab.master().read("pressure")

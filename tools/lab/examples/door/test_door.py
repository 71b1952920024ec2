# SPDX-License-Identifier: GPL-2.0-or-later
"""fip-lab --rig door.rig --repeatable --pytest --junit results.xml"""

import time
from pathlib import Path

import pytest

import fip

MS = 1_000_000
MOTOR_CLOSES, IS_CLOSED, OBSTACLE = "1.2", "2.2", "2.3"


@pytest.fixture(autouse=True)
def controller(lab, start):
    process = start(Path(__file__).with_name("controller.py"))
    wait_for(lab, "closed")
    yield
    assert process.poll() is None
    for change in lab.binio().trace(signal="pin"):
        print(*change)


def wait_for(lab, *states):
    bus = lab.master()
    for state in states:
        lab.wait_until(lambda: bus.read("state") == state, interval=0.05)


def edges(lab, channel, level):
    return [change.time_ns for change in lab.binio().trace(channel, "pin") if change.value == level]


def test_the_door_opens_and_closes(lab):
    lab.tell("vehicle", "arrive")
    wait_for(lab, "open", "closed")

    assert edges(lab, IS_CLOSED, True)[-1] - edges(lab, MOTOR_CLOSES, True)[0] == 2000 * MS
    time.sleep(0.1)
    records = [fip.Format("%H%8S").decode(packet.data)[1] for packet in lab.ring().received(9)]
    assert records[-5:] == ["closed", "opening", "open", "closing", "closed"]


def test_an_obstacle_stops_the_door_until_it_has_gone(lab):
    lab.tell("vehicle", "arrive")
    wait_for(lab, "open", "closing")
    lab.tell("door", "obstruct", 0.5)
    wait_for(lab, "blocked", "closed")

    stops, starts = edges(lab, MOTOR_CLOSES, False), edges(lab, MOTOR_CLOSES, True)
    assert 0 < stops[0] - edges(lab, OBSTACLE, True)[0] < 30 * MS
    assert starts[1] > edges(lab, OBSTACLE, False)[0]


def test_a_dead_bus_stops_the_motor(lab, binio0):
    lab.tell("vehicle", "arrive")
    wait_for(lab, "opening")
    lab.labctl("bus0 cut")
    time.sleep(0.35)

    assert binio0.get_many("motor_opens", "is_open") == {"motor_opens": False, "is_open": False}
    assert not any(channel.faults for channel in binio0.channels())
    lab.labctl("bus0 ok")
    wait_for(lab, "opening")

# SPDX-License-Identifier: GPL-2.0-or-later
"""A door controller. It takes commands over WorldFIP, drives the door through an F403, and tells
an event recorder on ARCNET of each new state. Test it with:

    fip-lab --rig door.rig --repeatable --pytest --junit results.xml
"""

from contextlib import suppress
from pathlib import Path

import fip

RECORDER = 9
RECORD = fip.Format("%H%8S")
PROTOCOL = 0x7f


def decide(command: fip.Reading, inputs: dict[str, bool]) -> str:
    if not command.valid:
        return "stopped"
    if command.value == "open":
        return "open" if inputs["is_open"] else "opening"
    if inputs["is_closed"]:
        return "closed"
    return "blocked" if inputs["obstacle"] else "closing"


def control(station: fip.Station, io: fip.BinaryIO, ring: fip.Arcnet) -> None:
    commands = station.events(fip.ValueReceived)
    recorded = None
    while True:
        # The bus sets the pace. Without it, the state still has to be decided.
        with suppress(TimeoutError):
            commands.read(timeout=0.05)
        state = decide(station.read("command"), io.get_many("is_open", "is_closed", "obstacle"))
        io.set_many({"motor_opens": state == "opening", "motor_closes": state == "closing"})
        station.write("state", state)
        if state != recorded:
            ring.queue(RECORDER, RECORD.encode((PROTOCOL, state)))
            recorded = state


def main() -> None:
    with (fip.Station("fip0", write=True) as station, fip.BinaryIO("binio0", write=True) as io,
          fip.Arcnet("arc0", write=True) as ring):
        for device in ring, io, station:
            device.configure(Path(__file__).with_name("controller.ini"))
        with io.claim("motor_opens", "motor_closes"):
            control(station, io, ring)


if __name__ == "__main__":
    main()

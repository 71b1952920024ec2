# SPDX-License-Identifier: GPL-2.0-or-later
"""A door that takes 2 s from end to end, with a switch at each end and a light barrier."""

from fiplab import Plant

TRAVEL_NS = 2_000_000_000
OPENS, CLOSES, IS_OPEN, IS_CLOSED, OBSTACLE = "1.1", "1.2", "2.1", "2.2", "2.3"

plant = Plant()
io = plant.binio()
position = direction = 0
since = plant.time_ns()


@io.on_pin(OPENS)
@io.on_pin(CLOSES)
def move(_level: bool = False) -> None:
    global position, direction, since
    assert not (io.get(OPENS) and io.get(CLOSES)), "the motor is driven both ways"
    position = min(max(position + direction * (plant.time_ns() - since), 0), TRAVEL_NS)
    direction, since = io.get(OPENS) - io.get(CLOSES), plant.time_ns()
    io.drive(IS_OPEN, position == TRAVEL_NS and direction >= 0)
    io.drive(IS_CLOSED, position == 0 and direction <= 0)
    if direction and (way_left := TRAVEL_NS - position if direction > 0 else position):
        plant.after(way_left / 1e9, move)


@plant.command
def obstruct(seconds: str) -> None:
    io.drive(OBSTACLE, True)
    plant.after(float(seconds), io.drive, OBSTACLE, False)


move()
plant.run()

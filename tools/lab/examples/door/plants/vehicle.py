# SPDX-License-Identifier: GPL-2.0-or-later
"""A vehicle controller. At a stop it has the door opened, and closed again half a second later."""

from fiplab import Plant

plant = Plant()
bus = plant.master()
bus.write("command", "close")


@plant.command
def arrive() -> None:
    bus.write("command", "open")


@bus.on_value("state")
def follow(state: str) -> None:
    if state == "open":
        plant.after(0.5, bus.write, "command", "close")


plant.run()

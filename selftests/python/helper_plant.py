# SPDX-License-Identifier: GPL-2.0-or-later
"""Does nothing until a test tells it to."""

import sys

from fiplab import Plant

plant = Plant()
io, bus, ring = plant.binio(), plant.master(), plant.ring()
notes = []


@plant.command
def echo(*words):
    return repr([*sys.argv[1:], *words])


@plant.command
def recall():
    return repr(notes)


@plant.command
def count_polls():
    @bus.on_poll("setpoint")
    def answer():
        notes.append(plant.time_ns())
        bus.write("setpoint", len(notes))


@plant.command
def answer():
    bus.on_value("pressure")(lambda pair: bus.write("setpoint", int(sum(pair))))
    bus.on_message("report")(lambda message: bus.send("order", (message.value + 1, "next")))
    ring.on_packet(to=10)(lambda packet: ring.send(10, packet.source, packet.data[::-1]))
    io.on_pin("4.1")(lambda level: level and ring.send(10, 1, (0x7f, 1.5), format="%H%F"))


@plant.command
def set_timers():
    started = plant.time_ns()

    def note(what):
        notes.append((what, plant.time_ns() - started))

    plant.after(0.025, plant.every(0.01, note, "tick").cancel)
    plant.after(0.000001, note, "first")
    plant.after(0.000001, note, "second")
    plant.after(0.015, note, "cancelled").cancel()


plant.run()

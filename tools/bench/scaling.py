# SPDX-License-Identifier: GPL-2.0-or-later
"""The cost of an event against the numbers of boards and of readers."""

from lab import Guest, Plan, Values
from rigs import MANY_BOARDS, MANY_SHARING

EVENTS = {"fip": "value received", "binio": "output set", "arc": "frame received"}
BOARDS = 1, 7, 21
READERS = 1, 4, 16, 64
FLAT_WITHIN = 1.05

OWN_LINES = {kind: Guest("ours", MANY_BOARDS[kind], f"21 boards, {kind} first") for kind in EVENTS}
SHARED_LINES = Guest("ours", MANY_SHARING, "21 boards on shared lines")
MANY_READERS = Guest("ours", MANY_BOARDS["fip"], "readers")


def plan_boards() -> Plan:
    plan = {SHARED_LINES: [f"boards_{kind}:21" for kind in EVENTS]}
    for kind, guest in OWN_LINES.items():
        plan[guest] = [f"boards_{kind}:{boards}" for boards in BOARDS]
    return plan


def plan_readers() -> Plan:
    return {MANY_READERS: [f"readers:{readers}" for readers in READERS]}


def tabulate_boards(values: Values) -> list[list[str]]:
    lines = [["instructions for each", "1 board", "7 boards", "21 boards", "21, shared lines",
              "flat"]]
    for kind, event in EVENTS.items():
        costs = [values[OWN_LINES[kind]][f"boards_{kind}:{boards}"] for boards in BOARDS]
        shared = values[SHARED_LINES][f"boards_{kind}:21"]
        lines.append([f"{kind}: {event}", *(f"{cost:.0f}" for cost in (*costs, shared)),
                      "yes" if max(costs) <= FLAT_WITHIN * costs[0] else "NO"])
    return lines


def tabulate_readers(values: Values) -> list[list[str]]:
    lines = [["readers", "instructions", "for each reader", "interrupts off, in us", "linear"]]
    measured = values[MANY_READERS]
    for readers in READERS:
        cost = measured[f"readers:{readers}"]
        lines.append([str(readers), f"{cost:.0f}", f"{cost / readers:.0f}",
                      f"{measured[f'readers:{readers}:irqs_off']:.1f}",
                      "yes" if cost <= readers * measured["readers:1"] else "NO"])
    return lines

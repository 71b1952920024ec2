# SPDX-License-Identifier: GPL-2.0-or-later
"""The cost of an event against the numbers of boards and of readers."""

from lab import TOP, Guest, Plan, Values

RIGS = TOP / "build/bench"
EVENTS = {"fip": "value received", "binio": "output set", "arc": "frame received"}
BOARDS = 1, 7, 21
READERS = 1, 4, 16, 64
FLAT_WITHIN = 1.05

BUSES = """\
[worldfip-bus bus0]
[worldfip-master master]
address = 0
[arcnet ring0]
sink = 9
"""
CARDS = {
    "fip": "[microfip-card fip{0}]\naddress = {1:x}\n",
    "binio": "[f403 binio{0}]\n",
    "arc": "[com20019 arc{0}]\nnode = {1}\n",
}

# Only the first eight cards can have lines of their own, so each kind comes first in one rig.
OWN_LINES = {kind: Guest("ours", RIGS / f"{kind}-first.rig", f"21 boards, {kind} first")
             for kind in EVENTS}
SHARED_LINES = Guest("ours", RIGS / "shared.rig", "21 boards on shared lines")
MANY_READERS = Guest("ours", OWN_LINES["fip"].rig, "readers")


def write_rig(guest: Guest, first_kind: str, interrupts: str) -> None:
    kinds = sorted(CARDS, key=lambda kind: kind != first_kind)
    cards = "".join(CARDS[kind].format(i, i + 1) for kind in kinds for i in range(7))
    guest.rig.write_text(f"[backplane]\ninterrupts = {interrupts}\n{BUSES}{cards}")


def plan_boards() -> Plan:
    write_rig(SHARED_LINES, "fip", "shared")
    plan = {SHARED_LINES: ["idle_cpu", *(f"boards_{kind}:21" for kind in EVENTS)]}
    for kind, guest in OWN_LINES.items():
        write_rig(guest, kind, "own")
        plan[guest] = [f"boards_{kind}:{boards}" for boards in BOARDS]
    return plan


def plan_readers() -> Plan:
    write_rig(MANY_READERS, "fip", "own")
    return {MANY_READERS: [f"readers:{readers}" for readers in READERS]}


def tabulate_boards(values: Values) -> list[list[str]]:
    lines = [["instructions for each", "1 board", "7 boards", "21 boards", "21, shared lines",
              "flat"]]
    for kind, event in EVENTS.items():
        costs = [values[OWN_LINES[kind]][f"boards_{kind}:{boards}"] for boards in BOARDS]
        shared = values[SHARED_LINES][f"boards_{kind}:21"]
        lines.append([f"{kind}: {event}", *(f"{cost:.0f}" for cost in (*costs, shared)),
                      "yes" if max(costs) <= FLAT_WITHIN * costs[0] else "NO"])
    lines.append(["idle_cpu, in %", "", "", "", f"{values[SHARED_LINES]['idle_cpu']:.3f}", ""])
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

# SPDX-License-Identifier: GPL-2.0-or-later
"""The benchmark's rigs, and the writing of those that are derived."""

from lab import TOP

DERIVED = TOP / "build/bench"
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

DEFAULT = TOP / "tools/lab/rigs/default.rig"
FEW_BOARDS = TOP / "tools/bench/boards.rig"
FEW_SHARING = DERIVED / "few-sharing.rig"
ARCNET_SHARING = DERIVED / "arcnet-sharing.rig"
FAST_ARCNET = {rate: DERIVED / f"arcnet-{rate}.rig" for rate in ("2.5M", "10M")}
CONVERTERS = DERIVED / "converters.rig"
MANY_SHARING = DERIVED / "many-sharing.rig"
# Only the first eight cards can have lines of their own, so each kind comes first in one rig.
MANY_BOARDS = {kind: DERIVED / f"{kind}-first.rig" for kind in CARDS}


def seven_of_each(first_kind: str, interrupts: str) -> str:
    kinds = sorted(CARDS, key=lambda kind: kind != first_kind)
    cards = "".join(CARDS[kind].format(i, i + 1) for kind in kinds for i in range(7))
    return f"[backplane]\ninterrupts = {interrupts}\n{BUSES}{cards}"


def write_derived() -> None:
    FEW_SHARING.write_text(FEW_BOARDS.read_text().replace("interrupts = own",
                                                          "interrupts = shared"))
    # The peer has no drivers for the other boards, so their work must not count against ours.
    ARCNET_SHARING.write_text("[arcnet ring0]\n" +
                              "".join(CARDS["arc"].format(i, i + 1) for i in range(4)))
    for rate, rig in FAST_ARCNET.items():
        rig.write_text(f"[arcnet ring0]\nrate = {rate}\nsink = 9\n"
                       "[com20019 arc0]\ncard = 1571:a202\nnode = 1\n")
    CONVERTERS.write_text(
        "[worldfip-bus bus0]\n[worldfip-master master]\naddress = 0\n" + CARDS["fip"].format(0, 1) +
        "".join(f"[nanofip converter{i}]\naddress = {0x11 + i:x}\nnostat = yes\nstamp = yes\n"
                for i in range(24)))
    MANY_SHARING.write_text(seven_of_each("fip", "shared"))
    for kind, rig in MANY_BOARDS.items():
        rig.write_text(seven_of_each(kind, "own"))

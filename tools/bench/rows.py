# SPDX-License-Identifier: GPL-2.0-or-later
"""The benchmark's rows: their units, the limits of the wires, and the targets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from lab import Guest
from rigs import (ARCNET_SHARING, CONVERTERS, DEFAULT, FAST_ARCNET, FEW_BOARDS, FEW_SHARING,
                  MANY_SHARING)


@dataclass(frozen=True)
class Figures:
    ours: float
    peer: float
    limit: float


@dataclass(frozen=True)
class Target:
    text: str
    is_met: Callable[[Figures], bool]


@dataclass(frozen=True)
class Row:
    name: str
    unit: str
    decimals: int
    target: Target
    limit: float | None = None
    rig: Path = FEW_BOARDS
    peer_rig: Path | None = None
    has_peer: bool = True

    def guest(self, side: str) -> Guest:
        """Rows with one rig whose names start alike share a guest."""
        if side == "peer" and self.peer_rig:
            return Guest(side, self.peer_rig, self.name)
        return Guest(side, self.rig, self.name.split("_")[0])


def arcnet_limit(length: int) -> float:
    """Frames a second between two nodes, one of which sends whenever it has the token."""
    bit_us, gap_us = 3.2, 101.6
    token = enquiry = 39
    acknowledgement = 17
    packet = (83 if length <= 253 else 94) + 11 * length
    transmissions = token, enquiry, acknowledgement, packet, acknowledgement, token
    return 1e6 / sum(bits * bit_us + gap_us for bits in transmissions)


def fast_arcnet_limit(length: int, bit_rate: float) -> float:
    """The lesser of the wire's limit and that of the accesses, each of which takes 1 us."""
    accesses = length + 10
    return min(arcnet_limit(length) * bit_rate / 312500, 1e6 / accesses)


def message_limit() -> float:
    """Messages a second, each of which needs a poll of 06xy for its request, and an exchange."""
    bit_us, turnaround_us = 0.4, 16
    poll = (112 + 8 * (8 + 3)) * bit_us + 2 * turnaround_us
    exchange = (256 + 8 * 122) * bit_us + 4 * turnaround_us
    return 1e6 / (poll + exchange)


def at_most(bound: float) -> Target:
    return Target(f"<= {bound}", lambda figures: figures.ours <= bound)


def at_most_of_peer(factor: float) -> Target:
    return Target(f"<= {factor} x peer", lambda figures: figures.ours <= factor * figures.peer)


def at_least_of_peer(factor: float) -> Target:
    return Target(f">= {factor} x peer", lambda figures: figures.ours >= factor * figures.peer)


def at_least(percent: int, of_peer: float = 0) -> Target:
    peer = f", {of_peer} x peer" if of_peer else ""
    return Target(f">= {percent}% of limit{peer}", lambda figures: figures.ours >= max(
        figures.limit * percent / 100, figures.peer * of_peer))


def fast_arcnet_rows(speed: str, suffix: str, target: Target) -> Iterator[Row]:
    prefix = "arc" + {"2.5M": "2m5", "10M": "10m"}[speed]
    for length in 8, 508:
        limit = fast_arcnet_limit(length, float(speed[:-1]) * 1e6)
        for way in "tx", "rx":
            yield Row(f"{prefix}_{way}_{length}{suffix}", "frames/s", 1, target, limit,
                      FAST_ARCNET[speed])
        yield Row(f"{prefix}_lost_{length}{suffix}", "broadcasts", 0, at_most_of_peer(1),
                  rig=FAST_ARCNET[speed])


ROWS = [
    *(Row(f"arc_rate_{length}", "frames/s", 1, at_least(99, 1), arcnet_limit(length))
      for length in (8, 64, 253, 508)),
    Row("arc_rate_8_slow_irq", "frames/s", 1, at_least(95, 1.5), arcnet_limit(8)),
    Row("arc_tx_accesses", "accesses", 0, at_most(12)),
    Row("arc_rx_accesses", "accesses", 0, at_most(13)),
    Row("arc_tx_irqs", "interrupts", 0, at_most(1)),
    Row("arc_cpu", "instructions", 0, at_most_of_peer(0.8), rig=ARCNET_SHARING),
    Row("arc_lost_busy", "broadcasts", 0, at_most(0), rig=FEW_SHARING),
    *fast_arcnet_rows("2.5M", "", at_least(98, 1)),
    *fast_arcnet_rows("10M", "", at_least(98, 1)),
    *fast_arcnet_rows("10M", "_late", at_least_of_peer(1.5)),
    Row("fip_read_accesses", "accesses", 0, at_most(8)),
    Row("fip_write_accesses", "accesses", 0, at_most(4)),
    Row("fip_latency", "us", 2, at_most_of_peer(1.1)),
    Row("fip_missed", "updates", 0, at_most(0)),
    Row("fip_msg_rate", "messages/s", 1, at_least(95), message_limit()),
    Row("fip_scan", "updates", 0, at_most(0), rig=CONVERTERS, has_peer=False),
    Row("fip_scan_fast", "updates", 0, at_most(0), rig=CONVERTERS, has_peer=False),
    Row("fip_scan_silent", "%", 2, at_least(99), 100, rig=CONVERTERS, has_peer=False),
    Row("fip_deadline_busy", "ms", 3, at_most(0.5), rig=FEW_SHARING),
    Row("io_write_overhead", "us", 2, at_most_of_peer(0.5)),
    # An edge can come just after a poll, and then needs the next one's answer at least.
    Row("io_edge_latency", "ms", 3, at_most(1.3), 1 + 0.05),
    Row("io_write_busy", "ms", 3, at_most(0.5), rig=FEW_SHARING),
    Row("io_poll_cpu", "%", 1, at_most(15), rig=MANY_SHARING),
    Row("idle_cpu", "%", 4, at_most(0.5), rig=DEFAULT),
    Row("idle_cpu_21", "%", 4, at_most(0.4), rig=MANY_SHARING),
    Row("irqs_off", "us", 1, at_most(150)),
    # With the three peers on shared lines, the kernel turns a line off as unhandled.
    Row("irqs_off_64", "us", 1, at_most(50), rig=FEW_SHARING, peer_rig=FEW_BOARDS),
]

# SPDX-License-Identifier: LGPL-2.1-or-later
"""ARCNET cards."""

import errno
from dataclasses import dataclass
from typing import Any

from ._native import Constant, bytes_of, check, ffi, lib, nanoseconds, unpack
from .device import Device, Event, Kind


class RingState(Constant):
    OFF = lib.FIP_ARCNET_RING_OFF
    LISTENING = lib.FIP_ARCNET_RING_LISTENING
    SEARCHING = lib.FIP_ARCNET_RING_SEARCHING
    UP = lib.FIP_ARCNET_RING_UP
    RECONFIGURING = lib.FIP_ARCNET_RING_RECONFIGURING
    DUPLICATE = lib.FIP_ARCNET_RING_DUPLICATE
    NO_ID = lib.FIP_ARCNET_RING_NO_ID
    FAULT = lib.FIP_ARCNET_RING_FAULT
    NO_TOKENS = lib.FIP_ARCNET_RING_NO_TOKENS
    NODE_LIMIT = lib.FIP_ARCNET_RING_NODE_LIMIT
    NO_RATE = lib.FIP_ARCNET_RING_NO_RATE


class PacketOutcome(Constant):
    ACKNOWLEDGED = lib.FIP_ARCNET_ACKNOWLEDGED
    BROADCAST_SENT = lib.FIP_ARCNET_BROADCAST_SENT
    NOT_ACKNOWLEDGED = lib.FIP_ARCNET_NOT_ACKNOWLEDGED
    TOO_MANY_NAKS = lib.FIP_ARCNET_TOO_MANY_NAKS
    TIMED_OUT = lib.FIP_ARCNET_TIMED_OUT
    ABORTED = lib.FIP_ARCNET_ABORTED


@dataclass(frozen=True)
class Ring:
    state: RingState
    node_id: int
    next_id: int


@dataclass(frozen=True)
class PacketEvent(Event):
    """`data` begins with the protocol ID."""
    PAYLOAD = "fip_arcnet_packet"
    source: int
    destination: int
    data: bytes

    @classmethod
    def _details(cls, device: Device, payload: Any, timestamp_ns: int) -> dict[str, object]:
        return {"data": bytes_of(payload)}


class PacketReceived(PacketEvent):
    TYPE = lib.FIP_ARCNET_EVENT_RECEIVED


@dataclass(frozen=True)
class PacketSent(PacketEvent):
    """The card has sent a packet, for whichever program."""
    TYPE = lib.FIP_ARCNET_EVENT_SENT
    outcome: PacketOutcome


@dataclass(frozen=True)
class PacketDone(Event):
    """A packet from this device's queue() has its outcome."""
    TYPE = lib.FIP_ARCNET_EVENT_OUTCOME
    PAYLOAD = "fip_arcnet_outcome_event"
    tag: int
    destination: int
    outcome: PacketOutcome


@dataclass(frozen=True)
class RingChanged(Event):
    TYPE = lib.FIP_ARCNET_EVENT_RING
    PAYLOAD = "fip_arcnet_ring_event"
    state: RingState
    node_id: int
    next_id: int


@dataclass(frozen=True)
class Reconfiguration(Event):
    TYPE = lib.FIP_ARCNET_EVENT_RECONFIGURATION
    PAYLOAD = "fip_arcnet_reconfiguration_event"
    own: bool


@dataclass(frozen=True)
class NodeChanged(Event):
    TYPE = lib.FIP_ARCNET_EVENT_NODE
    PAYLOAD = "fip_arcnet_node_event"
    node_id: int
    present: bool


def check_node(node: int) -> int:
    if not 0 <= node <= lib.FIP_ARCNET_MAX_NODE:
        raise OSError(errno.EINVAL, f"a node is 1 to 255, or 0 for a broadcast, not {node}")
    return node


class Arcnet(Device):
    """An ARCNET card. Opening it for writing makes it join the ring. Packets come as events."""

    _KIND = Kind.ARCNET
    _EVENTS = PacketReceived, PacketSent, PacketDone, RingChanged, Reconfiguration, NodeChanged

    def ring(self) -> Ring:
        return unpack(Ring, self._get(lib.fip_arcnet_get_status, "fip_arcnet_status"))

    def wait_for_ring(self, timeout: float | None = None) -> None:
        self._wait(lib.fip_arcnet_wait, lib.FIP_ARCNET_WAIT_RING, timeout=timeout)

    def nodes(self) -> list[int]:
        """The live nodes, as far as the card has probed them."""
        found = self._get(lib.fip_arcnet_get_map, "fip_arcnet_map")
        return [node for node in range(lib.FIP_ARCNET_MAX_NODE + 1)
                if lib.fip_arcnet_set_has(found.nodes, node)]

    def send(self, to: int, data: bytes, *, timeout: float | None = 5) -> None:
        """Sends a data field, from the protocol ID on, and raises unless it has arrived.

        Node 0 is a broadcast. Any signal with a handler raises InterruptedError: the packet may
        still go out, so it is not sent again.
        """
        data = bytes(memoryview(data))
        check(self._try(lib.fip_arcnet_send, check_node(to), data, len(data), nanoseconds(timeout),
                        ffi.NULL))

    def queue(self, to: int, data: bytes, *, tag: int = 0, timeout: float | None = 5) -> None:
        """The same without waiting. The outcome comes as PacketDone, with `tag`."""
        data = bytes(memoryview(data))
        self._call(lib.fip_arcnet_queue, check_node(to), data, len(data), nanoseconds(timeout), tag)

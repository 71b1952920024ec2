# SPDX-License-Identifier: LGPL-2.1-or-later
"""WorldFIP stations, binary I/O cards and ARCNET cards, through libfip.

Failures are OSErrors with the driver's reason. Timeouts are in seconds: 0 does not wait, and
None has no limit. A wait lets other threads run, and Ctrl-C ends it.
"""

from ._native import lib, text_of
from .arcnet import (Arcnet, NodeChanged, PacketDone, PacketOutcome, PacketReceived, PacketSent,
                     Reconfiguration, Ring, RingChanged, RingState)
from .binio import BinaryIO, Channel, Fault, FaultChanged, FaultScope, InputChanged, LinkChanged
from .device import Claim, Device, DeviceInfo, Event, Events, Kind, State, StateChanged, devices
from .format import Format, Value
from .worldfip import (Direction, InvalidValueError, LineErrors, Media, MediaChanged, MediumState,
                       Message, MessageDone, MessageOutcome, MessageOverrun, MessageReceived,
                       Reading, Station, StationConfigured, Sync, Validity, ValueReceived,
                       ValueWritten, Variable, VariableExpired, VariableMissing, VariableRecovered,
                       VariableSent)

__all__ = [
    "Arcnet", "BinaryIO", "Channel", "Claim", "Device", "DeviceInfo", "Direction", "Event",
    "Events", "Fault", "FaultChanged", "FaultScope", "Format", "InputChanged", "InvalidValueError",
    "Kind", "LineErrors", "LinkChanged", "Media", "MediaChanged", "MediumState", "Message",
    "MessageDone", "MessageOutcome", "MessageOverrun", "MessageReceived", "NodeChanged",
    "PacketDone", "PacketOutcome", "PacketReceived", "PacketSent", "Reading", "Reconfiguration",
    "Ring", "RingChanged", "RingState", "State", "StateChanged", "Station", "StationConfigured",
    "Sync", "Validity", "Value", "ValueReceived", "ValueWritten", "Variable", "VariableExpired",
    "VariableMissing", "VariableRecovered", "VariableSent", "devices",
    "open",
]
__version__ = text_of(lib.fip_version())


def open(name: str, *, write: bool = False) -> Device:
    """Opens a device as a Station, a BinaryIO or an Arcnet, whichever it is."""
    classes: dict[Kind, type[Device]] = {
        Kind.WORLDFIP: Station, Kind.BINIO: BinaryIO, Kind.ARCNET: Arcnet}
    with Device(name) as device:
        return classes.get(device.kind, Device)(name, write=write)

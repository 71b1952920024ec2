# SPDX-License-Identifier: LGPL-2.1-or-later
"""Binary I/O cards."""

import enum
import errno
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ._native import Constant, c_string, check, ffi, lib, text_of, unpack
from .device import Claim, Device, Event, Kind


class Fault(enum.Flag, boundary=enum.KEEP):
    OVERLOAD = lib.FIP_BINIO_FAULT_OVERLOAD
    COMPARE = lib.FIP_BINIO_FAULT_COMPARE
    WATCHDOG = lib.FIP_BINIO_FAULT_WATCHDOG
    OVERVOLTAGE = lib.FIP_BINIO_FAULT_OVERVOLTAGE
    MONITOR = lib.FIP_BINIO_FAULT_MONITOR
    UNDERVOLTAGE = lib.FIP_BINIO_FAULT_UNDERVOLTAGE
    LOGIC_OVERVOLTAGE = lib.FIP_BINIO_FAULT_LOGIC_OVERVOLTAGE
    TEMPERATURE = lib.FIP_BINIO_FAULT_TEMPERATURE
    BOARD_VOLTAGE = lib.FIP_BINIO_FAULT_BOARD_VOLTAGE
    BOARD_POWER = lib.FIP_BINIO_FAULT_BOARD_POWER
    INTERNAL_WATCHDOG = lib.FIP_BINIO_FAULT_INTERNAL_WATCHDOG
    ALL = lib.FIP_BINIO_ALL_FAULTS


class FaultScope(Constant):
    CHANNEL = lib.FIP_BINIO_SCOPE_CHANNEL
    GROUP = lib.FIP_BINIO_SCOPE_GROUP
    CARD = lib.FIP_BINIO_SCOPE_CARD


@dataclass(frozen=True)
class Channel:
    """`place` is such as "2.1", and so is the `name` of a channel that was given none.

    `level` is None while the card does not answer. `faults` has those of its group and its card.
    """
    name: str
    place: str
    is_output: bool
    closed: bool
    level: bool | None
    faults: Fault


@dataclass(frozen=True)
class InputChanged(Event):
    """`pulse` marks the two edges of a pulse that was over when the card was polled."""
    TYPE = lib.FIP_BINIO_EVENT_INPUT
    PAYLOAD = "fip_binio_input_event"
    name: str
    place: str
    level: bool
    pulse: bool

    @classmethod
    def _details(cls, device: "BinaryIO", payload: Any, timestamp_ns: int) -> dict[str, object]:
        return {"name": name_of(device._config(), payload.channel),
                "place": place_of(payload.channel),
                "pulse": bool(payload.flags & lib.FIP_BINIO_INPUT_PULSE)}


@dataclass(frozen=True)
class FaultChanged(Event):
    """`name` is that of a channel, a group's number, or the card's name."""
    TYPE = lib.FIP_BINIO_EVENT_FAULT
    PAYLOAD = "fip_binio_fault_event"
    scope: FaultScope
    name: str
    faults: Fault
    raised: Fault
    cleared: Fault

    @classmethod
    def _details(cls, device: "BinaryIO", payload: Any, timestamp_ns: int) -> dict[str, object]:
        if payload.scope == lib.FIP_BINIO_SCOPE_CHANNEL:
            return {"name": name_of(device._config(), payload.index)}
        is_group = payload.scope == lib.FIP_BINIO_SCOPE_GROUP
        return {"name": str(payload.index + 1) if is_group else device.name}


@dataclass(frozen=True)
class LinkChanged(Event):
    TYPE = lib.FIP_BINIO_EVENT_LINK
    PAYLOAD = "fip_binio_link_event"
    up: bool


def place_of(number: int) -> str:
    return text_of(lib.fip_binio_channel_text(number))


def name_of(config: Any, number: int) -> str:
    return text_of(config.channel[number].name) or place_of(number)


class BinaryIO(Device):
    """A binary I/O card. A channel goes by its name, or by its place such as "2.1"."""

    _KIND = Kind.BINIO
    _EVENTS = InputChanged, FaultChanged, LinkChanged

    def _config(self) -> Any:
        return self._get(lib.fip_binio_get_config, "fip_binio_config")

    def _number(self, name: str) -> int:
        return self._call(lib.fip_binio_find_channel, c_string(name))

    def _mask(self, names: Iterable[str]) -> int:
        return sum({1 << self._number(name) for name in names})

    def channels(self) -> list[Channel]:
        config, status = self._config(), self._get(lib.fip_binio_get_status, "fip_binio_status")

        def describe(number: int) -> Channel:
            own, group = status.channel[number], status.group[number // lib.FIP_BINIO_GROUP_SIZE]
            level = bool(own.flags & lib.FIP_BINIO_STATUS_LEVEL)
            return unpack(Channel, own, name=name_of(config, number), place=place_of(number),
                          is_output=bool(own.flags & lib.FIP_BINIO_STATUS_OUTPUT),
                          closed=bool(own.flags & lib.FIP_BINIO_STATUS_CLOSED),
                          level=level if own.flags & lib.FIP_BINIO_STATUS_VALID else None,
                          faults=Fault(own.faults | group.faults | status.faults))

        return [describe(number) for number in range(status.num_channels)]

    def configure_channel(self, channel: str, /, **settings: str | int) -> None:
        """Takes the keys of a [channel] section, such as direction="output", watchdog="80ms"."""
        config, number = self._config(), self._number(channel)
        for key, value in settings.items():
            check(lib.fip_binio_parse_channel_setting(
                config.channel + number, c_string(key),
                c_string(value if isinstance(value, str) else f"{value:d}")))
        config.flags, config.channels = 0, 1 << number
        self._call(lib.fip_binio_set_config, config)

    def _levels(self, function: Any, names: Iterable[str]) -> dict[str, bool]:
        bits, levels = {name: 1 << self._number(name) for name in names}, ffi.new("uint32_t *")
        self._call(function, sum({*bits.values()}), levels)
        return {name: bool(levels[0] & bit) for name, bit in bits.items()}

    def get(self, name: str) -> bool:
        """The level at the pin, read from the card."""
        return self.get_many(name)[name]

    def get_many(self, *names: str) -> dict[str, bool]:
        return self._levels(lib.fip_binio_get, names)

    def watch(self, *names: str) -> dict[str, bool]:
        """Before events(): limits InputChanged to these, and gives the levels that it starts at."""
        return self._levels(lib.fip_binio_watch, names)

    def claim(self, *names: str, hold: bool = False) -> Claim:
        """Owns all of these channels, or none. Unless `hold`, outputs open when the claim ends."""
        mask = self._mask(names)
        self._call(lib.fip_binio_claim, mask, lib.FIP_BINIO_CLAIM_HOLD if hold else 0)
        return Claim(self, lambda: self._call(lib.fip_binio_release, mask))

    def set(self, name: str, closed: bool) -> None:
        """Writes a claimed output, which also feeds its watchdog."""
        self.set_many({name: closed})

    def set_many(self, outputs: Mapping[str, bool]) -> None:
        """Outputs open before any closes."""
        mask = values = 0
        for name, closed in outputs.items():
            # The string "0" is true to Python, and must not close a switch.
            if closed not in (False, True):
                raise TypeError(f"{name} can be set to True or False, not to {closed!r}")
            bit = 1 << self._number(name)
            if mask & bit:
                raise OSError(errno.EINVAL, f"{self.name}: the channel {name} is given twice")
            mask, values = mask | bit, values | (bit if closed else 0)
        self._call(lib.fip_binio_set, mask, values)

    def clear(self, *names: str, faults: Fault = Fault.ALL) -> Fault:
        """Clears the faults of these channels, or of all. Returns those whose cause lasts."""
        remaining = ffi.new("uint32_t *")
        mask = self._mask(names or [channel.place for channel in self.channels()])
        self._call(lib.fip_binio_clear, mask, faults.value, remaining)
        return Fault(remaining[0])

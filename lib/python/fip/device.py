# SPDX-License-Identifier: LGPL-2.1-or-later
"""What devices of every kind have: opening, configuration files and events."""

import errno
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar, overload

from ._native import Constant, c_string, check, create, ffi, lib, text_of, unpack, wait

SomeDevice = TypeVar("SomeDevice", bound="Device")
SomeEvent = TypeVar("SomeEvent", bound="Event")


class Kind(Constant):
    WORLDFIP = lib.FIP_KIND_WORLDFIP
    BINIO = lib.FIP_KIND_BINIO
    ARCNET = lib.FIP_KIND_ARCNET


class State(Constant):
    STOPPED = lib.FIP_STATE_STOPPED
    STARTING = lib.FIP_STATE_STARTING
    RUNNING = lib.FIP_STATE_RUNNING
    FAILED = lib.FIP_STATE_FAILED


@dataclass(frozen=True)
class DeviceInfo:
    """`parent` is the board's PCI address."""
    name: str
    kind: Kind
    state: State
    driver: str
    parent: str
    ifindex: int


@dataclass(frozen=True)
class Event:
    """`timestamp_ns` is on time.monotonic_ns(). `lost` events were dropped just before this one."""
    TYPE: ClassVar[int]
    PAYLOAD: ClassVar[str] = "fip_state_event"
    timestamp_ns: int
    lost: int

    @classmethod
    def _details(cls, device: Any, payload: Any, timestamp_ns: int) -> dict[str, object] | None:
        """The fields that are not simply members of the payload, or None to pass the event over."""
        return {}


@dataclass(frozen=True)
class StateChanged(Event):
    TYPE = lib.FIP_EVENT_STATE
    state: State


class Device:
    """An open device. Without `write` it only observes. Threads may share it."""

    _KIND: ClassVar[Kind | None] = None
    _EVENTS: ClassVar[tuple[type[Event], ...]] = ()

    def __init__(self, name: str, *, write: bool = False) -> None:
        """`name` is a device's name such as "fip0", its slot's name, its PCI address or a path."""
        self._handle = create("fip_device", lib.fip_open, lib.fip_close, c_string(name), 0)
        # Reentrant, since a signal's handler may use the device too.
        self._lock = threading.RLock()
        self._calls = 0
        self.closed = False
        self.name = text_of(lib.fip_device_name(self._handle))
        self.kind = Kind(lib.fip_device_kind(self._handle))
        if self._KIND not in (None, self.kind):
            ffi.release(self._handle)
            raise OSError(errno.ENOTTY, f"{self.name}: its kind is {self.kind}, not {self._KIND}")
        # Only now, since opening an ARCNET card for writing makes it join its ring.
        if write:
            with self._handle:
                self._handle = create("fip_device", lib.fip_open, lib.fip_close, c_string(name),
                                      lib.FIP_OPEN_WRITE)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}{', closed' * self.closed}>"

    def __enter__(self: SomeDevice) -> SomeDevice:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Gives back all claims. If other threads are in calls, that happens when those return."""
        with self._lock:
            self.closed = True
            if not self._calls:
                ffi.release(self._handle)

    def _try(self, function: Any, *arguments: object) -> int:
        with self._lock:
            if self.closed:
                raise OSError(errno.EBADF, f"{self.name} is closed")
            self._calls += 1
        try:
            result: int = function(self._handle, *arguments)
            return result
        finally:
            with self._lock:
                self._calls -= 1
                if self.closed and not self._calls:
                    ffi.release(self._handle)

    def _call(self, function: Any, *arguments: object) -> int:
        """Only for a call that can be repeated after a signal."""
        while (result := self._try(function, *arguments)) == -errno.EINTR:
            pass
        return check(result)

    def _wait(self, function: Any, *arguments: object, timeout: float | None) -> int:
        return wait(lambda left: self._try(function, *arguments, left), timeout)

    def _get(self, function: Any, structure: str) -> Any:
        result = ffi.new(f"struct {structure} *")
        self._call(function, result)
        return result

    def fileno(self) -> int:
        """A descriptor that is readable while an event waits."""
        return self._call(lib.fip_device_fd)

    def info(self) -> DeviceInfo:
        return unpack(DeviceInfo, self._get(lib.fip_device_info, "fip_info"))

    def counters(self) -> dict[str, int]:
        inventory = read_inventory()
        index = check(lib.fip_inventory_find(inventory, c_string(self.name)))
        count = ffi.new("size_t *")
        counters = lib.fip_inventory_counters(inventory, index, count)
        return {text_of(counters[i].name): counters[i].value for i in range(count[0])}

    def reset(self) -> None:
        self._call(lib.fip_device_reset)

    def configure(self, path: "str | os.PathLike[str]") -> None:
        """Applies a configuration file, whole or not at all, and starts the device."""
        self._call(lib.fip_config_apply, create("fip_config", lib.fip_config_load,
                                                lib.fip_config_free, c_string(path), 0, ffi.NULL))

    def configure_text(self, text: str) -> None:
        """The same with the text of such a file."""
        data = text.encode()
        self._call(lib.fip_config_apply,
                   create("fip_config", lib.fip_config_parse, lib.fip_config_free, b"<text>",
                          data, len(data), 0, ffi.NULL))

    def configuration(self) -> str:
        """The present configuration, as configure_text() takes it."""
        text = ffi.new("char **")
        self._call(lib.fip_config_show, text)
        with ffi.gc(text[0], lib.free) as owned:
            return text_of(owned)

    @overload
    def events(self, *, timeout: float | None = None, queue_size: int = 0) -> "Events[Event]": ...

    @overload
    def events(self, *types: type[SomeEvent], timeout: float | None = None,
               queue_size: int = 0) -> "Events[SomeEvent]": ...

    def events(self, *types: type[Event], timeout: float | None = None,
               queue_size: int = 0) -> "Events[Any]":
        """Subscribes to these types of event, or to all, from now on.

        A device has one queue, so this replaces an earlier choice. Iterating raises TimeoutError
        when no event comes for `timeout` seconds.
        """
        known: tuple[type[Event], ...] = (StateChanged, *self._EVENTS)
        for wanted in types:
            if wanted not in known:
                raise OSError(errno.EINVAL, f"{self.name} has no event {wanted!r}")
        offered = self._get(lib.fip_device_info, "fip_info").event_types
        chosen = {event.TYPE: event for event in types or known
                  if types or offered >> event.TYPE & 1}
        self._call(lib.fip_subscribe, sum(1 << number for number in chosen), queue_size)
        return Events(self, chosen, timeout)


class Events(Generic[SomeEvent]):
    """A device's events, for `for` and `async for`."""

    def __init__(self, device: Device, types: dict[int, type[SomeEvent]],
                 timeout: float | None) -> None:
        self._device = device
        self._types = types
        self._timeout = timeout
        self._lost = 0

    def _convert(self, raw: Any) -> SomeEvent | None:
        header = raw.header
        self._lost += header.lost
        if not (event := self._types.get(header.type)):
            return None
        payload = ffi.cast(f"struct {event.PAYLOAD} *", raw.payload)
        if (details := event._details(self._device, payload, header.timestamp_ns)) is None:
            return None
        lost, self._lost = self._lost, 0
        return unpack(event, payload, timestamp_ns=header.timestamp_ns, lost=lost, **details)

    def read(self, timeout: float | None = None) -> SomeEvent:
        """The next event. A timeout of 0 does not wait, and None has no limit."""
        raw = ffi.new("struct fip_event *")
        event = None

        def take(left: int) -> int:
            nonlocal event
            result = self._device._try(lib.fip_read_event, raw, left)
            event = None if result else self._convert(raw)
            # An event that is passed over continues the wait, just as a signal does.
            return result if result or event else -errno.EINTR

        wait(take, timeout)
        assert event
        return event

    def __iter__(self) -> "Events[SomeEvent]":
        return self

    def __next__(self) -> SomeEvent:
        return self.read(self._timeout)

    def __aiter__(self) -> "Events[SomeEvent]":
        return self

    async def __anext__(self) -> SomeEvent:
        # Importing asyncio takes longer than all of this package, so only its users pay.
        import asyncio

        loop = asyncio.get_running_loop()
        readable = asyncio.Event()
        # The loop keeps one reader for a descriptor, and several tasks may wait for this device.
        descriptor = os.dup(self._device.fileno())
        try:
            loop.add_reader(descriptor, readable.set)
            async with asyncio.timeout(self._timeout):
                while True:
                    await readable.wait()
                    readable.clear()
                    try:
                        return self.read(0)
                    except TimeoutError:
                        continue
        finally:
            loop.remove_reader(descriptor)
            os.close(descriptor)


class Claim:
    """Ownership of variables or channels, until the `with` block ends or the device closes."""

    def __init__(self, device: Device, release: Callable[[], object]) -> None:
        self._device = device
        self._release: Callable[[], object] | None = release

    def __enter__(self) -> "Claim":
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    def release(self) -> None:
        release, self._release = self._release, None
        try:
            if release and not self._device.closed:
                release()
        except OSError as error:
            # The claim has ended already, with the card or with a new configuration.
            if error.errno not in (errno.ENODEV, errno.EPERM, errno.ENOENT):
                raise


def read_inventory() -> Any:
    return create("fip_inventory", lib.fip_inventory_read, lib.fip_inventory_free)


def devices() -> list[DeviceInfo]:
    """All devices, sorted by name. It opens none, and needs no privilege."""
    inventory = read_inventory()
    return [unpack(DeviceInfo, lib.fip_inventory_info(inventory, index))
            for index in range(lib.fip_inventory_count(inventory))]

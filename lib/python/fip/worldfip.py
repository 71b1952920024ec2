# SPDX-License-Identifier: LGPL-2.1-or-later
"""WorldFIP stations: variables, messages, media and ports."""

import errno
import threading
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Literal, NoReturn

from ._native import Constant, bytes_of, c_string, check, ffi, lib, nanoseconds, text_of, unpack
from .device import Claim, Device, Event, Kind
from .format import Value, decode, encode

# In the order of enum fip_port_name.
PORT_NAMES = [ffi.new("char[]", b"a"), ffi.new("char[]", b"b"), ffi.NULL]


class Validity(Constant):
    NEVER = lib.FIP_VALUE_NEVER
    VALID = lib.FIP_VALUE_VALID
    EXPIRED = lib.FIP_VALUE_EXPIRED


class Direction(Constant):
    PRODUCED = lib.FIP_VAR_PRODUCED
    CONSUMED = lib.FIP_VAR_CONSUMED


class MessageOutcome(Constant):
    PENDING = lib.FIP_MSG_PENDING
    SENT = lib.FIP_MSG_SENT
    REFUSED = lib.FIP_MSG_REFUSED
    UNANSWERED = lib.FIP_MSG_UNANSWERED
    TIMED_OUT = lib.FIP_MSG_TIMED_OUT
    CANCELLED = lib.FIP_MSG_CANCELLED


class MediumState(Constant):
    UNKNOWN = lib.FIP_MEDIUM_UNKNOWN
    OK = lib.FIP_MEDIUM_OK
    FAULT = lib.FIP_MEDIUM_FAULT


FAILURES = {
    MessageOutcome.REFUSED: (errno.ECONNREFUSED, "was refused: the destination has no room"),
    MessageOutcome.UNANSWERED: (errno.EHOSTUNREACH, "was not acknowledged"),
    MessageOutcome.TIMED_OUT: (errno.ETIMEDOUT, "timed out: the arbiter gave it no turn"),
    MessageOutcome.CANCELLED: (errno.ECANCELED, "was cancelled: the station stopped"),
}


class InvalidValueError(OSError):
    """The value of a variable was asked for, but it has expired or has never come."""


@dataclass(frozen=True)
class Variable:
    name: str
    id: int
    direction: Direction
    length: int
    format: str
    lifetime_ns: int


@dataclass(frozen=True)
class Reading:
    """A variable at one instant. Only the names that begin with `last_` give a stale value."""
    variable: Variable
    validity: Validity
    updates: int
    timestamp_ns: int
    age_ns: int
    last_data: bytes

    def __bool__(self) -> NoReturn:
        raise TypeError("a reading is neither true nor false; use its .value or its .valid")

    @property
    def valid(self) -> bool:
        return self.validity is Validity.VALID

    @property
    def data(self) -> bytes:
        name = self.variable.name or f"{self.variable.id:#06x}"
        if self.validity is Validity.NEVER:
            raise InvalidValueError(errno.ENODATA, f"{name} has had no value yet")
        if not self.valid:
            raise InvalidValueError(errno.ESTALE, f"{name} has expired: its value is "
                                    f"{self.age_ns / 1e9:.3f} s old")
        return self.last_data

    @property
    def value(self) -> Any:
        """Decoded by the variable's format, or bytes if it has none."""
        return decode(self.variable.format, self.data)

    @property
    def last_value(self) -> Any:
        """None if there never was one."""
        never = self.validity is Validity.NEVER
        return None if never else decode(self.variable.format, self.last_data)


@dataclass(frozen=True)
class Message:
    """`name` and `format` are those of its [message] section, or empty."""
    name: str
    format: str
    source: str
    destination: str
    number: int
    timestamp_ns: int
    data: bytes

    @property
    def value(self) -> Any:
        return decode(self.format, self.data)


@dataclass(frozen=True)
class Media:
    state: tuple[MediumState, ...]
    watchdog_faults: tuple[int, ...]
    line_errors: int


def media_of(media: Any) -> Media:
    return Media(tuple(map(MediumState, media.state)), tuple(media.watchdog_faults),
                 media.line_errors)


def address_text(address: Any) -> str:
    text = ffi.new("char[]", lib.FIP_MSG_ADDRESS_TEXT_SIZE)
    return text_of(lib.fip_msg_address_text(ffi.addressof(address), text))


class Setup:
    """A station's configuration, which has been in force from `since_ns` on."""

    def __init__(self, station: Device, since_ns: int) -> None:
        self.since_ns = since_ns
        self.config = ffi.new("struct fip_station_config *")
        self.vars = ffi.new("struct fip_var_config[]", lib.FIP_SETUP_MAX_VARS)
        count = station._call(lib.fip_station_get_setup, self.config, self.vars, len(self.vars))
        self.variables = [unpack(Variable, variable) for variable in self.vars[0:count]]
        self.by_id = {variable.id: variable for variable in self.variables}
        self.by_name = {variable.name: variable for variable in self.variables if variable.name}

    def find(self, name: str | int) -> Variable:
        if found := self.by_id.get(name) if isinstance(name, int) else self.by_name.get(name):
            return found
        text = c_string(f"{name:#06x}" if isinstance(name, int) else name)
        return self.variables[check(lib.fip_var_find_in(self.vars, len(self.variables), text))]

    def reading(self, value: Any) -> Reading:
        return Reading(self.by_id[value.id], Validity(value.validity), value.updates,
                       value.timestamp_ns, value.age_ns, bytes_of(value))

    def message(self, msg: Any, direction: int) -> Message:
        label = lib.fip_msg_label_of(self.config, direction, msg)
        return unpack(Message, msg, name=text_of(label.name) if label else "",
                      format=text_of(label.format) if label else "", data=bytes_of(msg),
                      source=address_text(msg.source), destination=address_text(msg.destination))

    def outgoing_label(self, name: str) -> Any:
        for label in self.config.labels[0:self.config.num_labels]:
            if (label.direction == lib.FIP_MSG_OUTGOING and name
                    and text_of(label.name).lower() == name.lower()):
                return label
        return None


@dataclass(frozen=True)
class StationConfigured(Event):
    TYPE = lib.FIP_EVENT_STATION_CONFIGURED


@dataclass(frozen=True)
class VariableEvent(Event):
    """Those that still wait at a new configuration have lost their names, and are dropped."""
    PAYLOAD = "fip_var_ref"
    variable: Variable

    @classmethod
    def _details(cls, device: "Station", payload: Any,
                 timestamp_ns: int) -> dict[str, object] | None:
        setup = device._setup()
        if timestamp_ns < setup.since_ns or payload.id not in setup.by_id:
            return None
        if issubclass(cls, ValueEvent):
            return {"variable": setup.by_id[payload.id], "reading": setup.reading(payload)}
        return {"variable": setup.by_id[payload.id]}


class VariableExpired(VariableEvent):
    TYPE = lib.FIP_EVENT_VAR_EXPIRED


class VariableRecovered(VariableEvent):
    TYPE = lib.FIP_EVENT_VAR_RECOVERED


class VariableMissing(VariableEvent):
    TYPE = lib.FIP_EVENT_VAR_MISSING


class VariableSent(VariableEvent):
    TYPE = lib.FIP_EVENT_VAR_SENT


@dataclass(frozen=True)
class ValueEvent(VariableEvent):
    """`reading` is the variable as it was at the time of the event."""
    PAYLOAD = "fip_var_value"
    reading: Reading


class ValueReceived(ValueEvent):
    TYPE = lib.FIP_EVENT_VAR_RECEIVED


class ValueWritten(ValueEvent):
    TYPE = lib.FIP_EVENT_VAR_WRITTEN


@dataclass(frozen=True)
class Sync(Event):
    TYPE = lib.FIP_EVENT_SYNC
    PAYLOAD = "fip_var_ref"
    id: int


@dataclass(frozen=True)
class MessageReceived(Event):
    """This is a copy. The message stays in the station's queue until receive() takes it."""
    TYPE = lib.FIP_EVENT_MSG_RECEIVED
    PAYLOAD = "fip_msg"
    message: Message

    @classmethod
    def _details(cls, device: "Station", payload: Any, timestamp_ns: int) -> dict[str, object]:
        return {"message": device._setup().message(payload, lib.FIP_MSG_INCOMING)}


@dataclass(frozen=True)
class MessageDone(Event):
    TYPE = lib.FIP_EVENT_MSG_DONE
    PAYLOAD = "fip_msg"
    message: Message
    outcome: MessageOutcome

    @classmethod
    def _details(cls, device: "Station", payload: Any, timestamp_ns: int) -> dict[str, object]:
        return {"message": device._setup().message(payload, lib.FIP_MSG_OUTGOING)}


@dataclass(frozen=True)
class MessageOverrun(Event):
    TYPE = lib.FIP_EVENT_MSG_OVERRUN
    PAYLOAD = "fip_msg_overrun"
    too_long: bool


@dataclass(frozen=True)
class MediaEvent(Event):
    PAYLOAD = "fip_media"
    media: Media

    @classmethod
    def _details(cls, device: "Station", payload: Any, timestamp_ns: int) -> dict[str, object]:
        return {"media": media_of(payload)}


class MediaChanged(MediaEvent):
    TYPE = lib.FIP_EVENT_MEDIA


class LineErrors(MediaEvent):
    TYPE = lib.FIP_EVENT_LINE_ERRORS


class Station(Device):
    """A WorldFIP station. A variable goes by its name, or by its identifier as a number."""

    _KIND = Kind.WORLDFIP
    _EVENTS = (StationConfigured, VariableExpired, VariableRecovered, VariableMissing,
               VariableSent, ValueReceived, ValueWritten, Sync, MessageReceived, MessageDone,
               MessageOverrun, MediaChanged, LineErrors)

    def __init__(self, name: str, *, write: bool = False) -> None:
        super().__init__(name, write=write)
        # Any program may configure the station anew. A second handle, with a queue of its own,
        # tells when that has happened, so that no value is given a former variable's name.
        self._lookout = Device(name)
        self._lookout._call(lib.fip_subscribe, 1 << StationConfigured.TYPE, lib.FIP_QUEUE_SIZE_MIN)
        self._notice = ffi.new("struct fip_event *")
        self._setup_lock = threading.RLock()
        self._known_setup: Setup | None = None
        self._configured_ns = 0

    def close(self) -> None:
        super().close()
        self._lookout.close()

    def _setup(self) -> Setup:
        with self._setup_lock:
            while not self._lookout._try(lib.fip_read_event, self._notice, 0):
                self._known_setup = None
                self._configured_ns = self._notice.header.timestamp_ns
            if not self._known_setup:
                self._known_setup = Setup(self, self._configured_ns)
            return self._known_setup

    def start(self) -> None:
        """Produced variables stay silent until they are written again."""
        self._call(lib.fip_station_start)

    def stop(self) -> None:
        self._call(lib.fip_station_stop)

    def variables(self) -> list[Variable]:
        return list(self._setup().variables)

    def exchange(self, writes: Mapping[Any, Value],
                 reads: Iterable[str | int] = ()) -> list[Reading]:
        """Writes some variables, and then reads some at one instant, in one system call."""
        setup, names = self._setup(), list(reads)
        written = ffi.new("struct fip_var_value[]", len(writes))
        for slot, (name, value) in zip(written, writes.items()):
            variable = setup.find(name)
            data = encode(variable.format, value, variable.length)
            if len(data) != variable.length:
                raise OSError(errno.EMSGSIZE, f"{self.name}: {name!r} has {variable.length} "
                              f"bytes, not {len(data)}")
            slot.id, slot.length = variable.id, len(data)
            ffi.memmove(slot.data, data, len(data))
        values = ffi.new("struct fip_var_value[]", [[setup.find(name).id] for name in names])
        self._call(lib.fip_var_exchange, written, len(written), values, len(values))
        if names and self._setup() is not setup:
            return self.exchange({}, names)
        return [setup.reading(value) for value in values]

    def read(self, name: str | int) -> Reading:
        return self.exchange({}, [name])[0]

    def write(self, name: str | int, value: Value) -> None:
        """Publishes a value. This device owns the variable from then on."""
        self.exchange({name: value})

    def claim(self, *names: str | int) -> Claim:
        """Owns all of these produced variables, or none. That keeps out other writers."""
        with ExitStack() as taken:
            for identifier in {self._setup().find(name).id for name in names}:
                self._call(lib.fip_var_claim, identifier)
                taken.callback(self._call, lib.fip_var_release, identifier)
            release = taken.pop_all().close
        return Claim(self, release)

    def queue(self, to: str | int, value: Value, *, acknowledge: bool | None = None,
              timeout: float | None = 5) -> int:
        """Queues a message, and returns the number that its MessageDone event will have.

        `to` is a message's name, or an address such as 0x0002, "0102.05" or "broadcast".
        `timeout` is how long it may wait for the arbiter.
        """
        setup, msg = self._setup(), ffi.new("struct fip_msg *")
        text = f"{to:#06x}" if isinstance(to, int) else to
        if label := setup.outgoing_label(text):
            msg.destination, msg.source = label.destination, label.source
            usual = label.flags & lib.FIP_MSG_ACKNOWLEDGED
        elif lib.fip_msg_address_parse(c_string(text), ffi.addressof(msg.destination)):
            raise OSError(errno.ENOENT, f"{self.name} sends no message {text!r}, "
                          f"and {text_of(lib.fip_last_error())}")
        else:
            usual = setup.config.flags & lib.FIP_STATION_ACKNOWLEDGE
        if acknowledge is None:
            acknowledge = usual and msg.destination.lsap != lib.FIP_LSAP_BROADCAST
        data = encode(text_of(label.format) if label else "", value)
        if len(data) > (most := label.length if label else len(msg.data)):
            raise OSError(errno.EMSGSIZE, f"{self.name}: the message holds {most} bytes at most, "
                          f"not {len(data)}")
        msg.flags, msg.length = lib.FIP_MSG_ACKNOWLEDGED if acknowledge else 0, len(data)
        ffi.memmove(msg.data, data, len(data))
        self._call(lib.fip_msg_queue, msg, nanoseconds(timeout))
        return int(msg.number)

    def send(self, to: str | int, value: Value, *, acknowledge: bool | None = None,
             timeout: float | None = 5) -> None:
        """The same, but it waits for the outcome, and raises unless the message was sent."""
        number = self.queue(to, value, acknowledge=acknowledge, timeout=timeout)
        outcome = MessageOutcome(self._wait(lib.fip_msg_wait, number, timeout=None))
        if outcome is not MessageOutcome.SENT:
            error, cause = FAILURES.get(outcome, (errno.EIO, "was not sent"))
            raise OSError(error, f"{self.name}: the message to "
                          f"{f'{to:#06x}' if isinstance(to, int) else to} {cause}")

    def receive(self, timeout: float | None = None) -> Message:
        """Takes the oldest message that has arrived."""
        msg = ffi.new("struct fip_msg *")
        self._setup()
        self._wait(lib.fip_msg_receive, msg, timeout=timeout)
        return self._setup().message(msg, lib.FIP_MSG_INCOMING)

    def media(self) -> Media:
        return media_of(self._get(lib.fip_media_get, "fip_media"))

    def clear_media(self) -> None:
        """Sets the counts of media() to zero."""
        self._call(lib.fip_media_clear)

    def reset_medium(self, number: Literal[1, 2]) -> None:
        """Resets a line driver, which ends its watchdog's fault."""
        if number not in (1, 2):
            raise OSError(errno.EINVAL, f"the media are 1 and 2, not {number!r}")
        self._call(lib.fip_media_reset, lib.FIP_MEDIUM_1 if number == 1 else lib.FIP_MEDIUM_2)

    def get_port(self, port: Literal["a", "b"]) -> int:
        value = ffi.new("uint8_t *")
        self._call(lib.fip_port_get, port_number(port), value)
        return int(value[0])

    def set_port(self, port: Literal["a", "b"], value: int) -> None:
        self._call(lib.fip_port_set, port_number(port), value)


def port_number(name: str) -> int:
    return check(lib.fip_parse_choice(c_string(name), PORT_NAMES))
